"""Re-plans on paper. The lines work from minute 0 to 480 of each day, where there is a calendar."""

from dataclasses import dataclass, replace
from datetime import date, time
from fractions import Fraction

import pytest

from cpsched import InputError, Options, check, read_case, read_plan, replan, write_plan
from cpsched.model.case import Holiday, Line, Mould, Order, PlannedJob, Product, Stop, WorkingHours
from cpsched.model.case_checksums import case_checksums, of_case
from cpsched.studies.replan.outputs import write_replan
from tests.plant import checked, job, line, order, plant, running

QUICK = Options(time_limit=5, workers=1)
MORNINGS = (WorkingHours(time(6), time(14)),)
TUESDAY = date(2024, 1, 2)


def planned(case, *activities, lines=None):
    return replace(checked(case, *activities, lines=lines), case_checksums=case_checksums(case))


def again(case, old, now, freeze=0, **tables):
    result = replan(replace(case, **tables), old, now, QUICK, freeze_hours=freeze)
    assert check(result.case, result.plan).valid
    return result


def work(result):
    return {a.order: (a.quantity, a.start, a.end) for a in result.plan.activities if a.kind != "maintenance"}


def moulds_on(result):
    return [each.running_mould for each in result.case.lines]


def said(result, words):
    return any(words in notice for notice in result.plan.notices)


DAYS = plant([order("W1", 930), order("B1", 100)], [line("L1", "W")], calendar=MORNINGS)
DAYS_PLAN = planned(DAYS, job("L1", "W1", 0, 0, 1890, 930), job("L1", "B1", 1890, 2910, 3010))
"""W1 has 480 minutes on Monday and 450 on Tuesday. The setup of 60 pauses over the second night."""


@pytest.mark.parametrize(
    ("now", "left", "start"), [(100, 830, 0), (480, 450, 960), (1000, 450, 440), (1500, 390, 0)]
)
def test_what_is_made_counts_open_minutes(now, left, start):
    result = again(DAYS, DAYS_PLAN, now)
    assert work(result) == {"W1": (left, start, 1890 - now), "B1": (100, 2910 - now, 3010 - now)}
    assert not result.changes
    assert not result.plan.notices


@pytest.mark.parametrize("now", [1900, 2000, 2890])
def test_a_paused_setup_is_finished(now):
    result = again(DAYS, DAYS_PLAN, now)
    assert (work(result), result.plan.total_setup) == ({"B1": (100, 2910 - now, 3010 - now)}, 0)


def test_a_workbook_remembers_the_old_hours(tmp_path):
    write_plan(DAYS, DAYS_PLAN, tmp_path)
    always = replace(DAYS, calendar=())
    assert work(again(always, read_plan(tmp_path / "plan.xlsx", always), 1000))["W1"] == (450, 0, 450)


def test_new_hours_hold_from_now():
    result = again(DAYS, DAYS_PLAN, 1500, calendar=(WorkingHours(time(6), time(22)),))
    assert work(result) == {"W1": (390, 0, 390), "B1": (100, 450, 550)}
    assert said(result, "new hours of L1 hold from now")


@pytest.mark.parametrize("knows_its_case", [True, False])
def test_a_holiday_that_is_over_has_held_the_work_up(knows_its_case):
    old = DAYS_PLAN if knows_its_case else replace(DAYS_PLAN, case_checksums=())
    result = again(DAYS, old, 2900, holidays=(Holiday(TUESDAY),))
    assert work(result)["W1"] == (430, 0, 430)
    assert said(result, "480 minutes behind")


def test_an_old_holiday_may_be_deleted():
    case = replace(DAYS, orders=DAYS.orders[:1], holidays=(Holiday(TUESDAY),))
    old = planned(case, job("L1", "W1", 0, 0, 3330, 930))
    assert work(again(case, old, 2900, holidays=())) == {"W1": (430, 0, 430)}


