"""Rows of `calendar` that open a line where they were probably meant to close it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, time

from cpsched.model.case import MINUTES_PER_DAY, Case, WorkingHours
from cpsched.model.errors import Fault
from cpsched.model.open_time import Span, joined

_WEEKEND = {5: "Saturday", 6: "Sunday"}


def hours_mistakes(case: Case) -> Iterator[Fault]:
    by_line = defaultdict(list)
    for row in case.calendar:
        by_line[row.line].append(row)
    for rows in by_line.values():
        week = [_hours(row for row in rows if row.day in (None, day)) for day in range(7)]
        yield from _short_days(rows, week)
        if 0 < max(sum(end - start for start, end in hours) for hours in week[:5]) < MINUTES_PER_DAY:
            yield from _whole_weekend_days(rows)


def _hours(rows: Iterable[WorkingHours]) -> tuple[Span, ...]:
    """In minutes from the midnight before they start."""
    spans = ([60 * at.hour + at.minute for at in (row.start, row.end)] for row in rows)
    return joined((start, end if end > start else end + MINUTES_PER_DAY) for start, end in spans)


def _short_days(rows: list[WorkingHours], week: list[tuple[Span, ...]]) -> Iterator[Fault]:
    dated = defaultdict(list)
    for row in rows:
        if isinstance(row.day, date):
            dated[row.day].append(row)
    for day, own in dated.items():
        usual, hours = week[day.weekday()], _hours(own)
        if hours != usual and joined((*usual, *hours)) == usual:
            message = f"the hours of {day} change nothing, since a date only adds to the weekly hours"
            yield Fault(f"{message}; to shorten that day, put the rest in holidays", own[0].origin, "day")


def _whole_weekend_days(rows: list[WorkingHours]) -> Iterator[Fault]:
    for row in rows:
        if isinstance(row.day, int) and row.day in _WEEKEND and row.start == row.end == time():
            message = f"{_WEEKEND[row.day]} is open for 24 hours, longer than any weekday"
            yield Fault(f"{message}; if it is closed, delete the row", row.origin, "end")
