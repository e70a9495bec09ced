"""Whole shops, from their files to a checked plan."""

from dataclasses import replace
from datetime import date, time

import pytest

from cpsched import Mould, NoPlanError, Options, Repair, Setup, WorkingHours, read_case, solve
from tests.plant import line, order, plant

QUICK = Options(time_limit=60, lines="all")
TEN = [Setup("*", "*", 10)]


def times(plan):
    return sorted((a.setup_start, a.start, a.end) for a in plan.activities)


def test_the_real_case_keeps_its_optimum_when_sundays_are_closed(instances):
    plan = solve(read_case(instances / "caps-2020-sundays"), Options(time_limit=120))
    assert (plan.status, plan.objective, plan.lateness) == ("optimal", 322_435, 0)


def test_the_small_shop_is_on_time_and_near_its_reference(instances):
    plan = solve(read_case(instances / "shop-45"), Options(time_limit=8, lines="all", repeatable=True))
    assert plan.lateness == 0
    assert plan.bound <= plan.objective <= 1.01 * 166_330


def test_products_take_turns_with_a_mould():
    orders = [order("W1", 20, product="A", mould="M"), order("B1", 30, product="B", mould="M")]
    lines = [line("L1", product="A"), line("L2", product="B")]
    plan = solve(plant(orders, lines, setups=TEN, moulds=[Mould("M", change_minutes=5)]), QUICK)
    assert (times(plan), plan.status) == ([(0, 15, 35), (35, 50, 80)], "optimal")


def test_a_reference_whose_mould_is_off_needs_only_the_mould():
    case = plant(
        [order("W1", 20, mould="M")], [line("L1", "W")], setups=TEN, moulds=[Mould("M", change_minutes=5)]
    )
    assert times(solve(case, QUICK)) == [(0, 0, 20)]
    case = replace(case, lines=[line("L1", "W", running_mould="none")])
    assert times(solve(case, QUICK)) == [(0, 5, 25)]
    assert times(solve(replace(case, repairs=[Repair("M", 24, 100)]), QUICK)) == [(100, 105, 125)]


def test_a_row_for_a_line_beats_a_more_specific_one_for_all():
    setups = [*TEN, Setup("B", "W", 1), Setup("*", "*", 40, "L1")]
    case = plant([order("W1", 20)], [line("L1", "B"), line("L2", "B", rate=500)], setups=setups)
    assert times(solve(case, QUICK)) == [(0, 1, 41)]


def test_no_job_starts_too_early():
    case = plant([order("W1", 20, due=2000)], [line("L1")], setups=TEN, max_days_early=1)
    assert times(solve(case, QUICK)) == [(0, 560, 580)]


def test_a_calendar_of_dates_is_not_overrun():
    """The fast line works for 100 minutes only, and the slow one has room for one job."""
    hours = [
        WorkingHours(time(6), time(7, 40), date(2024, 1, 1), "L1"),
        WorkingHours(time(6), time(16), date(2024, 1, 1)),
    ]
    case = plant(
        [order("W1", 50), order("W2", 45)], [line("L1"), line("L2", rate=100)], setups=TEN, calendar=hours
    )
    plan = solve(case, QUICK)
    assert (times(plan), plan.status) == ([(0, 10, 60), (0, 10, 460)], "optimal")
    with pytest.raises(NoPlanError, match="calendar"):
        solve(replace(case, orders=[*case.orders, order("W3", 48)]), QUICK)
