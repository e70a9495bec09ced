"""An XlsxWriter sheet that writes the common kinds of cell several times faster, by way of its internals."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache, lru_cache
from math import isfinite
from typing import Any

from xlsxwriter.format import Format
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from cpsched.files.safe_text import write_cell
from cpsched.files.sheets.sheet import EPOCH_1900

_DAY = timedelta(days=1)
_SHORT_TEXT = 10_000


class QuickSheet(Worksheet):  # type: ignore[misc]
    """Such a cell is kept as its markup, from after its address."""

    def __init__(self) -> None:
        super().__init__()
        self._heights: dict[int, str] = {}

    def set_row(self, row: int, height: float) -> None:
        if not self._check_dimensions(row, 0):
            self._heights[row] = f' ht="{height}" customHeight="1"'

    def put_row(self, row: int, first: int, values: Sequence[Any], styles: Iterable[Format]) -> None:
        """As `write_cell` would, for times from 1901 on."""
        last = first + len(values) - 1
        if not values or self._check_dimensions(row, first) or self._check_dimensions(row, last):
            return
        cells, index_of = self.table[row], self.str_table._get_shared_string_index
        for column, (value, style) in enumerate(zip(values, styles, strict=True), first):
            kind, look = type(value), style.xf_index or style._get_xf_index()
            if value is None or (kind is str and not value):
                cells[column] = f' s="{look}"/>'
            elif kind is str and len(value) < _SHORT_TEXT and value[0] != "<" and value.isprintable():
                cells[column] = f' s="{look}" t="s"><v>{index_of(value)}</v></c>'
            elif kind is datetime:
                cells[column] = f' s="{look}"><v>{_serial(value)}</v></c>'
            elif kind is int or kind is Fraction or (kind is float and isfinite(value)):
                cells[column] = f' s="{look}"><v>{float(value):.16G}</v></c>'
            else:
                write_cell(self, row, column, value, style)

    def put_blanks(self, row: int, columns: Sequence[int], style: Format) -> None:
        if not (self._check_dimensions(row, min(columns)) or self._check_dimensions(row, max(columns))):
            self.table[row].update(dict.fromkeys(columns, f' s="{style._get_xf_index()}"/>'))

    def _write_rows(self) -> None:
        write, openings = self.fh.write, _openings(self.dim_colmax)
        for row in sorted({*self.table, *self._heights}):
            write(f'<row r="{row + 1}"{self._heights.get(row, "")}>')
            cells, number = self.table[row], f'{row + 1}"'
            for column in sorted(cells):
                if type(cell := cells[column]) is str:
                    write(openings[column] + number + cell)
                else:
                    self._write_cell(row, column, cell)
            write("</row>")


@lru_cache(maxsize=1 << 16)  # A time recurs on several sheets.
def _serial(moment: datetime) -> str:
    return f"{(moment - EPOCH_1900) / _DAY:.16G}"


@cache
def _openings(last: int) -> list[str]:
    return [f'<c r="{xl_col_to_name(column)}' for column in range(last + 1)]
