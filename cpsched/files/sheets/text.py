"""CSV and TSV, with whichever separator they use."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from cpsched.files.safe_text import unguarded
from cpsched.files.sheets.decoding import decode
from cpsched.files.sheets.sheet import Cell, Grid, require_size
from cpsched.model import limits
from cpsched.model.errors import Fault, InputError, Origin

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_SAMPLE_ROWS = 60


def read_text(content: bytes, origin: Origin, encoding: str | None) -> Grid:
    text, notices = decode(content, origin, encoding)
    declared = _DECLARED.match(text)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _fit(text, mark))
    if text.count("\n") > limits.TABLE_ROWS + _SAMPLE_ROWS or text.count(separator) > limits.SHEET_CELLS:
        message = f"passes the limit of {limits.TABLE_ROWS:,} rows or {limits.SHEET_CELLS:,} cells"
        raise InputError(Fault(message, origin))
    rows = _rows(text, separator, origin)
    require_size(len(rows), max(map(len, rows), default=0), origin)
    if "'" in text or '="' in text:
        rows = [[_plain(str(cell)) for cell in row] for row in rows]
    return Grid(rows, separator=separator, notices=notices)


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How many rows the separator splits, and how many of them alike.

    Decimal commas split rows too, but never the header; of equals, the first in `_SEPARATORS` wins.
    """
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice(_reader(text[:200_000], separator), _SAMPLE_ROWS))
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0, 0
    width, alike = Counter(map(len, split)).most_common(1)[0]
    others = _SEPARATORS.replace(separator, "").replace(",", "")
    cut_through = sum(any(mark in cell for cell in row for mark in others) for row in split)
    return len(split) + alike - cut_through, width


def _rows(text: str, separator: str, origin: Origin) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    quoted = '"' in text
    unclosed = "a quotation mark opens here and is not closed"
    try:
        # The extra line ends up inside the last cell if a quotation is still open.
        for row in _reader(f"{text}\n{separator}", separator):
            if quoted and any(_swallows_rows(cell, separator, rows) for cell in row if "\n" in cell):
                raise InputError(Fault(unclosed, Origin(origin.file, row=len(rows) + 1)))
            rows.append([*row])
    except csv.Error as error:
        message = f"cannot be read as a table; perhaps {unclosed} ({error})"
        raise InputError(Fault(message, Origin(origin.file, row=len(rows) + 1))) from None
    if rows[-1] != ["", ""]:
        raise InputError(Fault(unclosed, Origin(origin.file, row=len(rows))))
    return rows[:-1]


def _swallows_rows(cell: str, separator: str, above: list[list[Cell]]) -> bool:
    """Whether a cell of several lines looks like the end of one row and the start of another."""
    marks = len(above[-1]) - 1 if above else 0
    tight = len(re.findall(re.escape(separator) + "(?! )", cell))
    return marks > 1 and tight > 0 and tight % marks == 0


def _plain(cell: str) -> str:
    """Undo the two ways of keeping a spreadsheet from interpreting text."""
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else unguarded(cell)
