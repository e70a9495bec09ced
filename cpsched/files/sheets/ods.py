"""OpenDocument sheets, read from the XML: Calamine drops their merges, errors and empty formulas."""

import re
from datetime import datetime, timedelta
from functools import partial
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from cpsched.files.sheets.sheet import EPOCH_1900, UNCALCULATED, Cell, Sheet, Span, error_cell
from cpsched.files.sheets.sparse import SparseGrid
from cpsched.files.sheets.styles import Style, words_beside
from cpsched.model.errors import Origin

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class _Table:
    """The format repeats rows and cells by a count."""

    def __init__(self, struck: set[str | None]) -> None:
        self.cells, self._struck, self._height = SparseGrid(), struck, 0

    def add_row(self, row: Element) -> None:
        top, left = self._height, 0
        self._height += _count(row, "rows-repeated")
        if row.get(f"{_TABLE}visibility") in ("collapse", "filter"):
            self.cells.hidden.append(range(top, self._height))
        for element in row:
            width = _count(element, "columns-repeated")
            if element.tag == f"{_TABLE}table-cell" and (value := _value(element)) != "":
                unit = words_beside(_shown(element)) if isinstance(value, float) else ""
                style = Style(unit=unit, struck=element.get(f"{_TABLE}style-name") in self._struck)
                self.cells.fill(Span(top, left, self._height - 1, left + width - 1), value, style)
                down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
                if down * across > 1:
                    self.cells.merged.append(Span(top, left, top + down - 1, left + across - 1))
            left += width


def ods_sheets(archive: ZipFile, origin: Origin) -> list[Sheet]:
    struck, hidden = set[str | None](), set[str | None]()
    sheets, table, epoch = [], _Table(struck), EPOCH_1900
    with archive.open("content.xml") as stream:
        for _, element in iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                table.add_row(element)
                element.clear()
            elif element.tag == f"{_STYLE}style":
                if any(part.get(f"{_STYLE}text-line-through-style", "none") != "none" for part in element):
                    struck.add(element.get(f"{_STYLE}name"))
                if any(part.get(f"{_TABLE}display") == "false" for part in element):
                    hidden.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}null-date":
                epoch = datetime.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30"))
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                place = Origin(origin.file, name)
                load = partial(table.cells.grid, place, epoch)
                sheets.append(Sheet(name, place, load, element.get(f"{_TABLE}style-name") in hidden))
                table = _Table(struck)
    return sheets


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _shown(element: Element) -> str:
    return "\n".join(_text(paragraph) for paragraph in element.findall(f"{_TEXT}p"))


def _value(element: Element) -> Cell:
    kind, shown = element.get(f"{_OFFICE}value-type"), _shown(element)
    if element.get(f"{_CALC}value-type") == "error":
        return error_cell(shown)
    if kind in ("float", "percentage", "currency") and (number := element.get(f"{_OFFICE}value")):
        return shown if re.fullmatch(r"0\d+", shown) else float(number)
    if kind == "date":
        return datetime.fromisoformat(element.attrib[f"{_OFFICE}date-value"]).replace(tzinfo=None)
    if kind == "time" and (parts := _DURATION.fullmatch(element.attrib[f"{_OFFICE}time-value"])):
        days, hours, minutes, seconds = map(float, parts.groups("0"))
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if kind == "boolean":
        return element.get(f"{_OFFICE}boolean-value") == "true"
    if f"{_TABLE}formula" in element.attrib and kind != "string" and element.find(f"{_TEXT}p") is None:
        return UNCALCULATED
    return element.get(f"{_OFFICE}string-value") or shown


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    if element.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
