"""`promise`, `explain` and `whatif` on the plan that the floor has. A quantity is its minutes."""

import csv
import json
import os
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest

from cpsched import (
    InputError,
    Line,
    Mould,
    NoPlanError,
    Options,
    Rate,
    Scenario,
    check,
    explain,
    promise,
    read_case,
    read_plan,
    replan,
    solve,
    whatif,
    write_case,
    write_plan,
)
from cpsched.model.deadlines import overruns
from cpsched.studies.edits import change_order, take_down
from cpsched.studies.explain.outputs import explanation_text
from cpsched.studies.running.executor import Pool, Result
from tests.mixed_plants import mixed_plant
from tests.plant import checked, job
from tests.small_plants import PATIENT, order, outcomes, plant, random_plant

FREE = replace(PATIENT, lines=None)
SEEDS = int(os.environ.get("CPSCHED_TEST_SEEDS", 3))


def by_hand(case, **lines):
    """Each line's orders, one straight after the other. A number is idle time."""
    jobs = []
    for line, names in lines.items():
        now = 0
        for name in names:
            end = now + (name if isinstance(name, int) else int(case.order_named[name].quantity))
            jobs += [] if isinstance(name, int) else [job(line, name, now, now, end)]
            now = end
    return checked(case, *jobs)


@pytest.fixture
def in_process(monkeypatch):
    def run(_, tasks, stop=None):
        return (
            (n, Result(ending="done", value=task.function(*task.arguments))) for n, task in enumerate(tasks)
        )

    monkeypatch.setattr(Pool, "run", run)


def test_explain_first_says_that_the_plan_itself_is_to_blame():
    case = plant(order("a", 10, 10), order("b", 20, 100), lines=2)
    explanation = explain(case, FREE, from_plan=by_hand(case, L1="ba"))
    assert (explanation.plan.late_orders, explanation.conflicts) == (("a",), ())
    first, second, *rest = explanation_text(case, explanation).split("\n")
    assert "later than it need be" in first
    assert second == "  a would end 2026-03-02 00:10 on L1; in this plan it waits behind b"
    assert "proved" not in "".join(rest)
    assert explanation.better.lines == ("L1",)


def test_what_is_late_in_every_plan_gets_a_conflict():
    case = plant(order("a", 10, 5), order("b", 20, 100), order("c", 10, 20))
    worse = explain(case, FREE, from_plan=by_hand(case, L1="bac"))
    assert ([row.order for row in worse.avoidable], worse.conflicts[0].orders) == (["c"], ("a",))
    assert "tardiness of 45 (not the least)" in explanation_text(case, worse)
    assert "tardiness of 5 (proved the least), and leaves a late" in explanation_text(case, worse)
    best = explain(case, FREE, from_plan=by_hand(case, L1="acb"))
    assert best.better is None
    assert "tardiness of 5 (proved the least):" in explanation_text(case, best)


def test_what_a_file_claims_is_not_taken_as_proved():
    case = plant(order("a", 10, 50), order("b", 20, 100))
    plan = by_hand(case, L1="ba")
    forged = replace(plan, products=(replace(plan.products[0], status="optimal", bound=plan.objective),))
    explanation = explain(case, FREE, from_plan=forged)
    assert (explanation.plan.status, explanation.slack[0].minutes) == ("feasible", 20)


def test_a_promise_keeps_to_the_plans_lines_and_moves_only_what_it_must():
    """In the plan a is late, and may stay so. A solver would pull c forward, and put it before d."""
    case = plant(order("a", 10, 5), order("b", 20, 60), order("c", 5), order("d", 50), lines=3)
    answer = promise(case, "R", 25, FREE, from_plan=by_hand(case, L1=["a", "b", 70, "c"], L2=[20, "d"]))
    assert (answer.end, answer.line, answer.proved) == (25, "L2", True)
    assert [str(move) for move in answer.moves] == ["d: ends 5 min later"]
    assert (answer.without_moves.line, answer.without_moves.end) == ("L1", 55)


