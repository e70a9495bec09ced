"""Which engine a plan and its bounds are credited to."""

import json
from dataclasses import replace
from typing import get_args

import pytest
from openpyxl import load_workbook

from cpsched import (
    Options,
    Recipe,
    Stop,
    check,
    generate,
    promise,
    read_plan,
    replan,
    retime,
    solve,
    write_plan,
)
from cpsched.cli.summary import summary
from cpsched.engines.cpsat import CpSat
from cpsched.engines.outcome import Outcome
from cpsched.engines.run import Budget, Run
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.engines.timing import timed
from cpsched.files.plans.json_format import plan_from_json, plan_to_json
from cpsched.model.case import Product
from cpsched.model.engine_names import Engine
from tests.oracle import make_problem
from tests.plant import checked, job, line, order, plant
from tests.test_mixed_rules import SEEDS, solved

QUICK = Options(time_limit=5, repeatable=True, lines="all")
GIVEN, GREEDY, CPSAT = ("given plan",), ("greedy start",), ("CP-SAT",)
# The greedy start takes these as they come, which is best only if the short one is first.
SHORT_FIRST, LONG_FIRST = [order("W1", 10), order("W2", 90)], [order("W1", 90), order("W2", 10)]


def finders(plan):
    return [part.found_by for part in plan.products]


def all_credits(plan):
    return [(part.found_by, part.bound_by, part.lateness_bound_by) for part in plan.products]


def on_one_line(orders, **given):
    return plant(orders, [line("L1", "W")], **given)


def test_of_equal_solutions_and_bounds_the_first_keeps_the_credit():
    solution = timed(make_problem([[10], [20]]), [[0, 1]])
    first, second = Outcome(solution, 3, 30).credited("annealing"), Outcome(solution, 3, 35).credited("scip")
    both = first.merged(second)
    assert both.solution.found_by == both.lateness_bound_by == ("annealing",)
    assert both.bound_by == ("scip",)
    assert Outcome(solution).credited("scip").bound_by == Outcome().bounded_by(second).bound_by == ()


def test_groups_of_lines_keep_their_own_finders():
    problem = make_problem([[10, 0], [90, 0], [0, 90], [0, 10]])
    start = timed(problem, [[0, 1], [2, 3]]).credited("annealing")
    outcome = Sequencer(CpSat(), search=False).sequence(problem, Run(Budget(60)), start)
    assert outcome.solution.sequences == ((0, 1), (3, 2))
    assert outcome.solution.found_by == ("annealing", "CP-SAT")


@pytest.mark.parametrize(
    ("options", "name"),
    [({}, "CP-SAT"), ({"backend": "milp"}, "scip"), ({"backend": "milp", "solver": "highs"}, "highs")],
)
def test_a_solver_is_the_finder_only_if_it_betters_its_start(options, name):
    options = replace(QUICK, **options)
    assert finders(solve(on_one_line(SHORT_FIRST), options)) == [GREEDY]
    plan = solve(on_one_line(LONG_FIRST), options)
    assert finders(plan) == [(name,)]
    assert finders(solve(on_one_line(LONG_FIRST), options, start_from=plan)) == [GIVEN]


def test_each_bound_has_its_own_engine():
    """Either order alone is on time, so only a solver sees that one must be late."""
    (part,) = solve(on_one_line([order("W1", 50, due=50), order("W2", 50, due=50)]), QUICK).products
    assert part.lateness_bound == 50
    assert part.lateness_bound_by
    (part,) = solve(on_one_line([order("W1", 50, due=20)]), QUICK).products
    assert (part.lateness_bound, part.lateness_bound_by) == (30, ("floor",))
    assert solve(on_one_line(SHORT_FIRST), QUICK).products[0].lateness_bound_by == ()


def test_products_that_share_a_crew_keep_their_own_finders():
    orders = [replace(each, product="A") for each in SHORT_FIRST]
    orders += [order("W3", 90, product="B"), order("W4", 10, product="B")]
    case = plant(orders, [line("L1", "W", product="A"), line("L2", "W", product="B")], setup_crews=1)
    assert finders(solve(case, QUICK)) == [GREEDY, CPSAT]


