"""Cuts a table out of its sheet."""

from dataclasses import replace

from cpsched.files.plans.planned_columns import PLANNED_COLUMNS
from cpsched.files.sheets.sheet import Grid, Sheet
from cpsched.files.tables.body import unmerged
from cpsched.files.tables.catalogue import ORDERS, RATES, SETUPS
from cpsched.files.tables.context import ALONE, Context
from cpsched.files.tables.field import Source, Table
from cpsched.files.tables.header import Header, find_header
from cpsched.files.tables.leftovers import Cut, account_for
from cpsched.files.tables.listing import cut_listing
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.matrix import cut_matrix
from cpsched.files.tables.order_columns import tell_of_loose_moulds, tell_of_passing
from cpsched.files.tables.own_columns import without_own_columns
from cpsched.files.tables.rate_matrix import cut_rate_matrix
from cpsched.files.tables.schema import Schema
from cpsched.model import limits
from cpsched.model.errors import InputError

_SPARE_ROWS = 1000


def cut_table(
    sheet: Sheet, schema: Schema, names: UserNames, log: Log, context: Context = ALONE
) -> Table | None:
    """None, with a fault logged, if the sheet cannot be read as this table."""
    try:
        grid = sheet.load()
    except InputError as error:
        log.faults += error.faults
        return None
    for notice in grid.notices:
        log.notice(notice)
    if sheet.hidden:
        log.notice("is hidden, but read like any other sheet", sheet.origin)
    source = Source(sheet.origin, grid.separator, grid.epoch)
    most = limits.ROWS.get(schema.name, limits.TABLE_ROWS)
    if len(grid.rows) > most and sum(map(any, grid.rows)) > most + _SPARE_ROWS:
        log.fault(
            f"has {sum(map(any, grid.rows)):,} rows; the limit for {schema.name} is {most:,}", sheet.origin
        )
        return None
    header = find_header(unmerged(grid, across=False), schema, names)
    if header is None:
        table = Table(schema, source, [], {}, {})
    elif found := _cut(grid, schema, header, source, names, context, log):
        table, cut = found
        account_for(cut, log)
    else:
        return None
    log.tables.append(table)
    return table


def _cut(
    grid: Grid, schema: Schema, header: Header, source: Source, names: UserNames, context: Context, log: Log
) -> tuple[Table, Cut] | None:
    if sum(map(bool, header.texts)) > limits.COLUMNS:
        log.fault(f"has more than the limit of {limits.COLUMNS:,} columns", source.origin)
        return None
    if schema is SETUPS and not _lists_pairs(header) and (matrix := cut_matrix(grid, source, log)):
        return matrix
    if (
        schema is RATES
        and len(header.columns) < 2
        and (matrix := cut_rate_matrix(grid, source, names, context, log))
    ):
        return matrix
    moulds = [place for place, known in header.headings.items() if known.column in context.dormant]
    header = without_own_columns(header, grid, context)
    found = cut_listing(grid, schema, header, source, names, context, log)
    if found is None:
        return None
    table, cut, others = found
    if schema is ORDERS:  # What an earlier plan wrote into the sheet is no part of the case.
        planned = {place for place, (heading, _) in others.items() if heading in PLANNED_COLUMNS}
        others = {place: column for place, column in others.items() if place not in planned}
        cut = replace(cut, columns={*cut.columns, *planned})
    for heading, cells in others.values():
        table.extra[free_heading(heading, list(table.extra), context)] = cells
    if schema is not ORDERS:
        return table, cut
    for place in (place for place in moulds if place in others):
        tell_of_loose_moulds(table, *others[place], log)
    told = {*cut.ignored, *moulds}
    tell_of_passing(table, [column for place, column in others.items() if place not in told], log)
    return table, replace(cut, columns={*cut.columns, *others})


def free_heading(text: str, taken: list[str], context: Context) -> str:
    """A heading for a column that passes through: no other has it, and it is not one of our own."""
    heading, count = text, 1
    ours = [column.name for column in ORDERS.columns if column not in context.dormant]
    while heading in taken or heading in ours:
        count += 1
        heading = f"{text} ({count})"
    return heading


def _lists_pairs(header: Header) -> bool:
    """'A' is Spanish for `to`, but also a likely reference at the head of a matrix."""
    sure = {heading.column for heading in header.headings.values() if len(heading.text) > 1}
    return header.has_required(SETUPS) or len(sure - {SETUPS["line"]}) > 1