@pytest.mark.parametrize("seed", range(2 * SEEDS))
def test_a_promise_is_the_earliest_that_the_given_plan_allows(seed):
    case = random_plant(seed, orders=3)
    plan = solve(replace(case, orders=[replace(row, due=None) for row in case.orders]), PATIENT)
    ends = {job.order: job.end for job in plan.activities}
    allowed = {row.order: max(row.due, ends[row.order]) for row in case.orders if row.due}
    answer = promise(case, "A", 20, PATIENT, from_plan=plan)
    harmless = (e for e in outcomes(answer.case, PATIENT.lines) if all(e[o] <= allowed[o] for o in allowed))
    assert (answer.end, answer.proved) == (min(each[answer.order] for each in harmless), True)


def test_a_job_changes_its_line_only_where_the_date_needs_it():
    orders = order("a", 10, 10), order("b", 10), order("c", 5, line="L1")
    case = plant(*orders, lines=2, rates=[Rate("L2", "N", 0)])
    answer = promise(
        case, "N", 20, FREE, colour="Red", from_plan=by_hand(case, L1=["a", 80, "c"], L2=[50, "b"])
    )
    assert (answer.end, [str(move) for move in answer.moves]) == (20, ["a: moves from L1 to L2"])


def test_a_date_that_reshuffles_the_floor_is_named_but_not_promised():
    """To start at once on L1, the order would have to send twelve jobs that are just in time to L2."""
    orders = [order(name, 1, number + 1) for number, name in enumerate("abcdefghijkl")]
    case = plant(*orders, order("z", 1), lines=2, rates=[Rate("L2", "N", 0)])
    plan = by_hand(case, L1="abcdefghijkl", L2=[50, "z"])
    answer = promise(case, "N", 20, FREE, colour="Red", from_plan=plan)
    assert (answer.sooner, answer.bound, answer.proved) == (20, 20, False)
    assert 22 <= answer.end <= 32
    assert len(answer.moves) <= 10


def test_a_promise_is_written_so_that_the_week_goes_on(cli, tmp_path):
    case = plant(order("a", 100, 400), order("b", 200, 500), order("c", 30, 900))
    write_case(case, tmp_path / "case")
    write_plan(case, by_hand(case, L1="cba"), tmp_path / "monday")
    before = read_case(tmp_path / "case"), read_plan(tmp_path / "monday")
    write_plan((later := replan(*before, 40, FREE)).case, later.plan, tmp_path / "0")
    write_case(later.case, tmp_path / "0" / "case")
    for number, (file, end) in enumerate([("plan.xlsx", 240), ("plan.json", 390)]):
        old, new = tmp_path / str(number), tmp_path / str(number + 1)
        asked = "--reference", "R", "--quantity", 50, "--from", old / file, "--out", new, "--json"
        assert json.loads(cli("promise", old / "case", *asked).stdout)["end"] == end
        assert cli("check", new / "case", new / "plan.xlsx").exit_code == 0
    case, plan = read_case(new / "case"), read_plan(new)
    assert [case.due_minute(row) for row in case.orders[-2:]] == [240, 390]
    assert (plan.made, replan(case, plan, 10, FREE).changes) == (later.plan.made, ())
    assert "already an order 'c'" in cli("promise", tmp_path / "case", *asked[:4], "--name", "c").stderr
    assert cli("promise", old / "case", *asked[:6], "--out", old).exit_code == 2


@pytest.mark.parametrize("study", [explain, whatif, partial(promise, reference="R", quantity=1)])
def test_a_plan_of_another_case_is_refused(study):
    case = plant(order("a", 10), lines=2)
    with pytest.raises(InputError, match=r"(?s)not a plan of this case: .*order a.*replan"):
        study(change_order(case, "a", quantity=11), from_plan=by_hand(case, L1="a"))


def test_other_lines_than_the_plans_are_refused():
    case = plant(order("a", 10), lines=2)
    with pytest.raises(InputError, match="the lines are the plan's, L1"):
        explain(case, PATIENT, from_plan=by_hand(case, L1="a"))


