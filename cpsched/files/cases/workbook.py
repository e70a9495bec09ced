"""A case as a workbook to work in: real dates, notes on the headings, and drop-downs."""

import io
from collections.abc import Sequence
from datetime import date, datetime, time
from fractions import Fraction
from typing import Any

import xlsxwriter

from cpsched.files.cases.cells import Value, Written, case_tables, text_of
from cpsched.files.safe_text import write_cell
from cpsched.files.tables.catalogue import SETTING_ROWS, SETTINGS
from cpsched.files.tables.dates import WEEKDAYS
from cpsched.files.tables.schema import Column, Kind
from cpsched.files.tables.words import shown
from cpsched.model.case import ANY, CLEAN, Case

_ROOM_TO_GROW = 2000
_LONGEST_LIST = 255
_DEFINED_IN = {
    "line": "lines",
    "mould": "moulds",
    "running_mould": "moulds",
    "colour": "colours",
    "running_colour": "colours",
    "product": "products",
}
_STYLES: dict[type | str, dict[str, Any]] = {
    str: {"num_format": "@"},  # Or the spreadsheet turns a typed 000123 into 123.
    datetime: {"num_format": "yyyy-mm-dd hh:mm", "align": "right"},
    date: {"num_format": "yyyy-mm-dd", "align": "right"},
    time: {"num_format": "hh:mm", "align": "right"},
    "required": {"bold": True, "font_color": "white", "bg_color": "#1F3A5F", "align": "center"},
    "optional": {"bold": True, "bg_color": "#DCE4EE", "align": "center"},
    "plain": {},
    "paragraph": {"text_wrap": True, "valign": "top"},
}


def case_workbook(case: Case, notes: Sequence[str] = ()) -> bytes:
    """`notes` are paragraphs for a first sheet, which the reader passes over."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        if notes:
            page = book.add_worksheet("notes")
            page.set_column(0, 0, 110, styles["paragraph"])
            page.write_column(0, 0, notes)
        for table in case_tables(case, case.settings.unit):
            sheet = book.add_worksheet(table.schema.name)
            _fill(sheet, table, styles)
            _guide(sheet, table, case)
    return stream.getvalue()


def _fill(sheet: Any, table: Written, styles: dict[type | str, Any]) -> None:
    sheet.freeze_panes(1, 0)
    for place, heading in enumerate(table.headings):
        column = table.columns[place] if place < len(table.columns) else None
        kind = column.kind if column else Kind.NAME
        longest = max((len(text_of(row[place])) for row in table.rows[:200]), default=0)
        width = min(50, max(len(heading), longest, 16 if kind is Kind.MOMENT else 8) + 2)
        sheet.set_column(place, place, width, styles[str if kind.is_text else "plain"])
        write_cell(sheet, 0, place, heading, styles["required" if column and column.required else "optional"])
    for number, row in enumerate(table.rows, 1):
        for place, value in enumerate(map(_exact, row)):
            if value is not None:
                write_cell(sheet, number, place, value, styles.get(type(value)))


def _exact(value: Value) -> Value:
    """Text for what a cell cannot hold: more than 15 digits, a year before 1900, or midnight as such."""
    if isinstance(value, Fraction) and Fraction(shown(float(value))) != value:
        return text_of(value)
    if isinstance(value, date) and value.year < 1900:
        return text_of(value)
    return text_of(value) if isinstance(value, datetime) and value.time() == time() else value


def _guide(sheet: Any, table: Written, case: Case) -> None:
    for place, column in enumerate(table.columns):
        sheet.write_comment(0, place, column.help(case.settings.unit), {"x_scale": 1.8})
        if source := _choices(column, table.schema.name, case):
            # Not enforced: an order may have a new colour, and a setup may name a reference.
            options = {"validate": "list", "source": source, "show_error": False}
            sheet.data_validation(1, place, len(table.rows) + _ROOM_TO_GROW, place, options)
    settings = {row.name: row for row in SETTING_ROWS}
    for number, (name, _) in enumerate(table.rows if table.schema is SETTINGS else (), 1):
        setting = settings[str(name)]
        sheet.write_comment(number, 0, setting.note, {"x_scale": 1.8})
        if setting.kind is Kind.FLAG:
            sheet.data_validation(number, 1, number, 1, {"validate": "list", "source": ["yes", "no"]})


def _choices(column: Column, table: str, case: Case) -> str | list[str] | None:
    home = _DEFINED_IN.get(column.name, table)
    if home != table:
        return f"={home}!$A$2:$A${len(getattr(case, home)) + 100}"
    tones = list(dict.fromkeys(["light", "dark", *(row.tone for row in case.colours if row.tone)]))
    sides = [*tones, CLEAN, ANY, *(row.colour for row in case.colours)]
    lists = {
        "tone": tones,
        "from": sides,
        "to": sides,
        "frozen": ["yes", "no"],
        "day": ["Mon-Fri", *WEEKDAYS],
    }
    names = [name for name in lists.get(column.name, ()) if not set(name) & set(',"')]
    return names if 0 < len(",".join(names)) <= _LONGEST_LIST else None
