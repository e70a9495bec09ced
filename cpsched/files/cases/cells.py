"""A case as tables of plain values, for the CSV and the workbook writers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from fractions import Fraction
from typing import Any, TypeAlias

from cpsched.files.safe_text import cell_text
from cpsched.files.tables.catalogue import LINES, ORDERS, SETTING_ROWS, SETTINGS, TABLES
from cpsched.files.tables.context import Context
from cpsched.files.tables.cutting import free_heading
from cpsched.files.tables.dates import WEEKDAYS
from cpsched.files.tables.numbers import number_text
from cpsched.files.tables.schema import Column, Kind, Schema
from cpsched.files.tables.serials import NEVER_A_SERIAL
from cpsched.model.case import Case, Colour, Product
from cpsched.model.settings import Settings
from cpsched.model.wording import yes_or_no

Value: TypeAlias = str | int | Fraction | datetime | date | time | None

_ONLY_IF_USED = {
    LINES[name]
    for name in (
        "running_order",
        "running_due",
        "setup_until",
        "running_weight",
        "running_pin",
        "cavities",
        "cycle_seconds",
        "performance",
        "quality",
    )
}
_WITH_MOULDS = {ORDERS["mould"], LINES["running_mould"]}


@dataclass(frozen=True)
class Written:
    """`headings` are the names of `columns`, then of those that pass through."""

    schema: Schema
    columns: list[Column]
    headings: list[str]
    rows: list[Sequence[Value]]


def case_tables(case: Case, headed_unit: str | None = None) -> list[Written]:
    """`headed_unit` goes into the headings of quantities and rates."""
    case = _without_blanks(case)
    return [_settings(case) if schema is SETTINGS else _table(case, schema, headed_unit) for schema in TABLES]


def text_of(value: Value) -> str:
    return number_text(value) if isinstance(value, Fraction) else cell_text(value)


def _without_blanks(case: Case) -> Case:
    """Say in other words what would read back as an empty row or as the default table."""
    colours = case.colours or tuple(Colour(name) for name in dict.fromkeys(case.colour_of.values()))
    products = tuple(Product("", Fraction(1)) if row == Product("") else row for row in case.products)
    return replace(case, colours=colours, products=products)


def _table(case: Case, schema: Schema, headed_unit: str | None) -> Written:
    rows = getattr(case, schema.name)
    values = {column: [getattr(row, column.attribute, None) for row in rows] for column in schema.columns}
    if schema is LINES:
        # A name of several words, alone in its row, could pass for a note.
        values[LINES["running_quantity"]] = [
            row.running_quantity if row.running_reference or row.rate is None else None for row in rows
        ]
        for share in (LINES["performance"], LINES["quality"]):
            values[share] = [None if value == 1 else value for value in values[share]]
    context = Context(has_moulds=bool(case.moulds))
    columns = [column for column, cells in values.items() if _is_written(column, cells, context)]
    cells = [_spelt(column, values[column]) for column in columns]
    headings = [column.heading(headed_unit) for column in columns]
    for name in dict.fromkeys(name for row in rows for name in row.extra) if schema is ORDERS else ():
        headings.append(free_heading(name, headings, context))
        cells.append([row.extra.get(name) for row in rows])
    return Written(schema, columns, headings, list(zip(*cells, strict=True)))


def _is_written(column: Column, cells: list[Any], context: Context) -> bool:
    if column in context.dormant:
        return False
    is_rare = column in _ONLY_IF_USED or (column.recent and column not in _WITH_MOULDS)
    return not is_rare or any(cell is not None for cell in cells)


def _settings(case: Case) -> Written:
    rows: list[Sequence[Value]] = [
        (row.name, *_spelt(row, [getattr(case.settings, row.name)]))
        for row in SETTING_ROWS
        if row.name != "goal" or case.settings.goal != Settings.goal
    ]
    return Written(SETTINGS, list(SETTINGS.columns), [column.name for column in SETTINGS.columns], rows)


def _spelt(column: Column, values: list[Any]) -> list[Value]:
    kind = column.kind
    if kind is Kind.FLAG:
        return [yes_or_no(value) for value in values]
    if kind is Kind.NAMES:
        return [", ".join(names) or None for names in values]
    if kind is Kind.WEEKDAYS:
        return [WEEKDAYS[value] if isinstance(value, int) else value for value in values]
    if kind is Kind.MOMENT:
        plain = range(0) if column.name.endswith("due") else range(-NEVER_A_SERIAL, NEVER_A_SERIAL)
        return [
            f"{value} min" if isinstance(value, int) and value not in plain else value for value in values
        ]
    return values
