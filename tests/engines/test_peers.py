"""The routing solver and CP Optimizer. `test_pyjobshop` has the third peer."""

from dataclasses import replace

import numpy as np
import pytest

from cpsched import InputError, NoPlanError, Options, check
from cpsched.engines import peers
from cpsched.engines.parameters import check_solver_options, solver_version
from cpsched.engines.problem import Fixture, Head
from cpsched.engines.resources import Crews, Moulds
from cpsched.engines.run import Budget, Run, Watcher
from cpsched.engines.timing import timed
from cpsched.model.open_time import ALWAYS, open_in
from cpsched.planner import make_plan
from cpsched.studies.generate import Recipe, generate
from tests import shop_oracle
from tests.oracle import brute_force, make_problem, random_problem, true_cost

both = pytest.mark.parametrize("name", ["routing", "cpoptimizer"])


def peer(name):
    if not peers.is_installed(name):
        pytest.skip(f"{name} is not installed")
    return peers.peer_for(name)


def briefly(**given):
    return Run(Budget(0.1, repeatable=True), **given)


@pytest.mark.parametrize("seed", range(12))
def test_cp_optimizer_proves_what_brute_force_finds(seed):
    problem = random_problem(seed, moves=seed % 2)
    outcome = peer("cpoptimizer").sequence(problem, Run(Budget(60)))
    assert (
        true_cost(problem, outcome.solution)
        == (outcome.lateness_bound, outcome.bound)
        == brute_force(problem)
    )


@pytest.mark.parametrize("seed", range(8))
def test_routing_finds_the_best_of_a_few_jobs_and_claims_nothing(seed):
    problem = random_problem(seed)
    problem = replace(problem, heads=tuple(replace(head, opens=0) for head in problem.heads))
    outcome = peer("routing").sequence(problem, briefly())
    assert true_cost(problem, outcome.solution) == brute_force(problem)
    assert (outcome.lateness_bound, outcome.bound) == (problem.fixed_lateness, None)


@both
@pytest.mark.parametrize("seed", range(3))
def test_setups_by_line(name, seed):
    problem = shop_oracle.random_shop(seed, moulds=False, crews=False, calendars="none", closes=False)
    problem = replace(problem, move_price=0, heads=tuple(replace(head, opens=0) for head in problem.heads))
    assert peer(name).sequence(problem, briefly()).solution.cost == shop_oracle.brute_force(problem)


@both
def test_a_release_holds_on_the_slower_line_too(name):
    """Job 1 would end at 110 on line 1, not at the 101 that its quickest line suggests."""
    problem = make_problem([[5, 0], [1, 10]], release=[100, 100])
    outcome = peer(name).sequence(problem, briefly(), timed(problem, [[0], [1]]))
    assert outcome.solution.cost == (0, 101 + 106)


@both
def test_its_plan_passes_the_check_and_its_calls_are_logged(name):
    case, calls = generate(Recipe(orders=8, lines=2)), []
    given = {"routing:use_full_propagation": True, "cpoptimizer:SearchType": "restart"}
    options = Options(time_limit=1, repeatable=True, one_call=True, lines="all", solver_options=given)
    plan = make_plan(case, options, backend=peer(name), solver_log=calls.append)
    assert not check(case, plan).violations
    set_to = ("use_full_propagation", True) if name == "routing" else ("SearchType", "Restart")
    assert (calls[-1].solver, calls[-1].version) == (name, solver_version(name))
    assert set_to in calls[-1].parameters.items() and "earch" in calls[-1].log


@both
def test_it_stops_when_told_and_keeps_what_it_found(name):
    problem, budget = make_problem(np.random.default_rng(0).integers(1, 99, (25, 3))), Budget(3600)
    start = timed(problem, [range(25), [], []])

    class Canceller(Watcher):
        def found(self, lateness, objective):
            if objective < start.objective:
                budget.cancel()

    outcome = peer(name).sequence(problem, Run(budget, watcher=Canceller()), start)
    assert true_cost(problem, outcome.solution) < start.cost and not outcome.optimal


def test_a_case_past_the_free_edition_has_no_plan():
    try:
        peer("cpoptimizer").sequence(make_problem(np.ones((150, 4))), briefly())
    except NoPlanError as error:
        assert "free edition refuses 150 jobs on 4 lines" in str(error)
    else:
        pytest.skip("this is a full edition")


@pytest.mark.parametrize(
    ("name", "given", "named"),
    [
        ("cpoptimizer", {"resources": (Crews(copies=1), Moulds((-1, 0), (1,)))}, "(?s)crews.*moulds"),
        ("routing", {"heads": (Head(clock=1),), "clocks": (ALWAYS, open_in([(0, 60)], 0))}, "a calendar"),
        ("routing", {"move_price": 5, "home_line": [0]}, "move_price"),
        ("routing", {"heads": (Head(opens=50),), "fixtures": (Fixture(0, 10, 20, 5),)}, "available_from"),
    ],
)
def test_it_refuses_what_it_does_not_model(name, given, named):
    with pytest.raises(InputError, match=named):
        peer(name).refuse_unsupported(make_problem([[3]], **given))


@pytest.mark.parametrize(
    ("name", "option", "message"),
    [
        ("routing", {"guided_local_search_lambda_coefficient": -1}, "refuses"),
        ("routing", {"local_search_operators.use_twoopt": "BOOL_TRUE"}, "use_two_opt"),
        ("cpoptimizer", {"OptimalityTolerance": 9}, "prove what is false"),
    ],
)
def test_a_bad_option_is_refused(name, option, message):
    peer(name)
    with pytest.raises(InputError, match=message):
        check_solver_options(option, [name])


def test_a_missing_peer_says_what_to_install(monkeypatch):
    monkeypatch.setattr(peers, "find_spec", lambda package: None)
    assert peers.is_installed("routing")
    with pytest.raises(InputError, match="pip install cplex docplex"):
        peers.peer_for("cpoptimizer")
