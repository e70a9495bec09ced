"""L1 runs 30 more of white, then W1 to 130, a setup to 190, B1 to 290 and B2 to 390. L2 is spare."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

import pytest

from cpsched.checker import check
from cpsched.model.case import PlannedJob, Stop
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.studies.replan.study import replan
from tests.plant import MONDAY, checked, job, line, order, plant, running, stop, with_settings

QUICK = Options(time_limit=5, workers=1)
W1, B1, B2 = order("W1", 100, due=200), order("B1", 100), order("B2", 100, due=1000)
L1, L2 = line("L1", "W", 30), line("L2")
CASE = plant([W1, B1, B2], [L1, L2])
OLD = checked(
    CASE,
    running("L1", 0, 30),
    job("L1", "W1", 30, 30, 130),
    job("L1", "B1", 130, 190, 290),
    job("L1", "B2", 290, 290, 390),
)


def again(now, case=CASE, old=OLD, freeze=0, **tables):
    result = replan(replace(case, **tables), old, now, QUICK, freeze_hours=freeze)
    assert check(result.case, result.plan).valid
    return result


def work(result):
    return [(a.line, a.order, a.quantity, a.start) for a in result.plan.activities if a.kind != "maintenance"]


def test_a_job_under_way_becomes_the_running_order():
    result = again(100)
    assert work(result) == [("L1", "W1", 30, 0), ("L1", "B1", 100, 90), ("L1", "B2", 100, 190)]
    assert result.plan.activities[0].kind == "running"
    assert (result.case.start, result.changes) == (MONDAY + timedelta(minutes=100), ())
    assert {o.order: result.case.due_minute(o) for o in result.case.orders} == {"B1": None, "B2": 900}


def test_a_setup_under_way_is_finished_and_holds_its_crew():
    result = again(150, with_settings(CASE, setup_crews=1, crew_minutes_per_day=100))
    assert work(result) == [("L1", "B1", 100, 40), ("L1", "B2", 100, 140)]
    assert result.plan.total_setup == 0
    assert (result.case.minute(result.case.lines[0].setup_until), result.case.settings.crew_minutes_used) == (
        40,
        20,
    )


def test_finished_orders_may_be_deleted_from_the_case():
    assert work(again(150, orders=(B2,))) == [("L1", "B2", 100, 40)]


def test_a_cancelled_order_stops_at_once():
    result = again(200, orders=(W1, B2))
    assert work(result) == [("L1", "B2", 100, 0)]
    assert "stop order B1 on L1" in result.plan.notices[0]


@pytest.mark.parametrize(("quantity", "left"), [(5, []), (40, [30]), (150, [90, 50])])
def test_a_new_quantity_counts_what_is_made(quantity, left):
    result = again(200, orders=(W1, order("B1", quantity), B2))
    assert [made for _, name, made, _ in work(result) if name == "B1"] == left


def test_a_new_order_displaces_jobs_only_to_be_on_time():
    patient, rush = (again(200, orders=(*CASE.orders, order("B3", 10, due=due))) for due in (None, 300))
    assert [name for _, name, _, _ in work(patient)] == ["B1", "B2", "B3"]
    assert [name for _, name, _, _ in work(rush)] == ["B1", "B3", "B2"]
    assert (patient.plan.products[0].moved_jobs, rush.plan.products[0].moved_jobs) == (0, 1)


@pytest.mark.parametrize(("price", "second"), [(89, "B3"), (91, "B2")])
def test_a_move_must_pay_its_price(price, second):
    """Putting B3 first ends it 100 earlier and B2 10 later."""
    result = again(200, with_settings(CASE, move_price=price), orders=(*CASE.orders, order("B3", 10)))
    assert work(result)[1][1] == second


def test_a_frozen_job_makes_a_rush_order_open_a_line():
    result = again(200, freeze=2, orders=(*CASE.orders, order("B3", 10, due=300)))
    assert work(result) == [("L1", "B1", 90, 0), ("L1", "B2", 100, 90), ("L2", "B3", 10, 60)]


def test_a_slower_line_delays_jobs_without_moving_them():
    result = again(100, freeze=2, lines=(line("L1", "W", 30, rate=500), L2))
    assert work(result) == [("L1", "W1", 30, 0), ("L1", "B1", 100, 120), ("L1", "B2", 100, 320)]
    assert result.plan.products[0].moved_jobs == 0
    assert "B1 can no longer start" in result.plan.notices[0]


def test_a_running_order_that_will_be_late_is_named():
    result = again(100, lines=(line("L1", "W", 30, rate=200), L2))
    assert "W1" in result.plan.late_orders
    assert any("W1 is running on L1 and ends late" in notice for notice in result.plan.notices)


@pytest.mark.parametrize("lines", [(line("L1", "W", 30, rate=0), L2), (line("L1", rate=0), L2), (L2,)])
def test_a_broken_line_hands_back_its_running_order(lines):
    result = again(10, lines=lines)
    made = {name: quantity for where, name, quantity, _ in work(result) if where == "L2"}
    assert made == {"L1 running": 20, "W1": 100, "B1": 100, "B2": 100}


def test_a_breakdown_since_before_now_has_made_nothing():
    result = again(250, maintenance=(Stop("L1", 200, 300, 0),))
    assert work(result) == [("L1", "B1", 90, 110), ("L1", "B2", 100, 200)]


def test_a_line_that_is_unavailable_stops_its_job():
    result = again(200, lines=(replace(L1, available_from=260), L2))
    assert work(result) == [("L1", "B1", 90, 60), ("L1", "B2", 100, 150)]


@pytest.mark.parametrize("now", [100, 200, 310, 339, 340, 350, 370])
def test_a_stop_that_started_late_keeps_its_place(now):
    """It is planned for 300, and starts at 340 after the purge."""
    case = plant([B1, order("W1", 10, release=380)], [line("L1", "B")], maintenance=[Stop("L1", 300, 330)])
    old = checked(case, job("L1", "B1", 0, 0, 100), stop("L1", 100, 340, 370), job("L1", "W1", 370, 380, 390))
    ends = [activity.end + now for activity in again(now, case, old).plan.activities]
    assert ends == [end for end in (370, 390) if end > now]


def test_a_remainder_keeps_its_end_at_any_rate():
    case = plant([order("W1", 7)], [line("L1", "W", rate=Fraction(7000, 9))])
    old = checked(case, job("L1", "W1", 0, 0, 9, quantity=7))
    assert [again(now, case, old).plan.activities[0].end + now for now in (1, 4, 8)] == [9, 9, 9]


def test_after_the_last_job_nothing_is_left():
    result = again(390)
    assert (work(result), result.plan.made) == ([], {"W1": 100, "B1": 100, "B2": 100})


def test_the_first_case_is_refused_with_a_later_plan():
    first = again(150)
    with pytest.raises(InputError, match="the folder `case`"):
        replan(CASE, first.plan, 10)
    with pytest.raises(InputError, match="100 of order 'W1' was made"):
        replan(with_settings(CASE, start=None), first.plan, 10)
    with pytest.raises(InputError, match="100 of order 'W1' was made"):
        replan(replace(first.case, orders=CASE.orders), first.plan, 10)


@pytest.mark.parametrize(("now", "freeze", "message"), [(-1, 0, "before"), (0, -1, "--freeze")])
def test_bad_times_are_refused(now, freeze, message):
    with pytest.raises(InputError, match=message):
        again(now, freeze=freeze)


def test_a_broken_line_frees_the_orders_pinned_to_it():
    pinned = tuple(replace(each, line="L1") for each in CASE.orders)
    result = again(290, orders=pinned, lines=(line("L1", "W", 30, rate=0), L2))
    assert work(result) == [("L2", "B2", 100, 60)]
    assert result.plan.notices[0] == "L1 is down, so order B2 is no longer pinned to it"


def test_idle_time_makes_up_for_a_breakdown():
    """W1 is held up from 50 to 80 and ends at 130, long before W2 is released."""
    case = plant([order("W1", 100), order("W2", 100, release=300)], [line("L1", "W")])
    old = checked(case, job("L1", "W1", 0, 0, 100), job("L1", "W2", 100, 300, 400))
    assert work(again(350, case, old, maintenance=(Stop("L1", 50, 80, 0),))) == [("L1", "W2", 50, 0)]
    assert work(again(350, case, old, maintenance=(Stop("L1", 150, 280, 0),))) == [("L1", "W2", 50, 0)]


def test_breakdowns_that_overlap_count_once():
    """B1 runs from 190, but for the time from 200 to 260."""
    result = again(300, maintenance=(Stop("L1", 200, 250, 0), Stop("L1", 220, 260, 0)))
    assert work(result)[0] == ("L1", "B1", 50, 0)


def test_a_breakdown_holds_up_a_setup():
    """The setup for B1 runs from 130 to 150 and from 200 to 240."""
    assert work(again(210, maintenance=(Stop("L1", 150, 200, 0),)))[0] == ("L1", "B1", 100, 30)


def test_a_breakdown_that_runs_into_a_planned_stop_puts_it_off():
    case = replace(CASE, maintenance=(Stop("L1", 700, 760, 0),))
    old = checked(case, *OLD.activities, stop("L1", 390, 700, 760))
    result = again(250, case, old, maintenance=(*case.maintenance, Stop("L1", 200, 720, 0)))
    stops = [(a.start + 250, a.end + 250) for a in result.plan.activities if a.kind == "maintenance"]
    assert stops == [(200, 720), (720, 780)]


def test_a_line_that_opened_late_has_made_less():
    """W1 starts at 90, and not at 30."""
    assert work(again(100, lines=(replace(L1, available_from=90), L2)))[0] == ("L1", "W1", 90, 0)


def test_a_line_that_is_closed_for_the_horizon_loses_its_jobs():
    result = again(200, orders=(W1, B1, order("B2", 100)), lines=(replace(L1, available_from=50_000), L2))
    assert work(result) == [("L2", "B1", 90, 60), ("L2", "B2", 100, 150)]


def test_a_spare_line_opens_when_one_order_gets_later_although_the_sum_falls():
    """B1 was 90 late and is now on time; B2 was 10 late, and would be 25."""
    case = replace(CASE, orders=(W1, order("B1", 100, due=200), order("B2", 100, due=380)))
    old = checked(case, *OLD.activities)
    result = again(200, case, old, orders=(W1, order("B1", 100, due=290), order("B2", 100, due=365)))
    assert (work(result)[1], result.plan.late_orders) == (("L2", "B2", 100, 60), ())


def test_other_jobs_give_way_to_a_frozen_row():
    """On a line at half speed, B1 would end at 390."""
    case = replace(CASE, jobs=(PlannedJob("B2", 100, "L1", 290, frozen=True),))
    result = again(130, case, checked(case, *OLD.activities), lines=(line("L1", "W", 30, rate=500), L2))
    assert work(result) == [("L1", "B2", 100, 160), ("L1", "B1", 100, 360)]


def test_a_new_frozen_row_is_kept_and_one_that_cannot_hold_is_released():
    rows = (PlannedJob("B2", 40, "L2", 500, frozen=True), PlannedJob("B1", 100, "L1", 110, frozen=True))
    result = again(100, jobs=rows)
    assert ("L2", "B2", 40, 400) in work(result)
    assert sum(quantity for _, name, quantity, _ in work(result) if name == "B2") == 100
    assert [notice.split(" can")[0] for notice in result.plan.notices if "not frozen" in notice] == [
        "order B1"
    ]
