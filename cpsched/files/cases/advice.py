"""Notes on a case that reads without a fault, but perhaps not as its author means. Each gives its cure."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path

from cpsched.files.tables import units
from cpsched.files.tables.catalogue import COLOURS, LINES, MOULDS, ORDERS, RATES, SHIFTS
from cpsched.files.tables.field import Field, Table
from cpsched.files.tables.log import Log, some_of
from cpsched.files.tables.schema import Kind, Schema
from cpsched.files.tables.words import shown
from cpsched.model.case import DEFAULT_COLOURS, Case
from cpsched.model.wording import listing, stamp


def advise(case: Case, tables: list[Table], settings: Collection[str], log: Log) -> None:
    """`settings` are the names of those that were given."""
    filled = {table.schema: table for table in tables if table.rows}
    if case.shifts and not case.calendar:
        origin = filled[SHIFTS].source.origin
        but = " but on holidays" if case.holidays else ""
        label = origin.sheet or Path(origin.file or "").name
        cure = f'if these are their working hours, give --map "{label}=calendar"'
        log.notice(f"says only when setups may be done, and the lines never close{but}; {cure}", origin)
    _on_units(case, filled, log)
    if RATES in filled and filled[RATES].fields["rate"].headings:
        listed = {row.line for row in case.rates}
        if absent := [line.line for line in case.lines if line.in_service and line.line not in listed]:
            message = f"the matrix bars nothing on the lines that it leaves out: {some_of(absent)}"
            log.notice(message, filled[RATES].source.origin)
    if case.calendar and ORDERS in filled:
        for message in _on_dates(case, settings):
            log.notice(message)
    if COLOURS not in filled and (common := case.colours[len(DEFAULT_COLOURS) :]):
        tones = listing([f"{row.colour} {row.tone}" for row in common])
        log.notice(f"with no table colours, the tones go by the names: {tones}")


def _on_units(case: Case, tables: dict[Schema, Table], log: Log) -> None:
    unit = case.settings.unit
    if unit is None and any(row.rate for row in case.moulds):
        for field in (field for table in tables.values() for field in table.fields.values()):
            if field.column.kind is Kind.QUANTITY and (number := _bare_number(field)):
                reading = (
                    f"the moulds' rates are in pieces, but {number} here is read as {number} thousand pieces"
                )
                log.notice(
                    f"{reading}; if it is single pieces, give --set unit=pieces",
                    field.source.origin,
                    field.heading,
                )
                break
    elif unit and units.dimension(unit) and units.factor("pieces", Kind.QUANTITY, unit) != 1:
        for table in (tables[schema] for schema in (LINES, MOULDS) if schema in tables):
            if (cavities := table.fields.get("cavities")) and any(map(shown, cavities.cells)):
                message = f"is read as the {unit} that a cycle makes, since the unit is not pieces"
                log.notice(message, table.source.origin, cavities.heading)


def _bare_number(field: Field) -> str | None:
    if field.unit:
        return None
    cells = zip(field.cells, field.units or [""] * len(field.cells), strict=True)
    texts = (shown(cell) for cell, unit in cells if not unit)
    return next((text for text in texts if text.strip("0") and text[-1].isdigit()), None)


def _on_dates(case: Case, settings: Collection[str]) -> Iterator[str]:
    """Working hours make it matter when in the day an order is due, and when in the week the plan starts."""
    dues = [order.due for order in case.orders if isinstance(order.due, date)]
    closes = max((row.end if row.end > row.start else time(23, 59)) for row in case.calendar)
    if "due_time" not in settings and not all(isinstance(due, datetime) for due in dues):
        cure = f"to allow that day's work too, give --set due_time={closes:%H:%M}"
        yield f"a due date without a time means 00:00, as that day begins; {cure}"
    first = min((due.toordinal() for due in dues), default=0)
    if case.settings.start is None and first > 7 and not 0 <= first - case.start.toordinal() <= 7:
        day = date.fromordinal(first)
        eve = day - timedelta(days=1)
        monday = datetime.combine(
            eve - timedelta(days=eve.weekday()), min(row.start for row in case.calendar)
        )
        cure = f'to start on the Monday before, give --set "start={stamp(monday)}"'
        yield f"no start is set, so the plan starts now, though the first order is due on {day}; {cure}"
