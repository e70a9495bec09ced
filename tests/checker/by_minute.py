"""Calendars as one flag for each minute, to count on."""

from datetime import date, datetime, time, timedelta

import numpy as np

from cpsched.model.case import Holiday, Shift, WorkingHours
from tests.plant import MONDAY

MINUTES = 70 * 1440


def any_calendar(rng, lines=("L1", "L2")):
    """Tables and settings. Every date is within three weeks of the start."""
    start = MONDAY + timedelta(minutes=rng.choice([0, rng.randrange(7 * 1440)]))

    def day():
        return start.date() + timedelta(rng.randint(-2, 14))

    def hours():
        return time(rng.randrange(24)), time(rng.randrange(24)), rng.choice([None, rng.randrange(7), day()])

    def holiday():
        first, minute = day(), rng.randrange(-500, 9000)
        noon = datetime.combine(first, time(12))
        return rng.choice(
            [(first, None), (first, first + timedelta(1)), (minute, minute + 300), (noon, None)]
        )

    return {
        "start": start,
        "calendar": [WorkingHours(*hours(), rng.choice([None, *lines])) for _ in range(rng.randrange(7))],
        "holidays": [Holiday(*holiday(), rng.choice([None, *lines])) for _ in range(rng.randrange(3))],
        "shifts": [Shift(*hours()) for _ in range(rng.choice([0, 0, 3]))],
    }


def _set(flags, case, start, end, value):
    flags[max(0, case.minute(start)) : max(0, case.minute(end))] = value


def within_rows(case, rows):
    flags = np.full(MINUTES, not rows)
    for day in (case.start.date() + timedelta(days) for days in range(-1, 72)):
        for row in rows:
            if row.day in (None, day, day.weekday()):
                end = datetime.combine(day + timedelta(row.end <= row.start), row.end)
                _set(flags, case, datetime.combine(day, row.start), end, True)
    return flags


def open_minutes(case, line):
    own, shared = ([row for row in case.calendar if row.line == name] for name in (line, None))
    flags = within_rows(case, own or shared)
    for row in case.holidays:
        end = row.end
        if end is None:
            end = row.start.date() if isinstance(row.start, datetime) else row.start
        if row.line in (None, line):
            _set(flags, case, row.start, end + timedelta(1) if isinstance(end, date) else end, False)
    return flags


def finish(flags, start, minutes):
    """None if that is not within the minutes that are kept."""
    worked = np.flatnonzero(flags[start:])
    return start if not minutes else start + int(worked[minutes - 1]) + 1 if minutes <= len(worked) else None


def first_fit(flags, earliest, minutes):
    counts = np.concatenate([[0], np.cumsum(flags[earliest:])])
    fits = np.flatnonzero(counts[minutes:] - counts[:-minutes] == minutes)
    return earliest + int(fits[0]) if len(fits) else None
