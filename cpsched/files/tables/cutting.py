"""Cuts a table out of its sheet."""

from cpsched.files.sheets.sheet import Cell, Grid, Sheet, column_letters
from cpsched.files.tables.body import Body, unmerged
from cpsched.files.tables.catalogue import ORDERS, SETUPS
from cpsched.files.tables.field import Field, Source, Table
from cpsched.files.tables.header import Header, choose_columns, find_header
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.matrix import cut_matrix
from cpsched.files.tables.schema import Schema
from cpsched.files.tables.words import shown
from cpsched.model import limits
from cpsched.model.errors import InputError

_SPARE_ROWS = 1000


def cut_table(sheet: Sheet, schema: Schema, names: UserNames, log: Log) -> Table | None:
    """None, with a fault logged, if the sheet cannot be read as this table."""
    try:
        grid = sheet.load()
    except InputError as error:
        log.faults += error.faults
        return None
    log.notices += grid.notices
    source = Source(sheet.origin, grid.separator, grid.epoch)
    most = limits.ROWS.get(schema.name, limits.TABLE_ROWS)
    if len(grid.rows) > most and sum(map(any, grid.rows)) > most + _SPARE_ROWS:
        log.fault(
            f"has {sum(map(any, grid.rows)):,} rows; the limit for {schema.name} is {most:,}", sheet.origin
        )
        return None
    header = find_header(unmerged(grid, across=False), schema, names)
    if header is None:
        return Table(schema, source, [], {}, {})
    if sum(map(bool, header.texts)) > limits.COLUMNS:
        log.fault(f"has more than the limit of {limits.COLUMNS:,} columns", sheet.origin)
        return None
    if schema is SETUPS and not _lists_pairs(header) and (matrix := cut_matrix(grid, source, log)):
        return matrix
    return _under_header(grid, schema, header, source, log)


def _lists_pairs(header: Header) -> bool:
    """'A' is Spanish for `to`, but also a likely reference at the head of a matrix."""
    sure = {heading.column for heading in header.headings.values() if len(heading.text) > 1}
    return header.has_required(SETUPS) or len(sure) > 1


def _under_header(grid: Grid, schema: Schema, header: Header, source: Source, log: Log) -> Table | None:
    places = choose_columns(header, schema, source.at(header.index + 1), log)
    if not header.has_required(schema):
        if not schema.required:
            log.fault(f"has none of the columns of {schema.name}", source.origin)
        return None
    body = list(Body(grid, schema, header, places, source, log).rows())
    if grid.separator:
        body = _without_overflow(body, header, source, log)
    numbers: list[int | None] = [number for number, _ in body]
    fields = {
        column.name: Field(
            column, source, header.texts[place], header.headings[place].unit, numbers, _cells(body, place)
        )
        for column, place in places.items()
    }
    extra: dict[str, list[Cell]] = {}
    covered = {
        place
        for span in grid.merged
        for place in range(span.left + 1, min(span.right + 1, len(header.texts)))
    }
    for place, text in enumerate(header.texts):
        if place in places.values():
            continue
        cells = _cells(body, place)
        if text:
            extra[free_heading(text, list(extra))] = cells
        elif not text and place not in covered and any(map(shown, cells)):
            log.notice("has values but no heading, so it is ignored", source.origin, column_letters(place))
    return Table(schema, source, numbers, fields, extra)


def free_heading(text: str, taken: list[str]) -> str:
    """A heading for a column that passes through: no other has it, and it is not one of our own."""
    heading, count = text, 1
    while heading in taken or any(heading == column.name for column in ORDERS.columns):
        count += 1
        heading = f"{text} ({count})"
    return heading


def _cells(body: list[tuple[int, list[Cell]]], place: int) -> list[Cell]:
    # As text, TRUE cannot be mistaken for the number 1, which Python holds equal to it.
    return [shown(row[place]) if type(row[place]) is bool else row[place] for _, row in body]


def _without_overflow(
    body: list[tuple[int, list[Cell]]], header: Header, source: Source, log: Log
) -> list[tuple[int, list[Cell]]]:
    """A row longer than the header has a cell that the separator cut in two, unless all rows end alike."""
    width, lengths = len(header.texts), {len(row) for _, row in body}
    if max(lengths, default=0) <= width:
        return body
    suspect = len(lengths) > 1 and source.separator == ","
    kept = []
    for number, row in body:
        if len(row) > width and (suspect or any(map(shown, row[width:]))):
            cure = f"put quotation marks around a value that holds {source.separator!r}"
            log.fault(f"has {len(row)} cells under {width} headings; {cure}", source.at(number))
        else:
            kept.append((number, row))
    return kept
