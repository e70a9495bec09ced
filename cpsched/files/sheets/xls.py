"""The Excel 97-2003 format, through xlrd, which unlike Calamine tells an error from an empty cell."""

import io
from datetime import timedelta
from functools import partial
from typing import Any

import xlrd

from cpsched.files.sheets.sheet import (
    EPOCH_1900,
    EPOCH_1904,
    UNCALCULATED,
    Cell,
    Grid,
    Sheet,
    Span,
    error_cell,
    padded,
    pads_with_zeros,
)
from cpsched.model.errors import Origin

_SIGNED_BY_XLWT = b"\x5c\x00\x70\x00None "


def xls_sheets(content: bytes, origin: Origin) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    # The format has no mark for "not calculated": xlwt, which cannot calculate, stores empty text.
    empty_result = UNCALCULATED if _SIGNED_BY_XLWT in content else ""
    return [
        Sheet(sheet.name, Origin(origin.file, sheet.name), partial(_grid, book, sheet, empty_result))
        for sheet in book.sheets()
    ]


def _grid(book: Any, sheet: Any, empty_result: Cell) -> Grid:
    rows = [[_value(book, cell, empty_result) for cell in row] for row in sheet.get_rows()]
    merged = [Span(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells]
    return Grid(rows, merged, epoch=EPOCH_1904 if book.datemode else EPOCH_1900)


def _value(book: Any, cell: Any, empty_result: Cell) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return _moment(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        code = style.format_str if style else ""
        return padded(cell.value, len(code)) if pads_with_zeros(code) else float(cell.value)
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
        return empty_result
    return str(cell.value)


def _moment(serial: float, datemode: int) -> Cell:
    try:
        length = timedelta(seconds=round(serial * 86_400))
        return length if serial < 61 else (EPOCH_1904 if datemode else EPOCH_1900) + length
    except (OverflowError, ValueError):
        return serial
