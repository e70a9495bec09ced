"""Rows of a calendar that give a weekday no hours, as in 'Sun, closed'."""

from collections import defaultdict
from dataclasses import replace

from cpsched.files.tables.field import Table
from cpsched.files.tables.spelling import Columns
from cpsched.files.tables.words import key, keys, shown

_CLOSED = keys("closed, off, cerrado, descanso, geschlossen, frei, fermé, chiuso, fechado")
_WEEK = range(7)


def with_closed_as_blank(table: Table) -> Table:
    times = {
        name: field.replaced({cell: "" for cell in set(field.cells) if key(shown(cell)) in _CLOSED})
        for name, field in table.fields.items()
        if name in ("start", "end")
    }
    return replace(table, fields=table.fields | times)


def closed_days(columns: Columns) -> dict[int, str]:
    """Only those that the other rows of the same line leave closed anyway; any other is a fault."""
    blanks = [None] * len(columns["start"])
    rows = zip(*(columns.get(name, blanks) for name in ("line", "day", "start", "end")), strict=True)
    worked, closed = defaultdict[object, set[object]](set), {}
    for index, (line, days, start, end) in enumerate(rows):
        named = set(days if isinstance(days, tuple) else _WEEK)
        if (start, end) != (None, None):
            worked[line] |= named
        elif named.issubset(_WEEK):
            closed[index] = line, named
    return {
        index: "a day that is closed"
        for index, (line, days) in closed.items()
        if worked[line] and worked[line].isdisjoint(days)
    }