def test_a_cut_at_a_stop_is_credited_beside_the_sequence():
    stop, sizes = Stop("L1", 100, 160, 0), Product("", 10, 1000)
    case = on_one_line([order("W1", 150)], maintenance=[stop], products=[sizes], split_at_stops=True)
    plan = solve(case, QUICK)
    assert sum(activity.kind == "order" for activity in plan.activities) == 2
    assert all_credits(plan) == [(("greedy start", "splitting"), (), ())]


def test_an_edit_leaves_no_credit_behind():
    case = on_one_line(LONG_FIRST)
    plan = solve(case, QUICK)
    assert all_credits(retime(case, plan).plan) == all_credits(check(case, plan).plan) == all_credits(plan)
    swapped = checked(case, job("L1", "W1", 0, 0, 90), job("L1", "W2", 90, 90, 100)).activities
    edited = replace(plan, products=(replace(plan.products[0], activities=swapped),))
    assert all_credits(check(case, edited).plan) == [(GIVEN, (), ())]
    assert all_credits(retime(case, edited, plan).plan) == [(GIVEN, (), ())]
    assert finders(replan(case, plan, 5, QUICK).plan) == [GIVEN]


def test_a_promise_credits_a_given_plan_only_if_there_is_one():
    case = on_one_line(LONG_FIRST)
    assert "given plan" not in finders(promise(case, "W", 200, QUICK).plan)[0]
    answer = promise(case, "W", 200, QUICK, from_plan=solve(case, QUICK))
    assert finders(answer.plan) == [("given plan", "insertion")]


def test_every_output_has_the_credits(tmp_path):
    case = on_one_line(LONG_FIRST)
    (part,) = (plan := solve(case, QUICK)).products
    plan = replace(plan, products=(replace(part, found_by=("annealing", "scip"), bound_by=("floor",)),))
    words = "found by annealing, scip; bound by floor"
    assert f"  engines    {words}\n" in summary(plan, [])
    write_plan(case, plan, tmp_path)
    assert all_credits(read_plan(tmp_path / "plan.json")) == all_credits(plan)
    assert f"Engines: {words}." in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"Engines: {words}." in [row[0] for row in load_workbook(tmp_path / "plan.xlsx")["Summary"].values]
    assert all_credits(retime(case, tmp_path / "plan.xlsx").plan) == all_credits(plan)

    older = json.loads(json.dumps(plan_to_json(plan)))
    for key in ("found_by", "bound_by", "lateness_bound_by"):
        del older["products"][0][key]
    assert plan_from_json(older) == plan
    assert all_credits(plan_from_json(older)) == [((), (), ())]
    assert "engines" not in summary(plan_from_json(older), [])


@pytest.mark.parametrize("seed", SEEDS)
def test_with_every_rule_mixed_in_each_claim_has_an_engine(seed):
    for part in solved(seed)[1].products:
        assert bool(part.found_by) or not part.lines
        assert bool(part.bound_by) == (part.bound is not None)
        assert bool(part.lateness_bound_by) == (part.lateness_bound > 0)
        assert {*part.found_by, *part.bound_by, *part.lateness_bound_by} <= set(get_args(Engine))
        assert not {"given plan", "floor", "column generation"}.intersection(part.found_by)


def test_the_search_finds_and_column_generation_proves():
    """Too many jobs for CP-SAT to go first, longest first, and with setups that the floor cannot see."""
    orders = [order(f"{'WBYR'[number % 4]}{number}", 200 - 17 * number) for number in range(9)]
    (part,) = solve(plant(orders, [line("L1", "W"), line("L2", "B")]), QUICK).products
    assert (part.status, part.found_by) == ("optimal", ("annealing",))
    assert part.bound_by in [("column generation",), ("set partition",)]


@pytest.mark.parametrize(("backend", "name"), [("cpsat", "CP-SAT"), ("milp", "the MILP")])
def test_one_call_says_when_the_model_is_too_large_and_credits_no_solver(backend, name):
    case = generate(Recipe(orders=300, tightness=0), seed=1)
    plan = solve(case, Options(backend=backend, one_call=True, lines="all", time_limit=120))
    assert f"the whole model is too large for {name}, and was not built" in plan.notices
    assert (plan.products[0].found_by, plan.bound) == (("greedy start",), None)
