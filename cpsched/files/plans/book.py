"""A workbook's sheets with one look: real dates, frozen headers, sensible widths, ready to print."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from itertools import count
from typing import Any, TypeAlias

from xlsxwriter.format import Format

from cpsched.files.plans.quick_xlsx import QuickSheet, QuickWorkbook
from cpsched.files.plans.row_checksums import checksums_of
from cpsched.report.page import ReportTable, shown
from cpsched.report.palette import ALERT

Style: TypeAlias = Mapping[str, Any]

TIME: Style = {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"}
TITLE: Style = {"bold": True, "font_size": 15}
HEADER: Style = {"bold": True, "bg_color": "#dfe5ec", "bottom": 1, "text_wrap": True, "valign": "vcenter"}
ALERTED: Style = {"font_color": ALERT, "bold": True}
RULED: Style = {"bottom": 1, "bottom_color": "#d5d9df", "valign": "top", "indent": 1}

_BOX: Style = {"locked": False, "border": 1, "bg_color": "#fff7dd", "align": "right", "valign": "top"}
_A4 = 9
_NAME_LENGTH = 31
_WIDEST = 44
_HIGHEST = 409
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\'\x00-\x1f\U00010000-\U0010ffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Book:
    def __init__(self) -> None:
        self.workbook = QuickWorkbook()
        self._formats: dict[tuple[Any, ...], Format] = {}
        self._numbered: dict[int, Format] = {}  # Of formats that are alike, only the first knows its number.
        self._names: set[str] = set()

    def sheet(self, name: str) -> "Sheet":
        """A new sheet, under the nearest name that Excel allows."""
        name = _NOT_IN_NAMES.sub("-", name)
        endings = ("" if number == 1 else f" ({number})" for number in count(1))
        names = (name[: _NAME_LENGTH - len(ending)].strip() + ending for ending in endings)
        name = next(name for name in names if name.casefold() not in self._names)
        self._names.add(name.casefold())
        return Sheet(self, name)

    def format(self, style: Style) -> Format:
        key = tuple(style.items())
        if key not in self._formats:
            new = self.workbook.add_format(dict(style))
            self._formats[key] = self._numbered.setdefault(new._get_xf_index(), new)
        return self._formats[key]


class Sheet:
    """Remembers what it was given, for its checksums."""

    def __init__(self, book: Book, name: str) -> None:
        self.name = name
        self.book = book
        self.page = book.workbook.add_worksheet(name, QuickSheet)
        self._rows: dict[int, list[object]] = defaultdict(list)
        self.page.set_landscape()
        self.page.set_paper(_A4)
        self.page.fit_to_pages(1, 0)
        self.page.set_margins(0.3, 0.3, 0.5, 0.7)
        self.page.set_footer("&L&A&RPage &P of &N")
        self.page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def put(self, row: int, column: int, value: object, style: Style) -> None:
        self._put(row, column, [value], [self.book.format({**_style_of(value), **style})])

    def fill(self, row: int, columns: Sequence[int], style: Style) -> None:
        if columns:
            self.page.put_blanks(row, columns, self.book.format(style))

    def band(self, row: int, columns: Sequence[int], text: str | None, formats: Sequence[Format]) -> None:
        """Cells side by side. `formats` are for the first, which has the text, the middle and the last."""
        if text is None:
            self.page.put_blanks(row, columns[:1], formats[0])
        else:
            self._put(row, columns[0], [text], formats[:1])
        if len(columns) > 1:
            self.page.put_blanks(row, columns[1:-1], formats[1])
            self.page.put_blanks(row, columns[-1:], formats[2])

    def to_fill_in(self, rows: Sequence[int], column: int, hint: str) -> None:
        """Boxes for quantities, which stay open when the sheet is locked."""
        if rows:
            box = self.book.format(_BOX)
            for row in rows:
                self.page.put_blanks(row, [column], box)
            rule = {"validate": "decimal", "criteria": ">=", "value": 0, "input_message": hint}
            self.page.data_validation(rows[0], column, rows[-1], column, rule)

    def merge(self, row: int, first: int, last: int, value: object, style: Style) -> None:
        self.page.merge_range(row, first, row, last, "", self.book.format(style))
        self.put(row, first, value, style)

    def table(self, top: int, table: ReportTable, look: Callable[[object], Style] = lambda _: {}) -> int:
        """`look` adds to the style of each type of value. Returns the first row below the table."""
        self.page.set_row(top, 32)
        for column, name in enumerate(table.header):
            first = next((row[column] for row in table.rows if row[column] is not None), None)
            side = "right" if isinstance(first, int | float | Fraction) else "left"
            self.put(top, column, name, {**HEADER, "align": side, "indent": 1})
        formats: dict[tuple[object, ...], list[Format]] = {}
        for index, row in enumerate(table.rows):
            alert = index in table.alerts
            wholes = [value.denominator == 1 for value in row if type(value) is Fraction]
            if (key := (alert, *map(type, row), *wholes)) not in formats:
                styles = ({**_style_of(value), **RULED, **look(value)} for value in row)
                formats[key] = [self.book.format({**style, **(ALERTED if alert else {})}) for style in styles]
            self._put(top + 1 + index, 0, row, formats[key])
        return top + 1 + len(table.rows)

    def listing(self, top: int, table: ReportTable, *, compact: bool = False) -> None:
        """A sheet's one table, under a header that stays in view. A compact one prints in larger type."""
        self.table(top, table, _compact if compact else lambda _: {})
        for column, name in enumerate(table.header):
            self.page.set_column(column, column, _width(name, [row[column] for row in table.rows], compact))
        for row, cells in enumerate(table.rows if compact else (), start=top + 1):
            self.fit(row, max([0, *[len(cell) for cell in cells if isinstance(cell, str)]]), _WIDEST - 4)
        self.page.freeze_panes(top + 1, 1)
        self.page.repeat_rows(0, top)

    def fit(self, row: int, letters: int, width: int) -> None:
        """Make a row high enough for wrapped text: spreadsheets do not always do so themselves."""
        self.page.set_row(row, min(15 * (1 + letters // width) + 3, _HIGHEST))

    def checksums(self) -> str:
        """Lock the sheet, with no password, and return the fingerprints of its rows."""
        self.page.hide_gridlines(2)
        self.page.protect("", {"autofilter": True, "format_columns": True, "format_rows": True})
        return checksums_of(self._rows.values())

    def put_rows(self, top: int, rows: Iterable[Sequence[object]], styles: Sequence[Style]) -> None:
        """`styles` has a whole style for each column."""
        formats = [self.book.format(style) for style in styles]
        for row, values in enumerate(rows, start=top):
            self._put(row, 0, values, formats)

    def _put(self, row: int, first: int, values: Sequence[object], styles: Sequence[Format]) -> None:
        stored = [
            # Excel's calendar ends there.
            shown(value) if isinstance(value, datetime) and not 1900 < value.year < 9999 else value
            for value in values
        ]
        self.page.put_row(row, first, stored, styles)
        cells = self._rows[row]
        cells += [None] * (first - len(cells))
        cells[first : first + len(stored)] = stored


def _style_of(value: object) -> Style:
    if value is None or isinstance(value, str):
        return {"align": "left"}
    if isinstance(value, datetime):
        return TIME
    if isinstance(value, int | Fraction):
        return {"num_format": "#,##0" if value.denominator == 1 else "#,##0.0##", "align": "right"}
    if isinstance(value, float):
        return {"num_format": "#,##0.00", "align": "right"}
    return {"align": "left"}


def _compact(value: object) -> Style:
    return {"num_format": "ddd dd mmm hh:mm"} if isinstance(value, datetime) else {"text_wrap": True}


def _width(header: str, values: Sequence[object], compact: bool) -> float:
    def length(value: object) -> float:
        if isinstance(value, str):
            return len(value) * 1.1
        if type(value) is Fraction:
            return max(8, len(shown(value)))
        return (17 if compact else 20) if isinstance(value, datetime) else 0 if value is None else 8

    words = (len(word) + 2 for word in header.split())
    kinds = dict(zip(map(type, values), values, strict=True))
    texts = [value for value in values if type(value) is str] if str in kinds else []
    sizes = [value for value in values if type(value) is Fraction] if Fraction in kinds else []
    distinct = {(size.numerator, size.denominator): size for size in sizes}
    lengths = map(length, [max(texts, key=len, default=""), *kinds.values(), *distinct.values()])
    return min(max([len(header) / 2 + 3, *words, *lengths]) + 2, _WIDEST)
