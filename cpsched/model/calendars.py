"""Weekly and dated times, laid out as minutes from the start."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from cpsched.model.case import MINUTES_PER_DAY, Case


def shift_spans(case: Case, until: int) -> tuple[tuple[int, int], ...]:
    """When setups may be done, as far as minute `until` and on every given date. Touching shifts are one."""
    today = case.start.date()
    days = [today + timedelta(days) for days in range(-1, until // MINUTES_PER_DAY + 2)]
    spans = []
    for shift in case.shifts:
        for day in [shift.day] if isinstance(shift.day, date) else days:
            if not isinstance(shift.day, int) or shift.day == day.weekday():
                start, end = (case.minute(datetime.combine(day, at)) for at in (shift.start, shift.end))
                spans.append((start, end if end > start else end + MINUTES_PER_DAY))
    return joined(span for span in spans if span[1] > 0)


def joined(spans: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    """In order of time, with those that overlap or touch as one."""
    result: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        else:
            result.append((start, end))
    return tuple(result)


def first_in_shift(case: Case, earliest: int, minutes: int) -> int | None:
    """The first start of a setup that lies wholly within the shifts; None if there never is one."""
    if not case.shifts or not minutes:
        return earliest
    spans = shift_spans(case, earliest + minutes + 8 * MINUTES_PER_DAY)
    starts = ((max(earliest, opens), closes) for opens, closes in spans)
    return next((start for start, closes in starts if start + minutes <= closes), None)
