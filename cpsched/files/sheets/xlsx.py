"""xlsx and xlsm. Calamine reads the values fast; what it leaves out is read from the XML."""

import io
import posixpath
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from string import ascii_letters, digits
from typing import cast
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse
from python_calamine import CalamineWorkbook

from cpsched.files.sheets.sheet import (
    EPOCH_1900,
    EPOCH_1904,
    UNCALCULATED,
    Cell,
    Grid,
    Sheet,
    Span,
    error_cell,
    require_size,
)
from cpsched.files.sheets.styles import PLAIN, Style, style_of
from cpsched.model.errors import Origin

_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]+\d+)["'][^>]*(?<!/)>""")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)\b([^>]*)>")
_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]*)(\d+)""")
_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_FORMULA_OR_ERROR = (b"<f>", b"<f ", b":f>", b":f ", b't="e"', b"t='e'")


def xlsx_sheets(content: bytes, archive: ZipFile, origin: Origin) -> list[Sheet]:
    book = _Book(content, archive)
    places = [(name, Origin(origin.file, name)) for name in book.parts]
    return [
        Sheet(name, place, partial(book.grid, name, place), name in book.hidden) for name, place in places
    ]


class _Book:
    def __init__(self, content: bytes, archive: ZipFile) -> None:
        self._content, self._archive = content, archive
        root = fromstring(archive.read("xl/workbook.xml"))
        targets = {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target"))).lstrip("/")
            for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            if link.get("Type").endswith("/worksheet")
        }
        self.parts: dict[str, str] = {
            sheet.get("name"): targets[value]
            for sheet in root.iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and value in targets
        }
        self.hidden = {
            sheet.get("name") for sheet in root.iterfind(".//{*}sheet") if "idden" in sheet.get("state", "")
        }
        self._epoch = EPOCH_1904 if _is_set(root, "workbookPr", "date1904") else EPOCH_1900
        # Libraries that cannot calculate store 0 for each formula, and ask for a calculation on opening.
        self._calculated = not _is_set(root, "calcPr", "fullCalcOnLoad")

    @cached_property
    def _values(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self._content))

    @cached_property
    def _styles(self) -> dict[bytes, Style]:
        """Those that are not plain, by their number."""
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        root = fromstring(self._archive.read("xl/styles.xml"))
        codes = {item.get("numFmtId"): item.get("formatCode", "") for item in root.iterfind(".//{*}numFmt")}
        struck = {
            str(number)
            for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
            if any(mark.get("val") not in ("0", "false") for mark in font.iterfind("{*}strike"))
        }
        styles = [
            style_of(codes.get(record.get("numFmtId"), ""), record.get("fontId") in struck)
            for record in root.iterfind("{*}cellXfs/{*}xf")
        ]
        return {b"%d" % number: style for number, style in enumerate(styles) if style != PLAIN}

    def grid(self, name: str, origin: Origin) -> Grid:
        xml = self._archive.read(self.parts[name])
        require_size(*_extent(xml), origin)  # Calamine would allocate the whole rectangle.
        sheet = self._values.get_sheet_by_name(name)
        rows = cast(list[list[Cell]], sheet.to_python(skip_empty_area=False))
        if any(sign in xml for sign in _FORMULA_OR_ERROR):
            for row, column, element in _cells(xml):
                if (cell := self._correction(element)) is not None:
                    _put(rows, row, column, cell)
        styles, hidden = self._looks(xml)
        for (row, column), style in styles.items():
            if row < len(rows) and column < len(rows[row]) and isinstance(cell := rows[row][column], float):
                rows[row][column] = style.shown(cell)
        merged = [Span(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        return Grid(rows, merged, epoch=self._epoch, styles=styles, hidden_rows=hidden)

    def _looks(self, xml: bytes) -> tuple[dict[tuple[int, int], Style], list[int]]:
        """The styles that are not plain, and the hidden rows. A scan is far quicker than parsing."""
        styles, hidden, row, column = dict[tuple[int, int], Style](), list[int](), -1, -1
        in_use = self._styles and not self._styles.keys().isdisjoint(_STYLE.findall(xml))
        for tag, attributes in _ROW_OR_CELL.findall(xml) if in_use or _HIDDEN.search(xml) else ():
            address = _ADDRESS.search(attributes)
            if tag == b"row":
                row, column = int(address[2]) - 1 if address else row + 1, -1
                hidden += [row] if _HIDDEN.search(attributes) else []
            else:
                column = _column(address[1].decode()) if address else column + 1
                if (number := _STYLE.search(attributes)) and number[1] in self._styles:
                    styles[row, column] = self._styles[number[1]]
        return styles, hidden

    def _correction(self, element: Element) -> Cell | None:
        value, kind = element.findtext("{*}v"), element.get("t", "n")
        if kind == "e":
            return error_cell(value or "#N/A")
        if element.find("{*}f") is not None and kind != "inlineStr":
            empty = value is None or (value == "" and kind != "str")
            if empty or (value in ("", "0") and not self._calculated):
                return UNCALCULATED
        return None


def _is_set(root: Element, tag: str, attribute: str) -> bool:
    return any(item.get(attribute) in ("1", "true") for item in root.iterfind(f"{{*}}{tag}"))


def _extent(xml: bytes) -> tuple[int, int]:
    addresses = b" ".join([b"A1", *_FILLED_CELL.findall(xml)])
    letters, numbers = (
        set(addresses.translate(None, drop.encode()).split()) for drop in (digits, ascii_letters)
    )
    return max(map(int, numbers)), 1 + max(_column(name.decode()) for name in letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return (
        sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
        - 1
    )


def _cells(xml: bytes) -> Iterator[tuple[int, int, Element]]:
    """Each cell with its row and column. A row or cell without an address follows the one before."""
    row = -1
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                letters = cell.get("r", "").rstrip(digits)
                column = _column(letters) if letters else column + 1
                if len(cell):
                    yield row, column, cell
            element.clear()


def _put(rows: list[list[Cell]], row: int, column: int, cell: Cell) -> None:
    rows.extend([] for _ in range(len(rows), row + 1))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = cell
