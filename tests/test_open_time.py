"""A line's clock, against counting minutes one by one."""

import random
from datetime import date, datetime, time, timedelta
from itertools import accumulate

import pytest

from cpsched import Holiday, WorkingHours
from cpsched.model.calendars import open_time, plant_clock
from cpsched.model.open_time import NEVER, within, without
from tests.plant import MONDAY, line, plant

DAYS = 45


def is_open(case, name, minute):
    now = MONDAY + timedelta(minutes=minute)
    for row in case.holidays:
        if row.line in (None, name) and row.start <= now.date() <= (row.end or row.start):
            return False
    rows = [row for row in case.calendar if row.line == name] or [r for r in case.calendar if not r.line]
    for row in rows:
        for day in (now.date(), now.date() - timedelta(1)):
            start, end = datetime.combine(day, row.start), datetime.combine(day, row.end)
            if row.day in (None, day, day.weekday()) and start <= now < end + timedelta(end <= start):
                return True
    return not rows


@pytest.mark.parametrize("seed", range(12))
def test_a_clock_counts_the_open_minutes(seed):
    rng = random.Random(seed)
    days = [None, *range(7), date(2024, 1, 9)]
    hours = [
        WorkingHours(time(rng.randrange(24)), time(rng.randrange(24)), rng.choice(days), name)
        for name in rng.choices([None, "L1"], k=rng.randint(0, 4))
    ]
    holidays = [Holiday(date(2024, 1, 3), rng.choice([None, date(2024, 1, 12)]), rng.choice([None, "L2"]))]
    case = plant([], [line("L1"), line("L2")], calendar=hours, holidays=holidays[: seed % 2])
    by_hour = {name: [is_open(case, name, 60 * hour) for hour in range(24 * DAYS)] for name in ("L1", "L2")}
    clocks = [(open_time(case, name), hours) for name, hours in by_hour.items()]
    clocks.append((plant_clock(case, ""), list(map(max, *by_hour.values()))))
    for clock, hours in clocks:
        minutes = [hour for hour in hours for _ in range(60)]
        worked, opened = [0, *accumulate(minutes)], [t for t, state in enumerate(minutes) if state]
        for start in (rng.randrange(0, 30 * 1440, rng.choice([1, 60])) for _ in range(40)):
            end, work = start + rng.randrange(14 * 1440), rng.choice([1, 60, 500])
            assert clock.worked_by(start) == worked[start]
            inside = [t for span in clock.open_spans(start, end) for t in range(*span)]
            assert inside == opened[worked[start] : worked[end]]
            if worked[start] + work <= len(opened):
                assert clock.next_open(start) == opened[worked[start]]
                assert clock.finish(start, work) == opened[worked[start] + work - 1] + 1
            if work <= worked[start]:
                assert clock.latest_start(start, work) == opened[worked[start] - work]


def test_a_calendar_of_dates_ends():
    case = plant([], [line("L1")], calendar=[WorkingHours(time(8), time(16), date(2024, 1, 2))])
    clock = open_time(case, "L1")
    assert (clock.finish(0, 480), clock.finish(0, 481), clock.last_minute) == (2040, NEVER, 2040)


def test_spans_are_cut():
    assert without([(0, 10), (20, 30)], [(-5, 2), (4, 5), (8, 22), (30, 40)]) == ((2, 4), (5, 8), (22, 30))
    assert within([(0, 10), (20, 30)], [(5, 25)]) == ((5, 10), (20, 25))
