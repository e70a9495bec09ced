"""How a case was read: where each table came from, which column became what, and what was left out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cpsched.files.tables.catalogue import ORDERS
from cpsched.files.tables.field import Field, Table
from cpsched.files.tables.log import Log, counted_alike, row_numbers, sheet_name, some_of
from cpsched.files.tables.schema import Kind
from cpsched.model.errors import Origin


@dataclass(frozen=True)
class ColumnAccount:
    """`unit` is that of the file's numbers. The columns of a matrix have no `heading`."""

    heading: str | None
    column: str
    unit: str | None


@dataclass(frozen=True)
class TableAccount:
    """`rows` are the numbers of those that were read."""

    table: str
    file: str | None
    sheet: str | None
    rows: list[int]
    columns: list[ColumnAccount]
    passed_through: list[str]


def table_accounts(log: Log) -> list[TableAccount]:
    left_out = {note.origin for note in log.left_out if note.origin and note.origin.row}
    return [_table(table, left_out) for table in log.tables]


def _table(table: Table, left_out: set[Origin]) -> TableAccount:
    origin = table.source.origin
    skipped = {place.row for place in left_out if replace(place, row=None) == origin}
    return TableAccount(
        table.schema.name,
        origin.file,
        origin.sheet,
        [row for row in dict.fromkeys(table.rows) if row and row not in skipped],
        [_column(field) for field in table.fields.values()],
        list(table.extra) if table.schema is ORDERS else [],
    )


def _column(field: Field) -> ColumnAccount:
    kind = field.column.kind
    heading = f"{field.heading} + {field.clock.heading}" if field.clock else field.heading
    own = field.unit if field.factor(field.unit) or kind is Kind.MOMENT else field.bare_unit
    stated = dict.fromkeys(unit or own for unit in field.units or [""]) if kind is not Kind.VALUE else {}
    return ColumnAccount(heading, field.column.name, ", ".join(filter(None, stated)) or None)


def account_lines(log: Log) -> Iterator[str]:
    """Tables without rows are passed over."""
    for table in table_accounts(log):
        if table.rows:
            yield f"{table.table}: {sheet_name(Origin(table.file, table.sheet))}, {row_numbers(table.rows)}"
            yield from (f"  {line}" for line in _column_lines(table))
    if log.left_out:
        yield "left out:"
        yield from (f"  {line}" for line in counted_alike((note, note.message) for note in log.left_out))


def _column_lines(table: TableAccount) -> Iterator[str]:
    in_matrix = ("the labels down the side", "the labels along the top", "the cells")
    plain = [column.column for column in table.columns if column.heading == column.column and not column.unit]
    if plain:
        yield f"as headed: {some_of(plain)}"
    for place, column in enumerate(table.columns):
        if column.column not in plain:
            unit = f", in {column.unit}" if column.unit else ""
            yield f"{column.heading or in_matrix[place]} -> {column.column}{unit}"
    if table.passed_through:
        yield f"passed through to the plan: {some_of(table.passed_through)}"
