"""XlsxWriter's sheet and workbook, made several times faster on large plans by way of their internals."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache, lru_cache
from io import BytesIO
from math import isfinite
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.packager import Packager
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from cpsched.files.safe_text import write_cell
from cpsched.files.sheets.sheet import EPOCH_1900

_DAY = timedelta(days=1)
_SHORT_TEXT = 10_000
_COMPRESSION = 2
"""A third of the time of zlib's usual level, for a fifth more bytes."""


class QuickWorkbook(Workbook):  # type: ignore[misc]
    """It zips its parts itself, as XlsxWriter has no say in how hard they are compressed."""

    def __init__(self) -> None:
        super().__init__(BytesIO(), {"in_memory": True})
        self._packager = _KeepingPackager()

    def to_bytes(self) -> bytes:
        self.close()
        with ZipFile(content := BytesIO(), "w") as archive:
            for part, name, is_binary in self._packager.parts:
                data = part.getvalue() if is_binary else part.getvalue().encode()
                archive.writestr(ZipInfo(name), data, ZIP_DEFLATED, _COMPRESSION)
        return content.getvalue()

    def _get_packager(self) -> Packager:
        return self._packager


class _KeepingPackager(Packager):  # type: ignore[misc]
    def _create_package(self) -> list[Any]:
        self.parts = super()._create_package()
        return []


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
        if not values or not self._takes(row, first, last):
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
            elif kind is Fraction:
                cells[column] = f' s="{look}"><v>{value.numerator / value.denominator:.16G}</v></c>'
            elif kind is int or (kind is float and isfinite(value)):
                cells[column] = f' s="{look}"><v>{float(value):.16G}</v></c>'
            else:
                write_cell(self, row, column, value, style)

    def put_blanks(self, row: int, columns: Sequence[int], style: Format) -> None:
        if columns and self._takes(row, min(columns), max(columns)):
            self.table[row].update(dict.fromkeys(columns, f' s="{style._get_xf_index()}"/>'))

    def _takes(self, row: int, first: int, last: int) -> bool:
        """Whether a sheet has such cells. Its stated size then includes them."""
        is_begun = row in self.table and self.dim_colmin is not None
        if is_begun and self.dim_colmin <= first and last <= self.dim_colmax:
            return True
        return not (self._check_dimensions(row, first) or self._check_dimensions(row, last))

    def _write_rows(self) -> None:
        write, openings = self.fh.write, _openings(self.dim_colmax)
        for row in sorted({*self.table, *self._heights}):
            cells, number = self.table[row], f'{row + 1}"'
            text = f'<row r="{number}{self._heights.get(row, "")}>'
            for column in sorted(cells):
                if type(cell := cells[column]) is str:
                    text += f"{openings[column]}{number}{cell}"
                else:
                    write(text)
                    text = ""
                    self._write_cell(row, column, cell)
            write(text + "</row>")


@lru_cache(maxsize=1 << 17)  # A time recurs on several sheets.
def _serial(moment: datetime) -> str:
    return f"{(moment - EPOCH_1900) / _DAY:.16G}"


@cache
def _openings(last: int) -> list[str]:
    return [f'<c r="{xl_col_to_name(column)}' for column in range(last + 1)]
