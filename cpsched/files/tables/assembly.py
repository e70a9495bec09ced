"""From tables of cells to the rows of a case.

A cell with a fault gets a stand-in where one is harmless, so that the checks across tables still run.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from fractions import Fraction
from typing import Any

from cpsched.files.sheets.sheet import Broken
from cpsched.files.tables.body import ONLY_TOTAL
from cpsched.files.tables.catalogue import (
    CALENDAR,
    JOBS,
    LINES,
    MAINTENANCE,
    MOULDS,
    ORDERS,
    PRODUCTS,
    PROGRESS,
    RATES,
    TABLES,
)
from cpsched.files.tables.closed_days import closed_days, with_closed_as_blank
from cpsched.files.tables.columns import BAD, ColumnReader
from cpsched.files.tables.field import Table
from cpsched.files.tables.leftovers import TOTALS
from cpsched.files.tables.line_rates import STAND_IN_RATE, RatesElsewhere, settle_rate
from cpsched.files.tables.log import Log
from cpsched.files.tables.order_columns import STILL_OPEN
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.spelling import Columns, respell
from cpsched.files.tables.words import shown, unaccented
from cpsched.model.case import (
    Colour,
    Holiday,
    Line,
    Mould,
    Order,
    OrderProgress,
    PlannedJob,
    Product,
    Rate,
    Repair,
    Row,
    Setup,
    Shift,
    Stop,
    WorkingHours,
)

_ROW_TYPES: dict[str, Any] = {
    "orders": Order,
    "lines": Line,
    "maintenance": Stop,
    "colours": Colour,
    "setups": Setup,
    "rates": Rate,
    "products": Product,
    "shifts": Shift,
    "jobs": PlannedJob,
    "calendar": WorkingHours,
    "holidays": Holiday,
    "moulds": Mould,
    "repairs": Repair,
    "progress": OrderProgress,
}
_STAND_INS = {"quantity": Fraction(1), "rate": STAND_IN_RATE, "minutes": 0}
_FIGURES = {"cavities": STAND_IN_RATE, "cycle_seconds": Fraction(60)}


def assemble(tables: list[Table], reader: ColumnReader, start: datetime) -> dict[str, tuple[Row, ...]]:
    """The rows of each table that has any, under the name of its field in Case."""
    values: dict[str, Columns] = {schema.name: {} for schema in TABLES}
    values |= {table.schema.name: _values(table, reader, start) for table in tables}
    respell(values, reader.log)
    elsewhere = RatesElsewhere(values["rates"], values["moulds"])
    return {
        table.schema.name: tuple(_rows(table, values[table.schema.name], elsewhere, reader.log))
        for table in tables
        if table.rows
    }


def _values(table: Table, reader: ColumnReader, start: datetime) -> Columns:
    columns: Columns = {}
    if table.schema is CALENDAR:
        table = with_closed_as_blank(table)
    if table.schema is MAINTENANCE and table.rows:
        columns["start"], columns["end"] = reader.moments([table.fields["start"], table.fields["end"]], start)
    for name, field in table.fields.items():
        if name not in columns:
            is_moment = field.column.kind is Kind.MOMENT
            columns[name] = reader.moments([field], start)[0] if is_moment else reader.values(field)
    return columns


def _rows(table: Table, columns: Columns, elsewhere: RatesElsewhere, log: Log) -> Iterator[Row]:
    schema, make = table.schema, _ROW_TYPES[table.schema.name]
    names = [table.fields[name].column.attribute if name in table.fields else name for name in columns]
    required = schema.required
    skipped = dict(_no_orders(table, columns)) if schema is ORDERS else {}
    skipped |= closed_days(columns) if schema is CALENDAR else {}
    skipped |= _without_news(columns) if schema is PROGRESS else {}
    extra = _passing_through(table, log) if schema is ORDERS else {}
    for index, cells in enumerate(zip(*columns.values(), strict=True)):
        if index in skipped:
            log.leave_out(f"skipped as {skipped[index]}", table.source.at(table.rows[index]))
            continue
        given = {
            name: cell
            for name, cell in zip(names, cells, strict=True)
            if cell is not None and cell is not BAD
        }
        if len(given) < len(names):
            for column in required:
                if columns[column.name][index] is None:
                    log.faults.append(table.fields[column.name].fault(index, f"{column.name} is missing"))
                if column.name in _STAND_INS and schema is not JOBS:
                    given.setdefault(column.name, _STAND_INS[column.name])
            if any(column.attribute not in given for column in required):
                continue
        given["origin"] = table.source.at(table.rows[index])
        if schema is ORDERS:
            given["extra"] = {heading: texts[index] for heading, texts in extra.items()}
        elif schema is LINES:
            settle_rate(given, BAD in cells, table, elsewhere, log)
        elif schema is PRODUCTS:
            given.setdefault("product", "")
        elif schema is MOULDS:
            given |= {
                name: size
                for name, size in _FIGURES.items()
                if name in columns and columns[name][index] is BAD
            }
        elif schema is RATES:
            given.setdefault("line", None)
        if "day" in given:
            yield from (make(**given | {"day": day}) for day in given["day"])
        else:
            yield make(**given)


def _no_orders(table: Table, columns: Columns) -> Iterator[tuple[int, str]]:
    """The rows that only their values show to be no orders, and what they are."""
    if _ends_in_totals(columns):
        yield len(table.rows) - 1, TOTALS
    if STILL_OPEN.search(unaccented(table.fields["quantity"].heading or "")):
        yield from (
            (at, "an order with nothing open") for at, size in enumerate(columns["quantity"]) if size == 0
        )


def _without_news(columns: Columns) -> dict[int, str]:
    """A list of all the orders may be filled in for only some."""
    lines = columns.get("line") or [None] * len(columns["made"])
    return {
        index: "an order with nothing filled in"
        for index, cells in enumerate(zip(columns["made"], lines, strict=True))
        if cells == (None, None)
    }


def _ends_in_totals(columns: Columns) -> bool:
    """Whether the last quantity is the sum of the others, in a row with no name but a word such as Total."""
    *others, last = columns["quantity"]
    name = columns["order"][-1]
    if columns["reference"][-1] is not None and columns.get("due", [None])[-1] is not None:
        return False
    bare = all(
        values[-1] is None for column, values in columns.items() if column not in ("order", "quantity")
    )
    is_word = ONLY_TOTAL.fullmatch(str(name)) or (bare and not re.search(r"\d", str(name)))
    unnamed = (name is None and columns["reference"][-1] is None) or (len(others) > 1 and is_word)
    return bool(unnamed) and BAD not in others and None not in others and last == sum(others)


def _passing_through(table: Table, log: Log) -> Mapping[str, list[str]]:
    """No plan depends on these columns, so a broken cell in one is left blank, with a notice."""
    for heading, cells in table.extra.items():
        for row, cell in zip(table.rows, cells, strict=True):
            if isinstance(cell, Broken):
                log.notice(f"left blank, as are any like it: {cell.reason}", table.source.at(row), heading)
                break
    return {
        heading: ["" if isinstance(cell, Broken) else shown(cell) for cell in cells]
        for heading, cells in table.extra.items()
    }
