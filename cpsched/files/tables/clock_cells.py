"""The times of day that are joined to a column of days."""

import re
from dataclasses import replace
from datetime import datetime, time, timedelta

from cpsched.files.sheets.sheet import Broken, Cell
from cpsched.files.tables.dates import clock_time
from cpsched.files.tables.field import Field
from cpsched.files.tables.log import Log
from cpsched.files.tables.words import shown

DOTTED = re.compile(r"(\d\d?)[.,]([0-5]\d)")


def with_plain_times(field: Field, log: Log) -> Field:
    """Tells of the join. Exports fill a time that nobody gave with zeros, so those leave a due day whole."""
    if field.clock is None:
        return field
    cells = dict.fromkeys(field.clock.cells)
    new = {cell: _plain_time(cell) for cell in cells}
    message = f"takes its time of day from '{field.clock.heading}'"
    if field.column.name.endswith("due") and (zeros := [cell for cell in cells if _is_zero(new[cell])]):
        new |= dict.fromkeys(zeros, "")
        message += "; 00:00 there is no time, so due_time applies"
    log.notice(message, field.source.origin, field.heading)
    return replace(field, clock=field.clock.replaced(new))


def _plain_time(cell: Cell) -> Cell:
    """8.30 is half past eight, but 8.50 may be so too, and 0.3 is hardly meant as 07:12."""
    text = shown(cell)
    found = DOTTED.fullmatch(text) if isinstance(cell, str) else None
    if found and found[2] not in ("25", "50"):
        return f"{found[1]}:{found[2]}"
    if found or re.fullmatch(r"0[.,](?!(0|5|25|75)$)\d\d?", text):
        return Broken(f"'{text}' could be hours and minutes, or a fraction; write it as in 08:30")
    return cell


def _is_zero(cell: Cell) -> bool:
    if isinstance(cell, datetime):
        return cell.year <= 1904 and cell.time() == time()
    return cell in (time(), timedelta()) or clock_time(shown(cell)) == timedelta()
