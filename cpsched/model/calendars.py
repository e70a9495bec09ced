"""Working hours, holidays and shifts, laid out as minutes from the start."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from functools import cache

from cpsched.model.case import MINUTES_PER_DAY, Case, Holiday, Repair, Shift, WorkingHours, once_per_case
from cpsched.model.open_time import (
    ALWAYS,
    NEVER,
    WEEK,
    OpenTime,
    Span,
    any_open,
    joined,
    open_in,
    within,
    without,
)


def has_calendar(case: Case) -> bool:
    return bool(case.calendar or case.holidays)


def open_time(case: Case, line: str) -> OpenTime:
    """When the line works."""
    return _by_line(case).get(line, ALWAYS) if has_calendar(case) else ALWAYS


def plant_clock(case: Case, product: str) -> OpenTime:
    """When some line in service of the product works. The objective counts end times on it."""
    return _by_product(case).get(product, ALWAYS) if has_calendar(case) else ALWAYS


def hours_of(case: Case, line: str) -> tuple[WorkingHours, ...]:
    """The line's own rows, or else those for all lines. With none, only holidays close it."""
    own = tuple(row for row in case.calendar if row.line == line)
    return own or tuple(row for row in case.calendar if row.line is None)


def last_date_ends(case: Case, line: str) -> int | None:
    """When the last of the line's rows for single dates ends, holidays aside. It may be before the start."""
    dated = (Shift(row.start, row.end, row.day) for row in hours_of(case, line) if isinstance(row.day, date))
    return max((end for _, end in _spans(case, dated, 0)), default=None)


def holiday_span(case: Case, holiday: Holiday | Repair) -> Span:
    """A day is a whole day. Without an `end`, it closes the rest of the day on which it starts."""
    start, end = case.minute(holiday.start), holiday.end
    if end is None:
        return start, start + MINUTES_PER_DAY - (start - case.minute(case.start.date())) % MINUTES_PER_DAY
    return start, case.minute(end) + (0 if isinstance(end, datetime | int) else MINUTES_PER_DAY)


@once_per_case
def _by_line(case: Case) -> Mapping[str, OpenTime]:
    dated = [case.minute(row.day) + 2 * MINUTES_PER_DAY for row in case.calendar if isinstance(row.day, date)]
    repeats_from = max([0, *dated, *(holiday_span(case, row)[1] for row in case.holidays)])

    @cache
    def laid_out(hours: tuple[Shift, ...], holidays: tuple[Span, ...]) -> OpenTime:
        until = repeats_from + WEEK
        return open_in(without(_spans(case, hours, until) if hours else [(0, until)], holidays), repeats_from)

    return {
        line: laid_out(
            tuple(Shift(row.start, row.end, row.day) for row in hours_of(case, line)),
            joined(holiday_span(case, row) for row in case.holidays if row.line in (None, line)),
        )
        for line in case.line_named
    }


@once_per_case
def _by_product(case: Case) -> Mapping[str, OpenTime]:
    return {
        product: any_open(open_time(case, line.line) for line in case.lines_of(product) if line.in_service)
        for product in case.product_names
    }


def _spans(case: Case, rows: Iterable[Shift], until: int) -> Iterator[Span]:
    """From yesterday to minute `until`, and on every given date."""
    today, midnight = case.start.date(), case.minute(case.start.date())
    for row in rows:
        start, end = (60 * at.hour + at.minute for at in (row.start, row.end))
        days = range(-1, until // MINUTES_PER_DAY + 2)
        if isinstance(row.day, date):
            days = range((row.day - today).days, (row.day - today).days + 1)
        elif row.day is not None:
            days = days[(row.day - today.weekday() + 1) % 7 :: 7]
        for day in days:
            begins = midnight + day * MINUTES_PER_DAY
            yield begins + start, begins + (end if end > start else end + MINUTES_PER_DAY)


def shift_spans(case: Case, until: int) -> tuple[Span, ...]:
    """When setups may be done, as far as minute `until` and on every given date. Touching shifts are one."""
    return joined(span for span in _spans(case, case.shifts, until) if span[1] > 0)


def has_crew_rules(case: Case) -> bool:
    """Under them a setup is unbroken; otherwise it pauses over closed time."""
    settings = case.settings
    return bool(case.shifts) or settings.setup_crews is not None or settings.crew_minutes_per_day is not None


def first_unbroken(case: Case, line: str, earliest: int, minutes: int) -> int | None:
    """The first start of a setup that lies wholly within the shifts and the line's open time, if any."""
    time = open_time(case, line)
    if not minutes or (time.is_always and not case.shifts):
        return earliest
    if earliest >= NEVER:
        return None
    until = max(earliest, time.repeats_from) + minutes + 8 * MINUTES_PER_DAY
    spans = shift_spans(case, until) if case.shifts else ((earliest, until),)
    spans = within(spans, time.open_spans(earliest, spans[-1][1] if spans else 0))
    return next((opens for opens, closes in spans if opens + minutes <= closes), None)
