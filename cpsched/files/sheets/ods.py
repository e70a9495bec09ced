"""OpenDocument sheets, read from the XML: Calamine drops their merges, errors and empty formulas."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from cpsched.files.sheets.sheet import (
    EPOCH_1900,
    UNCALCULATED,
    Cell,
    Grid,
    Sheet,
    Span,
    error_cell,
    require_size,
)
from cpsched.model.errors import Origin

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


@dataclass
class _Table:
    """Filled cells as (rectangle, value): the format repeats rows and cells by a count."""

    blocks: list[tuple[Span, Cell]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    height: int = 0

    def add_row(self, row: Element) -> None:
        top, left = self.height, 0
        self.height += _count(row, "rows-repeated")
        for element in row:
            width = _count(element, "columns-repeated")
            if element.tag == f"{_TABLE}table-cell" and (value := _value(element)) != "":
                self.blocks.append((Span(top, left, self.height - 1, left + width - 1), value))
                down, across = _count(element, "rows-spanned"), _count(element, "columns-spanned")
                if down * across > 1:
                    self.merged.append(Span(top, left, top + down - 1, left + across - 1))
            left += width

    def grid(self, origin: Origin, epoch: datetime) -> Grid:
        height = max((span.bottom + 1 for span, _ in self.blocks), default=0)
        width = max((span.right + 1 for span, _ in self.blocks), default=0)
        require_size(height, width, origin)
        rows: list[list[Cell]] = [[""] * width for _ in range(height)]
        for span, value in self.blocks:
            for row in rows[span.top : span.bottom + 1]:
                row[span.left : span.right + 1] = [value] * (span.right + 1 - span.left)
        return Grid(rows, self.merged, epoch=epoch)


def ods_sheets(archive: ZipFile, origin: Origin) -> list[Sheet]:
    sheets, table, epoch = [], _Table(), EPOCH_1900
    with archive.open("content.xml") as stream:
        for _, element in iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                table.add_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}null-date":
                epoch = datetime.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30"))
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                place = Origin(origin.file, name)
                sheets.append(Sheet(name, place, partial(table.grid, place, epoch)))
                table = _Table()
    return sheets


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _value(element: Element) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    shown = "\n".join(_text(paragraph) for paragraph in element.findall(f"{_TEXT}p"))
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
