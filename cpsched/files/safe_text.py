"""Users' text stays text: no spreadsheet takes an order named `=1+1` for a formula."""

import csv
import io
import logging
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
_CELL_LENGTH = 32_767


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
    if type(value) is int:
        return str(value)
    return guarded(value) if isinstance(value, str) else cell_text(value)


def cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return stamp(value)
    if isinstance(value, time):
        return value.isoformat("minutes")
    if type(value) is Fraction:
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
    if not text.isascii() or len(text) > _CELL_LENGTH:
        text = _fitted(text, sheet.name, row, column)
    if not text:
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own rich-text markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)


def _fitted(text: str, sheet: str, row: int, column: int) -> str:
    """As much of the text as a cell can hold, with a note if that is not all."""
    log = logging.getLogger(__name__)
    place = f"the new workbook, sheet {sheet}, row {row + 1}, column {column + 1}"
    units = text.encode("utf-16-le", errors="replace")  # Excel counts an emoji twice.
    if (valid := units.decode("utf-16-le")) != text:  # Such as a file's name in another code page.
        log.warning("%s: what is not valid Unicode became '?'", place)
    if len(units) <= 2 * _CELL_LENGTH:
        return valid
    kept = units[: 2 * (_CELL_LENGTH - 1)].decode("utf-16-le", errors="ignore")
    log.warning(f"{place}: a cell holds only the first {len(kept):,} of its {len(text):,} characters")
    return kept + "\N{HORIZONTAL ELLIPSIS}"
