"""The checker's clock against counting minute by minute, and against the model's."""

import random
from datetime import date, time

import pytest

from cpsched.checker.calendar import Calendar
from cpsched.model.calendars import open_time, plant_clock
from cpsched.model.case import Holiday, WorkingHours
from cpsched.model.line_start import purged_by
from cpsched.model.open_time import NEVER
from cpsched.model.setups import Setups, State
from tests.checker.by_minute import MINUTES, any_calendar, finish, first_fit, open_minutes, within_rows
from tests.plant import line, plant


@pytest.mark.parametrize("seed", range(25))
def test_against_counting(seed):
    rng = random.Random(seed)
    case = plant([], [line("L1", "B"), line("L2"), line("L3", rate=0)], **any_calendar(rng))
    calendar, own = Calendar(case), open_minutes(case, "L1")
    clock, model = calendar.of_line("L1"), open_time(case, "L1")
    either = own | open_minutes(case, "L2")
    usable = own & within_rows(case, case.shifts)
    for _ in range(30):
        start, minutes = rng.randrange(MINUTES // 4), rng.choice([1, 60, rng.randint(1, 2000)])
        start -= start % rng.choice([1, 60])
        assert clock.reading(start) == model.worked_by(start) == own[:start].sum()
        assert calendar.of_product("").reading(start) == plant_clock(case, "").worked_by(start)
        assert calendar.of_product("").reading(start) == either[:start].sum()
        assert (clock.finish(start, minutes) or NEVER) == model.finish(start, minutes)
        if end := finish(own, start, minutes):
            assert clock.finish(start, minutes) == end
        assert clock.first_fit(start, minutes) == first_fit(own, start, minutes)
        purged = calendar.setup_end("L1", start, 240)
        assert (purged or NEVER) == purged_by(case, "L1", start, State("B"), Setups(case))
        if case.shifts and (fit := first_fit(usable, start, 240)) is not None:
            assert purged == fit + 240


def test_far_dates():
    mornings = [WorkingHours(time(6), time(8), 0), WorkingHours(time(6), time(12), date(2104, 1, 7))]
    case = plant([], [line("L1")], calendar=mornings, holidays=[Holiday(date(2050, 1, 3))])
    clock, far = Calendar(case).of_line("L1"), case.minute(date(2104, 1, 7)) + 360
    assert clock.reading(far) == (far // 10_080 - 1) * 120  # Both dates are Mondays.
    assert clock.first_fit(0, 121) == far
    assert clock.first_fit(0, 361) is None
    assert clock.between(10**15 * 10_080, (10**15 + 3) * 10_080) == 360
