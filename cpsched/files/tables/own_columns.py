"""Columns that their values give away: the user's own under one of our names, and ours under another."""

from cpsched.files.sheets.sheet import Grid
from cpsched.files.tables.catalogue import CALENDAR, HOLIDAYS, MOULDS, PROGRESS, RATES, SETUPS
from cpsched.files.tables.context import Context
from cpsched.files.tables.field import Table
from cpsched.files.tables.header import Header
from cpsched.files.tables.headings import Fit
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.schema import Column, Kind
from cpsched.files.tables.words import shown
from cpsched.model.css_paints import is_paint

_LINE_COLUMNS = dict.fromkeys((SETUPS, RATES, CALENDAR, HOLIDAYS, PROGRESS), "line") | {MOULDS: "lines"}


def without_own_columns(header: Header, grid: Grid, context: Context) -> Header:
    """Less the columns that mean nothing in this case, and recent ones that hold something else."""
    own = [
        heading.column
        for place, heading in header.headings.items()
        if heading.column
        and heading.column.recent
        and heading.fit is not Fit.MAPPED
        and not context.has_moulds
        if _is_own(heading.column, _texts_under(header, place, grid), context)
    ]
    return header.without([*context.dormant, *own])


def _texts_under(header: Header, place: int, grid: Grid) -> list[str]:
    rows = (row for row in grid.rows[header.index + 1 :] if len(row) - row.count("") > 1)
    return [shown(row[place]) if place < len(row) else "" for row in rows]


def _is_own(column: Column, texts: list[str], context: Context) -> bool:
    """A single value in doubt is a slip, and a fault at its cell."""
    if sum(map(bool, texts)) < 2:
        return False
    if column is SETUPS["line"]:
        return all(texts) and not any(map(context.is_line, set(texts)))
    if column.kind is Kind.PAINT:
        return not any(text.startswith("#") or is_paint(text) for text in texts)
    return column.kind.numeric and not any(map(str.isdigit, "".join(texts)))


def report_unread_lines(table: Table, names: UserNames, context: Context, log: Log) -> None:
    """Without its column of lines, each row of such a table would apply to all of them."""
    column = _LINE_COLUMNS.get(table.schema)
    if column is None or column in table.fields:
        return
    name = table.schema.name
    for heading, cells in table.extra.items():
        texts = set(map(shown, set(cells))) - {""}
        if column == "lines":
            texts = {
                word
                for text in texts
                for word in ([text] if context.is_line(text) else text.replace(",", " ").split())
            }
        is_named = texts and all(map(context.is_line, texts)) and not all(map(str.isdecimal, texts))
        if is_named and not names.meaning(heading, (), name):
            cures = f'--map "{heading}={name}.{column}" to read it, or --map "{heading}={name}.ignore"'
            tell = log.notice if table.schema[column].recent else log.fault
            effect = "no order is said to run" if table.schema is PROGRESS else "each row is for every line"
            tell(f"names lines, but without it {effect}; give {cures}", table.source.origin, heading)