@pytest.mark.usefixtures("in_process")
def test_whatif_leaves_the_base_as_it_is_and_compares_ends(tmp_path):
    case = plant(order("a", 10, 25), order("b", 20, 100), lines=2)
    dearer = Scenario("dearer", [lambda case: replace(case, settings=replace(case.settings, setup_weight=9))])
    study = whatif(case, [dearer], FREE, from_plan=by_hand(case, L1="ba"), out=tmp_path, breaking_point=True)
    assert (study.base.status, study.base.plan.late_orders, study.breaking_point.minutes) == (
        "given",
        ("a",),
        15,
    )
    ends = study.scenarios[1].ends
    assert [(row.order, row.delay, row.slack, row.base_slack) for row in ends] == [
        ("a", -20, 15, -5),
        ("b", 10, 70, 80),
    ]
    *_, row = csv.DictReader((tmp_path / "whatif.csv").read_text(encoding="utf-8-sig").splitlines())
    keys = "comparable", "last_end", "last_end_change", "least_slack_change", "later_order_names"
    assert [row[key] for key in keys] == ["no", "2026-03-02 00:30", "0", "20", "b"]


@pytest.mark.usefixtures("in_process")
def test_a_stranded_order_is_listed_and_stays_so_in_later_studies(tmp_path):
    running = Line("L2", Fraction(1000), running_reference="S", running_quantity=5, running_order="r")
    orders = order("a", 10, 5), order("b", 20, 100, "S", mould="M")
    case = plant(*orders, lines=(Line("L1", Fraction(1000)), running), moulds=[Mould("M", lines=("L2",))])
    down = whatif(case, [Scenario("down", [partial(take_down, name="L2")])], FREE, out=tmp_path).scenarios[1]
    assert (down.plan.unplanned_orders, down.objective_change) == (("b", "r"), None)
    assert [row.order for row in down.ends if row.base_end and not row.end] == ["b", "r"]
    assert "b is not planned" in (tmp_path / "whatif.html").read_text(encoding="utf-8")
    assert explain(down.case, FREE, from_plan=down.plan).conflicts[0].orders == ("a",)
    assert whatif(down.case, (), FREE, from_plan=down.plan, breaking_point=True).breaking_point.minutes == -5
    answer = promise(down.case, "R", 7, FREE, from_plan=down.plan)
    assert (answer.end, answer.plan.unplanned_orders) == (17, ("b", "r"))
    assert check(answer.case, answer.plan).valid
    with pytest.raises(InputError, match="new order"):
        promise(down.case, "S", 7, FREE, from_plan=down.plan)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_poor_plan_of_a_mixed_plant(seed):
    """It was made with no regard to the dates."""
    case = mixed_plant(seed)
    quick = Options(time_limit=1, repeatable=True, method="two-phase" if seed % 5 == 4 else "integrated")
    try:
        plan = solve(replace(case, orders=[replace(row, weight=0) for row in case.orders]), quick)
    except NoPlanError:
        return
    explanation = explain(case, quick, from_plan=plan)
    assert explanation.plan.activities == plan.activities
    assert explanation.fixes or not plan.late_orders
    assert explanation.better is None or check(case, explanation.better).valid
    if least := sum(part.lateness_bound for part in explanation.plan.products):
        assert solve(case, replace(quick, lines=plan.lines)).lateness >= least or seed % 5 == 4

    last = case.orders[-1]
    answer = promise(case, last.reference, 120, quick, product=last.product, from_plan=plan)
    assert check(answer.case, answer.plan).valid
    assert answer.bound <= answer.end <= (answer.without_moves or answer).end
    after = overruns(answer.case, answer.plan)
    assert all(after[name] <= max(0, minutes) for name, minutes in overruns(case, plan).items())
    assert not {move.kind for move in answer.moves} & {"added", "dropped", "resized"}
    assert replan(answer.case, answer.plan, 0, quick).changes == ()
