"""Small cases that once got a wrong answer. All start on 2026-03-02 at 06:00. A quantity is its minutes."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from cpsched import (
    InputError,
    Options,
    check,
    explain,
    promise,
    read_case,
    read_plan,
    read_scenarios,
    replan,
    solve,
    whatif,
)
from tests.cli.support import spare_processes

ANSWERS = Path(__file__).with_name("answers")
PATIENT = Options(time_limit=60, workers=1)


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    spare_processes(monkeypatch)


def case(name):
    return read_case(ANSWERS / name)


def again(name, now, edited=None):
    old = solve(case(name), PATIENT)
    result = replan(case(edited or name), old, now, PATIENT)
    assert check(result.case, result.plan).valid
    return result


def times(plan):
    return [(a.line, a.order or a.kind, a.start, a.end) for a in plan.activities]


@pytest.fixture(params=["knows its case", "is of format 1"])
def unedited(request):
    """Re-plans without an edit, from a plan that can tell so and from one that cannot."""

    def unedited(name, now):
        old = solve(case(name), PATIENT)
        old = old if request.param == "knows its case" else replace(old, case_checksums=())
        return replan(case(name), old, now, PATIENT)

    return unedited


def test_nothing_runs_on_a_line_that_is_down():
    plan = again("down", 240, "down-edited").plan
    assert all(start >= 1440 - 240 for line, _, start, _ in times(plan) if line == "L1")
    assert sorted(a.quantity for a in plan.activities) == [100, 1760]


def test_a_running_order_goes_on_where_the_old_plan_knew_of_the_closure():
    old, edited = solve(case("down-edited"), PATIENT), case("down-edited")
    edited = replace(edited, orders=(*edited.orders, replace(edited.orders[0], order="B")))
    assert ("L1", "running", 0, 1760) in times(replan(edited, old, 240, PATIENT).plan)


def test_a_stop_pushed_to_the_next_shift_stays(unedited):
    """A runs from 540 to 1340, and the purge waits for the shift at 1440."""
    result = unedited("noedit-shift", 960)
    assert times(result.plan) == [("L1", "A", 0, 380), ("L1", "maintenance", 720, 960)]
    assert result.plan.activities[0].quantity == 380


def test_a_stop_pushed_by_a_pushed_stop_stays(unedited):
    """The stops run from 610 to 1090 and to 1150, and A after a setup of 10."""
    result = unedited("noedit-refused", 660)
    assert [end + 660 for *_, end in times(result.plan)] == [1090, 1150, 1260]
    assert result.changes == ()


def test_a_planned_stop_does_not_make_up_for_a_breakdown():
    """A has run from 0 to 100, from 400 to 610, and from 1090 until now."""
    plan = again("lost", 1100, "lost-edited").plan
    assert [(a.order, a.quantity) for a in plan.activities] == [("A", 600 - 320), ("B", 601)]


def test_a_repaired_line_is_used():
    plan = again("repaired", 30, "repaired-edited").plan
    assert (plan.late_orders, plan.lines) == ((), ("L1", "L2"))


@pytest.mark.parametrize("with_a_new_order", [False, True])
def test_a_frozen_row_stays(with_a_new_order):
    edited = case("unfrozen")
    edited = replace(
        edited, orders=(*edited.orders, replace(edited.orders[0], order="B"))[: 2 + with_a_new_order]
    )
    result = replan(edited, solve(case("unfrozen"), PATIENT), 50, PATIENT)
    assert ("L1", "F", 2950, 3050) in times(result.plan)
    assert [row.order for row in result.case.jobs if row.frozen] == ["F"]


def test_an_open_order_can_be_raised_to_its_old_total(cli, tmp_path):
    first, second, third = (tmp_path / name for name in "123")
    cli("solve", ANSWERS / "more", "--out", first)
    cli("replan", ANSWERS / "more", "--from", first / "plan.json", "--now", 300, "--out", second)
    arguments = ("replan", second / "case", "--from", second / "plan.json", "--now", 10, "--out", third)
    old_book = cli(*arguments, "--orders", ANSWERS / "more" / "orders.csv")
    assert (old_book.exit_code, "300 is left" in old_book.stderr) == (2, True)
    orders = second / "case" / "orders.csv"
    orders.write_bytes(orders.read_bytes().replace(b",300,", b",600,"))
    assert "set it back to 300" in cli(*arguments).stderr
    assert sum(a.quantity for a in read_plan(third / "plan.json").activities) == 600 - 10


def test_a_case_without_the_plans_orders_is_refused():
    with pytest.raises(InputError, match="none of the plan's orders"):
        replan(replace(case("lost"), orders=case("frozen").orders[:1]), solve(case("lost"), PATIENT), 10)


def test_an_outage_stays_where_it_is():
    plan = whatif(case("outage"), read_scenarios(ANSWERS / "outage.toml"), PATIENT).scenarios[1].plan
    assert [(a.start, a.end) for a in plan.activities if a.kind == "maintenance"] == [(500, 1000)]
    assert sum(a.quantity or 0 for a in plan.activities) == 700


@pytest.mark.parametrize("backend", ["cpsat", "milp"])
def test_a_frozen_jobs_setup_waits_for_its_line(backend):
    """After a stop, F would need a setup of 10 from 295. So it goes first, and A follows at once."""
    plan = solve(case("frozen"), replace(PATIENT, backend=backend))
    assert times(plan) == [("L1", "F", 300, 400), ("L1", "A", 400, 450), ("L1", "maintenance", 460, 480)]


def test_jobs_of_weight_0_do_not_wait():
    plan = solve(case("weight0"), PATIENT)
    assert plan.late_orders == ()
    assert plan.activities[-1].end == 369 + 592 + 467 + 537 + plan.total_setup


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("crew-proof", ("L1", "L3")),
        ("crew-open", ("L1", "L4")),
        ("crew-noplan", ("L2",)),
        ("closed", ("L2",)),
    ],
)
def test_the_lines_are_well_chosen(name, lines):
    explanation = explain(case(name), PATIENT)
    assert (explanation.plan.lines, explanation.plan.late_orders, explanation.conflicts) == (lines, (), ())
    assert explanation.plan.products[0].lines_proved


def test_a_promise_does_not_wait_for_a_closed_line():
    answer = promise(case("closed"), "w", 100, PATIENT)
    assert (answer.line, answer.end) == ("L2", 10 + 101)


def test_the_rest_of_a_cut_job_follows_the_first_stop():
    """A pallet of 12 takes 120 minutes, and the line runs from 0 to 480, from 1440 to 1920, and so on."""
    plan = solve(case("split-rest"), PATIENT)
    assert [(a.quantity, a.end) for a in plan.activities if a.order] == [(48, 480), (24, 1680)]
    assert explain(case("split-rest"), PATIENT).plan.late_orders == ()
    answer = promise(case("split-rest"), "R1", 12, PATIENT)
    assert check(answer.case, answer.plan).valid
    assert (answer.plan.late_orders, answer.end, answer.proved) == ((), 120, True)  # A then makes 36 and 36.


def test_the_breaking_point_allows_for_splitting(cli, tmp_path):
    """Two halves end at minute 501, and the order is due at 1200."""
    result = cli("whatif", ANSWERS / "split-break", "--breaking-point", "--json", "--out", tmp_path)
    point = json.loads(result.stdout)["breaking_point"]
    assert (point["minutes"], point["proved"]) == (699, True)


def test_a_plan_that_could_be_cut_otherwise_is_not_called_optimal():
    (plan,) = solve(case("split-break"), PATIENT).products
    assert (plan.status, plan.bound) == ("feasible", None)


def test_highs_finds_the_true_optimum():
    plan = solve(case("highs"), replace(PATIENT, backend="milp", solver="highs", lines="all"))
    assert (plan.status, plan.objective) == ("optimal", 18_360)


def test_a_stop_fits_out_of_turn(cli):
    assert cli("validate", ANSWERS / "seven-stops").exit_code == 0
    (moved,) = [
        a for a in solve(case("seven-stops"), PATIENT).activities if 90 <= a.start <= 100 and not a.order
    ]
    assert moved.end - moved.start == 60


@pytest.mark.parametrize("command", ["validate", "solve"])
def test_a_setup_longer_than_any_shift_is_named(cli, tmp_path, command):
    result = cli(command, ANSWERS / "long-setup", *(["--out", tmp_path] if command == "solve" else []))
    assert result.exit_code == 2
    assert "240-minute change from 'R1' to 'R2'" in result.stderr
    assert "longest shift has 210 minutes" in result.stderr


def test_a_case_with_no_plan_still_opens_and_can_be_asked_about(cli, tmp_path):
    scenarios = tmp_path / "scenarios.toml"
    scenarios.write_text('[[scenario]]\nname = "no order"\ncancel_order = "B"\n', encoding="utf-8")
    study = whatif(case("long-setup"), read_scenarios(scenarios), PATIENT)
    assert [result.status for result in study.scenarios] == ["no plan", "optimal"]


def test_a_solver_without_the_milp_is_noted(cli, tmp_path):
    result = cli("solve", ANSWERS / "closed", "--solver", "highs", "--out", tmp_path)
    assert (result.exit_code, "--backend milp" in result.stderr) == (0, True)
