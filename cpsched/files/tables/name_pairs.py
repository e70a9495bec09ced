"""Tables of two names a row: the colour map, and the user's mapping."""

from cpsched.files.sheets.sheet import Sheet
from cpsched.files.tables.columns import BAD, ColumnReader
from cpsched.files.tables.conventions import Choices, Conventions
from cpsched.files.tables.cutting import cut_table
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.schema import Schema
from cpsched.model.errors import Origin


def name_pairs(sheet: Sheet, schema: Schema, log: Log) -> list[tuple[str, str, Origin]]:
    table = cut_table(sheet, schema, UserNames(log), log)
    if table is None or not table.rows:
        return []
    reader = ColumnReader(Conventions(Choices(), log), log)
    fields = [table.fields[column.name] for column in schema.columns]
    columns = [reader.values(field) for field in fields]
    for field, values in zip(fields, columns, strict=True):
        blank = [index for index, value in enumerate(values) if value is None]
        log.faults += [field.fault(index, f"{field.column.name} is missing") for index in blank]
    return [
        (first, second, table.source.at(row))
        for row, first, second in zip(table.rows, *columns, strict=True)
        if {first, second}.isdisjoint((None, BAD))
    ]