def test_a_holiday_in_minutes_stays_where_it_is(tmp_path):
    result = again(DAYS, DAYS_PLAN, 100, holidays=(Holiday(200, 1080), Holiday(1800)))
    assert work(result)["W1"] == (830, 0, 2780 + 830 - 100 - 360)
    write_replan(result, tmp_path)
    assert check(read_case(tmp_path / "case"), result.plan).valid


def test_a_new_holiday_releases_a_frozen_job():
    case = plant([order("W1", 100)], [line("L1", "W")], jobs=[PlannedJob("W1", 100, "L1", 1500, True)])
    result = again(case, planned(case, job("L1", "W1", 0, 1500, 1600)), 10, holidays=(Holiday(TUESDAY),))
    assert said(result, "not frozen")
    assert not result.case.jobs[0].frozen


def test_the_move_price_is_on_the_plant_clock():
    assert again(DAYS, DAYS_PLAN, 480).case.settings.move_price == 450 + 610 + 60


def test_a_field_that_is_added_later_is_no_edit():
    @dataclass(frozen=True)
    class LaterStop(Stop):
        reason: str = ""

    stops = [Stop("L1", 5, 9), LaterStop("L1", 5, 9), LaterStop("L1", 5, 9, reason="oil")]
    plain, later, edited = (of_case(replace(DAYS, maintenance=(stop,))) for stop in stops)
    assert plain == later != edited


W1, Y1 = order("W1", 100, mould="M"), order("Y1", 100, mould="M")
SHARED = plant([W1, Y1], [line("L1", "W"), line("L2")], moulds=[Mould("M", change_minutes=50), Mould("N")])
SHARED_PLAN = planned(SHARED, job("L1", "W1", 0, 0, 100), job("L2", "Y1", 100, 160, 260))
"""L1 has the mould until minute 100. Then L2 mounts it, in a setup of 60."""


@pytest.mark.parametrize(
    ("now", "on"), [(50, ["M", None]), (100, ["M", None]), (101, ["none", "M"]), (999, ["none", "M"])]
)
def test_a_mould_is_on_one_line_at_a_time(now, on):
    result = again(SHARED, SHARED_PLAN, now)
    assert (moulds_on(result), result.changes) == (on, ())


def test_a_mould_that_has_gone_does_not_come_back_with_a_new_order():
    first = again(SHARED, SHARED_PLAN, 300)
    second = again(first.case, first.plan, 10)
    third = again(second.case, second.plan, 10, orders=(order("W2", 10, mould="M", line="L1"),))
    assert work(third) == {"W2": (10, 50, 60)}


def test_a_mounted_mould_must_be_in_the_table():
    first = again(SHARED, SHARED_PLAN, 300)
    with pytest.raises(InputError, match="mould 'M'"):
        again(first.case, first.plan, 10, moulds=(Mould("N"),))


def test_a_second_copy_stays_on_its_line_only_if_it_was_there_all_along():
    two = (Mould("M", 2, change_minutes=50),)
    assert moulds_on(again(SHARED, SHARED_PLAN, 200, moulds=two)) == ["none", "M"]
    case = replace(SHARED, moulds=two)
    assert moulds_on(again(case, planned(case, *SHARED_PLAN.activities), 200)) == ["M", "M"]


def test_a_stop_takes_the_mould_off():
    assert moulds_on(again(SHARED, SHARED_PLAN, 400, maintenance=(Stop("L2", 300, 350),))) == ["none", None]


def test_a_deleted_order_has_left_its_mould_on():
    assert moulds_on(again(SHARED, SHARED_PLAN, 100, orders=(Y1,))) == ["M", None]


def test_a_mould_that_is_being_mounted_stays_for_its_job():
    urgent = order("W2", 10, mould="M", due=200, line="L1")
    result = again(SHARED, SHARED_PLAN, 120, orders=(W1, Y1, urgent))
    assert work(result) == {"Y1": (100, 40, 140), "W2": (10, 190, 200)}


