"""Step 2 on every backend, alone and helped by the search, against paper and brute force."""

import os
from functools import cache

import pytest
from ortools.sat.python import cp_model

from cpsched.engines.backend import backend_for
from cpsched.engines.construct import construct
from cpsched.engines.cpsat.strong import model_of
from cpsched.engines.problem import Fixture, Head
from cpsched.engines.run import Budget, Run
from cpsched.engines.scope import Scope
from cpsched.engines.search.walker import Walker
from cpsched.engines.strategy import default_path, sequencer
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.engines.strong.strength import STRONG
from cpsched.model.options import Options
from tests.oracle import brute_force, make_problem, random_crew_problem, random_problem, true_cost

ARMS = {
    "cpsat": Options(search=False),
    "milp": Options(backend="milp", search=False),
    "cpsat basic": Options(formulation="basic", one_call=True),
    "milp basic": Options(backend="milp", formulation="basic", one_call=True),
    "cpsat+search": Options(),
    "milp+search": Options(backend="milp"),
    "default": Options(),
}
SEEDS = int(os.environ.get("CPSCHED_TEST_SEEDS", 40))
# The slowest arm only joins the search and the MILP, and other arms take each of those through every seed.
TRIALS = [(arm, seed) for arm in ARMS for seed in range(SEEDS * 2 // 5 if arm == "milp+search" else SEEDS)]


@pytest.fixture(params=ARMS)
def arm(request, monkeypatch):
    if request.param.endswith("+search"):  # By default, so few jobs are solved before the search begins.
        monkeypatch.setattr(default_path, "TINY_JOBS", 0)
        monkeypatch.setattr(sequencer, "MOST_JOBS", 0)
    return request.param


@pytest.fixture
def solve(arm):
    options = ARMS[arm]
    engines = Sequencer(backend_for(options), options.search, options.one_call)
    return lambda problem, **run: engines.sequence(problem, Run(Budget(120), **run))


@pytest.fixture
def annealed(monkeypatch):
    """The walker of each round of annealing."""
    walkers, cool = [], Walker.cool

    def noted(walker, *arguments):
        walkers.append(walker)
        cool(walker, *arguments)

    monkeypatch.setattr(Walker, "cool", noted)
    return walkers


def test_short_jobs_go_first(solve):
    outcome = solve(make_problem([[30], [10], [20]]))
    assert outcome.optimal
    assert outcome.solution.sequences == ((1, 2, 0),)
    assert outcome.solution.objective == 10 + 30 + 60


def test_a_minute_of_lateness_outweighs_any_objective(solve):
    outcome = solve(make_problem([[1000], [1]], due=[1000, 5000], weight=[1, 50]))
    assert outcome.solution.cost == (0, 1000 + 50 * 1001)


def test_a_stop_waits_for_a_job_and_its_purge(solve):
    # The job runs 10-60, the purge 60-100, and the stop takes the last minute of its window.
    problem = make_problem([[50]], family_setup=[[0, 10], [40, 0]], fixtures=(Fixture(0, 80, 100, 30),))
    assert solve(problem).solution.cost == (0, 60 + 130)


def test_a_job_that_cannot_clear_the_stop_follows_it(solve):
    problem = make_problem([[51]], family_setup=[[0, 10], [40, 0]], fixtures=(Fixture(0, 80, 100, 30),))
    assert solve(problem).solution.cost == (0, 110 + 171)


def test_a_job_may_bridge_a_long_setup(solve):
    # From the head, state 1 costs 100 directly, and 1 + 1 by way of state 2.
    setups = [[0, 100, 1], [0, 0, 100], [0, 1, 0]]
    outcome = solve(make_problem([[5], [20]], family_setup=setups, setup_weight=3))
    assert outcome.solution.cost == (0, 21 + 27 + 3 * 2)


def test_stops_may_change_places(solve):
    fixtures = Fixture(0, 0, 50, 40), Fixture(0, 0, 60, 5)
    assert solve(make_problem([[100]], fixtures=fixtures)).solution.objective == 5 + 45 + 145


def test_no_setup_starts_before_the_line_opens(solve):
    problem = make_problem([[5]], family_setup=[[0, 10], [0, 0]], heads=(Head(opens=100),))
    assert solve(problem).solution.objective == 115


def test_a_frozen_jobs_setup_waits_for_the_line_to_open(solve):
    # After the stop, the frozen job's setup would run 95-105. So the stop follows it: purge 120-125.
    fixtures = Fixture(0, 100, 100, 20, state=1), Fixture(0, 0, 300, 10)
    heads = (Head(state=1, opens=95),)
    problem = make_problem([[500]], family_setup=[[0, 10], [5, 0]], heads=heads, fixtures=fixtures)
    assert solve(problem).solution.cost == (0, 120 + 135 + 645)


@cache
def optimum_of(seed, moves=False):
    """Worked out once for all arms."""
    return brute_force(random_problem(seed, moves=moves))


@pytest.mark.parametrize(("arm", "seed"), TRIALS, indirect=["arm"])
def test_agrees_with_brute_force(arm, solve, annealed, seed):
    moves = seed % 4 == 0
    problem = random_problem(seed, moves=moves)
    outcome = solve(problem)
    assert outcome.solution.cost == true_cost(problem, outcome.solution) == optimum_of(seed, moves)
    assert (outcome.lateness_bound, outcome.bound) == outcome.solution.cost
    if arm.endswith("+search"):
        assert annealed or construct(problem).cost == outcome.solution.cost


@pytest.mark.parametrize("seed", range(8))
def test_lateness_alone(solve, seed):
    problem = random_problem(100 + seed)
    outcome = solve(problem, lateness_only=True)
    assert outcome.lateness_bound == outcome.solution.lateness == optimum_of(100 + seed)[0]


@pytest.mark.parametrize("seed", range(12))
def test_the_default_path_agrees_with_brute_force_where_the_search_runs(seed):
    problem = random_problem(200 + seed, jobs=7, lines=3, moves=seed % 3 == 0)
    outcome = Sequencer(backend_for(Options())).sequence(problem, Run(Budget(120), workers=2))
    assert outcome.optimal
    assert outcome.solution.cost == true_cost(problem, outcome.solution) == brute_force(problem)


@pytest.mark.parametrize("seed", range(20))
def test_a_hint_is_a_whole_solution_of_the_model(seed):
    problem = random_crew_problem(seed) if seed % 2 else random_problem(seed, moves=True)
    solution = backend_for(Options()).sequence(problem, Run(Budget(120))).solution
    built = model_of(Scope(problem, start=solution, strength=STRONG))
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    if solution is None:
        assert solver.solve(built.model) == cp_model.INFEASIBLE
        return
    built.hint(solution)
    assert len(built.model.proto.solution_hint.vars) == len(built.model.proto.variables)
    assert solver.solve(built.model) == cp_model.OPTIMAL
    assert (solver.value(built.lateness), solver.value(built.objective)) == solution.cost
