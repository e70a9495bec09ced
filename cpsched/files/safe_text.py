"""Users' text stays text: no spreadsheet takes an order named `=1+1` for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from cpsched.model.wording import stamp

if TYPE_CHECKING:
    from xlsxwriter.format import Format
    from xlsxwriter.worksheet import Worksheet

# Apostrophes already in front count too, so that `unguarded` undoes `guarded` for every text.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def guarded(text: str) -> str:
    """Text for a CSV cell: an apostrophe goes before what a spreadsheet would calculate."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """The text that `guarded` was given."""
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8, marked as such where Excel would otherwise garble it. None is an empty cell."""
    stream = io.StringIO()
    csv.writer(stream).writerows(map(_csv_cell, row) for row in (header, *rows))
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _csv_cell(value: object) -> str:
    return guarded(value) if isinstance(value, str) else cell_text(value)


def cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return stamp(value)
    if isinstance(value, time):
        return value.isoformat("minutes")
    if isinstance(value, Fraction):
        return format(Decimal(value.numerator) / value.denominator, "f")
    return "" if value is None else str(value)


def write_cell(
    sheet: "Worksheet", row: int, column: int, value: object, style: "Format | None" = None
) -> None:
    """One cell of an XlsxWriter sheet, whose own `write` would turn text into formulas and links."""
    if isinstance(value, str):
        _write_text(sheet, row, column, value, style)
    elif value is None:
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, (date, time)):
        sheet.write_datetime(row, column, value, style)
    elif isinstance(value, (int, float, Fraction)):
        sheet.write_number(row, column, float(value), style)
    else:
        _write_text(sheet, row, column, str(value), style)


def _write_text(sheet: "Worksheet", row: int, column: int, text: str, style: "Format | None") -> None:
    if not text:
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own rich-text markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)
