"""Re-plans from workbooks, from earlier re-plans, and after edits that look like others."""

from dataclasses import replace

import pytest

from cpsched import (
    Options,
    PlannedJob,
    Product,
    Stop,
    check,
    read_case,
    read_plan,
    replan,
    solve,
    write_case,
    write_plan,
)
from tests.plant import line, order, plant, with_settings

PATIENT = Options(time_limit=60, workers=1)
TWO_JOBS = plant([order("W1", 300), order("W2", 400)], [line("L1", "W")], maintenance=[Stop("L1", 360, 420)])
"""W1 runs to 300, the stop from 310 to 370, and W2 from 380."""


def again(case, old, now):
    result = replan(case, old, now, PATIENT)
    assert check(result.case, result.plan).valid
    return result


def left(result):
    return sum(activity.quantity or 0 for activity in result.plan.activities)


def with_stop(case, start, end, tolerance=0):
    return replace(case, maintenance=(*case.maintenance, Stop("L1", start, end, tolerance)))


def from_workbook(case, folder, edited):
    write_plan(case, solve(case, PATIENT), folder)
    return read_plan(folder / "plan.xlsx", edited)


def test_a_workbook_gains_no_purge_before_a_stop_under_way(tmp_path):
    case = plant([order("W1", 600)], [line("L1", "B")], maintenance=[Stop("L1", 0, 60)])
    assert left(again(case, from_workbook(case, tmp_path, case), 400)) == 600 - (400 - 70)


def test_a_workbook_gains_no_setups_around_a_deleted_order(tmp_path):
    case = plant([order("B1", 100), order("B2", 600)], [line("L1", "B")])
    edited = replace(case, orders=case.orders[1:])
    assert left(again(edited, from_workbook(case, tmp_path, edited), 400)) == 300


@pytest.mark.parametrize("knows_its_case", [True, False])
def test_a_breakdown_is_not_taken_for_the_planned_stop(knows_its_case):
    old = solve(TWO_JOBS, PATIENT)
    old = old if knows_its_case else replace(old, case_checksums=())
    assert left(again(with_stop(TWO_JOBS, 260, 320, None), old, 290)) == 40 + 400


def test_the_true_times_of_a_pushed_stop_count():
    case = plant([order("W1", 600)], [line("L1", "W", 400)], maintenance=[Stop("L1", 300, 360, 0)])
    result = again(replace(case, maintenance=(Stop("L1", 100, 160, 0),)), solve(case, PATIENT), 380)
    assert [(a.kind, a.quantity) for a in result.plan.activities] == [("running", 80), ("order", 600)]


def test_a_new_tolerance_does_not_move_a_stop_that_is_over():
    assert left(again(with_settings(TWO_JOBS, maintenance_tolerance=0), solve(TWO_JOBS, PATIENT), 600)) == 180


def test_a_breakdown_holds_up_a_setup_that_an_earlier_replan_found_under_way():
    """The setup of 240 stands still from 50 to 200, so W1 starts at 390."""
    case = plant([order("W1", 300)], [line("L1", "B")])
    first = again(case, solve(case, PATIENT), 40)
    assert left(again(with_stop(first.case, 10, 160), first.plan, 400)) == 250


def test_a_short_stop_while_a_job_waits_does_not_undo_its_setup():
    case = plant([order("B1", 100, release=500, due=600)], [line("L1", "W")])
    assert again(with_stop(case, 100, 110), solve(case, PATIENT), 480).plan.lateness == 0


def test_a_running_order_can_be_cancelled_while_its_line_is_down():
    case = plant([], [line("L1", "W", 900)])
    edited = with_stop(replace(case, lines=(line("L1"),)), 90, 200)
    assert left(again(edited, solve(case, PATIENT), 100)) == 0


def test_a_frozen_job_stays_when_its_order_shrinks():
    case = plant([order("W2", 200)], [line("L1", "W")], jobs=[PlannedJob("W2", 200, "L1", 600, True)])
    (job,) = again(replace(case, orders=(order("W2", 150),)), solve(case, PATIENT), 100).plan.activities
    assert (job.quantity, job.start) == (150, 500)


def test_an_order_that_falls_late_is_cut_into_parts():
    """550 are left at minute 250. Halves end at 525 on L2, and at 585 on L1."""
    case = plant([order("W1", 600, due=700)], [line("L1", "W"), line("L2", "W")], split_parts=2)
    plan = again(with_stop(case, 50, 300), solve(case, PATIENT), 250).plan
    assert (plan.lateness, plan.status) == (0, "feasible")


def test_an_order_that_falls_late_is_cut_at_the_new_stop():
    case = plant(
        [order("W1", 600, due=850)],
        [line("L1", "W", 100)],
        split_at_stops=True,
        products=[Product("", 50, 1000)],
    )
    assert again(with_stop(case, 500, 560), solve(case, PATIENT), 10).plan.lateness == 0


def test_work_leaves_a_line_that_stops_for_longer_than_the_horizon():
    case = plant([order("W1", 330)], [line("L1", "W", rate=1100), line("L2", "W")])
    plan = again(with_stop(case, 10, 40 * 1440), solve(case, PATIENT), 10).plan
    assert [(a.line, a.end) for a in plan.activities if a.order] == [("L2", 319)]


def test_an_order_that_was_running_gets_its_pin_and_weight_back(tmp_path):
    case = plant([order("W1", 300, line="L1", weight=5, due=400)], [line("L1", "W"), line("L2", "W")])
    first = again(case, solve(case, PATIENT), 100)
    write_case(first.case, tmp_path)
    (row,) = again(with_stop(read_case(tmp_path), 45, 400), first.plan, 50).case.orders
    assert (row.quantity, row.line, row.weight) == (155, "L1", 5)