def test_a_line_that_was_down_has_kept_the_mould_from_the_next():
    result = again(SHARED, SHARED_PLAN, 200, maintenance=(Stop("L1", 20, 170, 0),))
    assert work(result) == {"W1": (50, 0, 50), "Y1": (100, 110, 210)}
    assert said(result, "L2 is held up by a mould, and is 150 minutes behind")


def test_a_job_under_way_stops_if_its_reference_takes_another_mould():
    result = again(SHARED, SHARED_PLAN, 30, orders=(replace(W1, mould="N"), Y1))
    assert (result.case.order_named["W1"].quantity, moulds_on(result)) == (70, ["M", None])


BOTH = replace(SHARED, moulds=(Mould("M", 2, change_minutes=50),))
BOTH_PLAN = planned(BOTH, job("L1", "W1", 0, 0, 100), job("L2", "Y1", 0, 60, 160))


def test_a_lost_copy_stops_the_job_that_ends_last():
    result = again(BOTH, BOTH_PLAN, 80, moulds=SHARED.moulds)
    assert (moulds_on(result), work(result)) == (["M", "none"], {"W1": (20, 0, 20), "Y1": (80, 70, 150)})
    assert said(result, "no copy of mould M")


def test_a_lost_copy_releases_a_frozen_job():
    result = again(BOTH, BOTH_PLAN, 0, freeze=8, moulds=SHARED.moulds)
    assert [(row.order, row.frozen) for row in result.case.jobs] == [("W1", True), ("Y1", False)]
    assert said(result, "order Y1 can no longer start on L2")


def test_a_slower_job_on_another_line_gives_way_to_a_frozen_one():
    case = replace(SHARED, lines=(line("L1"), line("L2")), jobs=(PlannedJob("Y1", 100, "L2", 220, True),))
    old = planned(case, job("L1", "W1", 0, 60, 160), job("L2", "Y1", 160, 220, 320))
    result = again(case, old, 0, lines=(line("L1", rate=500), line("L2")))
    assert work(result)["Y1"] == (100, 220, 320)
    assert result.case.jobs[1].frozen


def pressing(cycle_seconds):
    """No order names the mould of the 100 pieces that L1 is running, and no line has a rate."""
    lines = [Line("L1", None, "", "W", "White", 100, running_mould="M"), Line("L2")]
    case = plant([], lines, moulds=[Mould("M", 1, 1, cycle_seconds)], unit="pieces")
    minutes = -(-100 * cycle_seconds // 60)
    return case, planned(case, replace(running("L1", 0, minutes), quantity=100), lines=["L1", "L2"])


def test_a_running_order_that_is_handed_back_keeps_its_mould_and_its_rate():
    """10 minutes make 13.3 pieces. The 87 that are left take 66 minutes, but 86 take the 65 that it had."""
    case, old = pressing(45)
    result = again(case, old, 10, lines=(replace(case.lines[0], rate=0), case.lines[1]))
    assert result.case.orders == (Order("L1 running", "W", 86, "White", mould="M"),)
    assert work(result) == {"L1 running": (86, 10, 75)}


def test_a_slow_piece_is_left_begun_or_made_again():
    case, old = pressing(240)
    assert work(again(case, old, 10)) == {None: (Fraction("97.5"), 0, 390)}
    assert again(case, old, 10, maintenance=(Stop("L1", 10, 900, 0),)).case.orders[0].quantity == 98


def test_a_running_order_is_cancelled_on_a_line_without_a_rate():
    case, old = pressing(45)
    result = again(case, old, 10, lines=(Line("L1"), Line("L2")))
    assert (work(result), moulds_on(result)) == ({}, ["M", None])


def test_a_smaller_rest_than_min_order_joins_the_last_job():
    case = plant([order("W1", 200)], [line("L1", "W")], products=[Product("", None, 100, 30)])
    old = planned(case, job("L1", "W1", 0, 0, 100), job("L1", "W1", 100, 100, 200))
    result = again(case, old, 0, orders=(order("W1", 220),))
    assert sorted(a.quantity for a in result.plan.activities) == [100, 120]
