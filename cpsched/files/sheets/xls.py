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
)
from cpsched.files.sheets.styles import PLAIN, Style, style_of
from cpsched.model.errors import Origin

_SIGNED_BY_XLWT = b"\x5c\x00\x70\x00None "


def xls_sheets(content: bytes, origin: Origin) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    # The format has no mark for "not calculated": xlwt, which cannot calculate, stores empty text.
    empty_result = UNCALCULATED if _SIGNED_BY_XLWT in content else ""
    return [
        Sheet(
            sheet.name,
            Origin(origin.file, sheet.name),
            partial(_grid, book, sheet, empty_result),
            hidden=bool(sheet.visibility),
        )
        for sheet in book.sheets()
    ]


def _grid(book: Any, sheet: Any, empty_result: Cell) -> Grid:
    styles, cells = [_style(book, record) for record in book.xf_list], list(sheet.get_rows())
    return Grid(
        [[_value(book, cell, styles[cell.xf_index], empty_result) for cell in row] for row in cells],
        [Span(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells],
        epoch=EPOCH_1904 if book.datemode else EPOCH_1900,
        styles={
            (index, place): styles[cell.xf_index]
            for index, row in enumerate(cells)
            for place, cell in enumerate(row)
            if styles[cell.xf_index] != PLAIN
        },
        hidden_rows=[index for index, row in sheet.rowinfo_map.items() if row.hidden],
    )


def _style(book: Any, record: Any) -> Style:
    code, fonts = book.format_map.get(record.format_key), book.font_list[record.font_index :]
    return style_of((code and code.format_str) or "", bool(fonts and fonts[0].struck_out))


def _value(book: Any, cell: Any, style: Style, empty_result: Cell) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return _moment(cell.value, book.datemode)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return style.shown(float(cell.value))
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
        return empty_result
    return str(cell.value)


def _moment(serial: float, datemode: int) -> Cell:
    try:
        length = timedelta(seconds=round(serial * 86_400))
        return length if serial < 61 else (EPOCH_1904 if datemode else EPOCH_1900) + length
    except (OverflowError, ValueError):
        return serial
