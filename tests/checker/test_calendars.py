"""Closed time, on paper. Minute 0 is Monday 06:00, and lines work to 14:00: minutes 0-480, 1440-1920, ..."""

from dataclasses import replace
from datetime import date, time

import pytest

from cpsched.checker import check
from cpsched.model.case import Holiday, Shift, Stop, WorkingHours
from cpsched.model.line_start import line_start
from cpsched.model.setups import Setups
from tests.plant import broken, checked, draft, job, line, order, plant, running, stop

MORNINGS = [WorkingHours(time(6), time(14), day) for day in range(5)]


def shop(orders, lines, **given):
    return plant(orders, lines, **{"calendar": MORNINGS, **given})


@pytest.mark.parametrize(
    ("start", "end", "rules"),
    [
        (380, 480, []),
        (400, 1460, []),
        (1440, 1540, []),
        (6200, 10_140, []),  # 40 minutes on Friday, and 60 on Monday.
        (400, 500, ["closed"]),
        (400, 1459, ["closed"]),
        (380, 1440, ["closed"]),  # It is done at 480.
        (480, 1540, ["closed"]),
        (1439, 1540, ["closed"]),
        (400, 1461, ["duration"]),
        (0, 99, ["duration"]),
    ],
)
def test_a_job_has_its_minutes_in_open_time(start, end, rules):
    case = shop([order("W1", 100)], [line("L1", "W")])
    assert broken(case, job("L1", "W1", start, start, end, 100)) == rules


def test_messages_give_clock_times():
    case = shop([order("W1", 100)], [line("L1", "W")])

    def message(start, end):
        return check(case, draft(job("L1", "W1", start, start, end, 100))).violations[0].message

    assert message(500, 600) == (
        "it starts at Mon 2024-01-01 14:20, when the line is closed until Tue 2024-01-02 06:00"
    )
    assert message(400, 500).endswith("is open for 80; it ends at Tue 2024-01-02 06:20")
    assert "69,999,999,999,999 days after the start, when" in message(10**13 * 10_080 - 1, 10**18)


def test_holidays_and_own_rows():
    nights = WorkingHours(time(22), time(6), line="L2")
    lines, closed = [line("L1", "W"), line("L2", "W")], [Holiday(date(2024, 1, 2), line="L1")]
    case = shop([order("W1", 500)], lines, calendar=[*MORNINGS, nights], holidays=closed)
    assert broken(case, job("L1", "W1", 0, 0, 2900, 500)) == []
    assert broken(case, job("L1", "W1", 0, 0, 1460, 500)) == ["closed"]
    assert broken(case, job("L2", "W1", 960, 960, 2420, 500)) == []
    assert broken(case, job("L2", "W1", 0, 0, 1460, 500)) == ["closed"]


@pytest.mark.parametrize(
    ("setup_start", "start", "pausing", "unbroken"),
    [
        (420, 1440, [], []),
        (450, 1470, [], ["closed"]),
        (450, 1469, ["closed"], ["closed"]),
        (700, 1500, [], ["closed"]),
        (1380, 1440, ["closed"], ["closed"]),
        (1440, 1500, [], []),
    ],
)
def test_a_setup_pauses_unless_crew_rules_apply(setup_start, start, pausing, unbroken):
    black, tables = job("L1", "B1", setup_start, start, start + 9), ([order("B1", 9)], [line("L1", "W")])
    assert broken(shop(*tables), black) == pausing
    for rule in ({"setup_crews": 5}, {"crew_minutes_per_day": 900}, {"shifts": [Shift(time(0), time(0))]}):
        assert broken(shop(*tables, **rule), black) == unbroken


def test_closed_time_before_a_line_is_available_is_no_work():
    case = shop([order("B1", 9)], [line("L1", "W", available_from=1440)])
    assert broken(case, job("L1", "B1", 480, 1500, 1509)) == []
    assert broken(case, job("L1", "B1", 479, 1500, 1509)) == ["available"]


def test_a_running_order_waits_for_the_line_to_open():
    case = shop([], [line("L1", "W", 500)], maintenance=[Stop("L1", -10, 600)])
    down = stop("L1", -10, -10, 600)
    assert broken(case, down, replace(running("L1", 1440, 2900), quantity=500)) == []
    assert broken(case, down, replace(running("L1", 600, 2900), quantity=500)) == ["running"]


def test_a_calendar_that_ends():
    monday = [WorkingHours(time(6), time(14), date(2024, 1, 1))]
    assert broken(shop([], [line("L1", "W", 481)], calendar=monday), running("L1", 0, 481)) == ["running"]
    case = shop([order("W1", 481)], [line("L1", "W")], calendar=monday)
    assert "for good" in check(case, draft(job("L1", "W1", 0, 0, 481))).violations[0].message


@pytest.mark.parametrize(("rule", "purge", "pushed"), [({}, 400, 1600), ({"setup_crews": 1}, 1440, 1680)])
def test_a_stop_is_pushed_to_the_end_of_its_purge(rule, purge, pushed):
    case = shop([], [line("L1", "B", 400)], maintenance=[Stop("L1", 700, 800)], **rule)
    assert line_start(case, case.lines[0], Setups(case)).stops[0].earliest == pushed
    assert broken(case, running("L1", 0, 400), stop("L1", purge, pushed, pushed + 100)) == []
    assert broken(case, running("L1", 0, 400), stop("L1", purge, pushed + 1, pushed + 101)) == ["stop-window"]


def test_no_job_spans_a_stop_in_closed_time():
    case = shop([order("W1", 100)], [line("L1", "W")], maintenance=[Stop("L1", 700, 800)])
    assert broken(case, job("L1", "W1", 400, 400, 1460, 100), stop("L1", 700, 700, 800)) == ["overlap"]


def test_figures_are_on_the_plant_clock_and_lateness_on_the_wall():
    hours = [WorkingHours(time(12), time(16), line="L2"), WorkingHours(time(0), time(0), line="L3")]
    case = shop(
        [order("W1", 100, weight=2, due=1000)],
        [line("L1", "W"), line("L2"), line("L3", rate=0), line("L4", product="other")],
        calendar=[*MORNINGS, *hours, WorkingHours(time(0), time(0), line="L4")],
        maintenance=[Stop("L1", 2100, 2200)],
        energy_cost_per_hour=6,
    )
    plan = checked(case, job("L1", "W1", 400, 400, 1460, 100), stop("L1", 1460, 2100, 2200))
    # With L2, though it is not in use, the plant is open for 600 minutes a day.
    assert (plan.objective, plan.total_tardiness) == (2 * 620 + 1200 + 10, 2 * 460)
    assert plan.costs["energy"] == 10
