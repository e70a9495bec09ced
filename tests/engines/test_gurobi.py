"""Gurobi, on problems that its size-limited licence takes, and on one that it does not."""

import sys

import numpy as np
import pytest

from cpsched import InputError, NoPlanError, Options, check, solve
from cpsched.engines.milp import Milp
from cpsched.engines.milp.gurobi import TOO_LARGE
from cpsched.engines.parameters.gurobi import environment
from cpsched.engines.run import Budget, Run, Watcher
from cpsched.engines.strong.strength import BASIC
from cpsched.engines.timing import timed
from cpsched.planner.balancing import balance
from cpsched.studies.generate import Recipe, generate
from tests.oracle import brute_force, make_problem, random_problem, true_cost

GUROBI = {"backend": "milp", "solver": "gurobi"}


@pytest.fixture
def gurobi():
    pytest.importorskip("gurobipy")
    return Milp("gurobi")


@pytest.mark.parametrize("seed", range(20))
def test_it_proves_what_brute_force_finds(gurobi, seed):
    problem = random_problem(seed, moves=seed % 2)
    outcome = gurobi.sequence(problem, Run(Budget(60), seed=2**31 - 1 - seed))
    assert (
        true_cost(problem, outcome.solution)
        == (outcome.lateness_bound, outcome.bound)
        == brute_force(problem)
    )


def test_both_steps_agree_with_cp_sat(gurobi):
    case = generate(Recipe(orders=4, lines=2))
    assert balance(case, Options(**GUROBI)).products[0].max_load == balance(case).products[0].max_load
    plan = solve(case, Options(**GUROBI, one_call=True, lines="all"))
    assert plan.status == "optimal" and not check(case, plan).violations
    assert plan.objective == solve(case, Options(one_call=True, lines="all")).objective


def test_it_hands_over_plans_as_it_goes_and_can_be_interrupted(gurobi):
    problem, budget = make_problem(np.random.default_rng(0).integers(1, 99, (18, 2))), Budget(3600)
    start, calls = timed(problem, [range(18), []]), []

    class Canceller(Watcher):
        def found(self, lateness, objective):
            budget.cancel()

    run = Run(budget, watcher=Canceller(), solver_log=calls.append)
    outcome = Milp("gurobi", BASIC).sequence(problem, run, start)  # Strong is too large for the licence.
    assert true_cost(problem, outcome.solution) < start.cost
    assert f"MIP start with objective {start.objective}" in calls[-1].log


def test_a_repeatable_run_gives_the_same_plan(gurobi):
    problem = random_problem(3, jobs=12, lines=2)
    first, second = (gurobi.sequence(problem, Run(Budget(0.3, repeatable=True))) for _ in range(2))
    assert first == second


def test_a_model_past_the_licence_proves_nothing_and_is_told_of_once(gurobi):
    problem, notices = make_problem(np.ones((50, 2))), []
    start = timed(problem, [range(50), []])
    outcome = gurobi.sequence(problem, Run(Budget(5, repeatable=True), notify=notices.append), start)
    if not notices:
        pytest.skip("this is a full licence")
    assert (outcome.solution, outcome.bound, outcome.infeasible) == (start, None, False)
    options = Options(**GUROBI, one_call=True, time_limit=5, repeatable=True, lines="all")
    try:
        told = solve(generate(Recipe(orders=60, lines=2, colours=1)), options).notices
    except NoPlanError as error:
        told = str(error).splitlines()
    assert told.count(TOO_LARGE) == 1


def test_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(InputError, match=r"pip install gurobipy.*--solver scip"):
        environment()


def test_it_says_that_there_is_no_licence(gurobi, monkeypatch, tmp_path):
    (tmp_path / "gurobi.lic").write_text("nothing")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    with pytest.raises(InputError, match="no valid licence"):
        environment()
