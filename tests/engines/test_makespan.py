"""Lateness, then the makespan, then the objective: every engine is held to brute force."""

import os
import random
from dataclasses import replace

import numpy as np
import pytest

from cpsched.engines.bound.floor import makespan_floor
from cpsched.engines.bound.makespan import raise_makespan_bound
from cpsched.engines.construct import construct
from cpsched.engines.cpsat import CpSat
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.milp import Milp
from cpsched.engines.milp.model import unsupported_rules
from cpsched.engines.peers.rules import refuse_rules
from cpsched.engines.problem import NEVER, Fixture, Head
from cpsched.engines.resources import NO_MOULD, Moulds
from cpsched.engines.run import Budget, Run
from cpsched.engines.search.rounds import Search
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.engines.stretches import has_fixed_order
from cpsched.model.errors import InputError
from tests import oracle, shop_oracle
from tests.oracle import make_problem

SEEDS = range(int(os.environ.get("CPSCHED_TEST_SEEDS", 18)))


def random_problem(seed):
    """Plants and shops, with every rule. A third have no dates, so that the makespan comes first."""
    if seed % 2:
        problem = shop_oracle.random_shop(seed, jobs=4, lines=2)
    else:
        problem = oracle.random_problem(seed, jobs=4, lines=2, moves=seed % 8 == 0)
    if seed % 3 == 0:
        weight = problem.weight.clip(min=random.Random(seed).randint(0, 1))
        problem = replace(problem, due=np.full(problem.num_jobs, NEVER), weight=weight)
    return problem


def figures(problem, solution):
    lateness, objective = shop_oracle.true_cost(problem, solution)
    ends = [end for end, state in zip(solution.end, problem.node_state, strict=True) if state]
    assert (solution.lateness, solution.makespan, solution.objective) == (lateness, max(ends), objective)
    return lateness, max(ends), objective


def solved(problem, backend, **how):
    return Sequencer(backend, by_makespan=True, **how).sequence(problem, Run(Budget(60)))


@pytest.mark.parametrize("seed", SEEDS)
def test_each_backend_proves_what_brute_force_finds(seed):
    problem = random_problem(seed)
    best = shop_oracle.brute_force(problem, by_makespan=True)
    for backend in [CpSat(), *[Milp()] * (not unsupported_rules(problem))]:
        how = [{}, {"search": False}, {"search": False, "one_call": True}][seed // 3 % 3]
        outcome = solved(problem, backend, **how)
        if best is None:
            assert outcome.infeasible
        else:
            assert figures(problem, outcome.solution) == best and outcome.optimal
            assert (outcome.lateness_bound, outcome.makespan_bound, outcome.bound) == best


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_reaches_the_least_makespan_and_no_bound_passes_it(seed):
    problem = replace(random_problem(seed), resources=())
    best = shop_oracle.brute_force(problem, by_makespan=True)
    short, run = replace(problem, objective_is_makespan=True), Run(Budget(0.1, repeatable=True))
    incumbent = Incumbent(run)
    incumbent.offer(construct(short))
    raise_makespan_bound(short, incumbent, Budget(0.05, repeatable=True))
    assert max(makespan_floor(problem), incumbent.outcome.bound or 0) <= best[1]
    Search(short, construct(short), incumbent, run).improve(run)
    assert incumbent.outcome.solution.cost >= best[:2]
    if all(has_fixed_order(problem, line) for line in range(problem.num_lines)):
        assert incumbent.outcome.solution.cost == best[:2]


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed % 2])
def test_the_search_prices_the_makespan_with_crews_and_moulds(seed):
    problem = random_problem(seed)
    short, run = replace(problem, objective_is_makespan=True), Run(Budget(0.05, repeatable=True))
    incumbent = Incumbent(run)
    Search(short, construct(short), incumbent, run).improve(run)
    best, found = shop_oracle.brute_force(problem, by_makespan=True), incumbent.outcome.solution
    if found is not None:
        assert found.cost >= best[:2]
        assert found.objective == max(np.array(found.end)[problem.node_state > 0])


@pytest.mark.parametrize("backend", [CpSat, Milp])
def test_on_paper(backend):
    """The least sum of ends is 2 + 4 + 2 + 8. To end at 6, the long job needs a line alone: 2 + 4 + 6 + 6."""
    problem = make_problem([[2, 2], [2, 2], [2, 2], [6, 6]])
    assert figures(problem, Sequencer(backend()).sequence(problem, Run(Budget(60))).solution) == (0, 8, 16)
    assert figures(problem, solved(problem, backend()).solution) == (0, 6, 18)


def test_a_stop_and_a_running_order_are_no_jobs_but_a_frozen_job_is():
    heads = Head(), Head(free_at=50)
    problem = make_problem([[3, 3]], heads=heads, fixtures=(Fixture(0, 20, 20, 10),))
    assert solved(problem, CpSat()).makespan_bound == 3
    problem = make_problem([[3, 3]], heads=heads, fixtures=(Fixture(0, 20, 20, 10, state=1),))
    assert solved(problem, CpSat()).makespan_bound == 30


def test_shortest_paths_see_the_setups_that_the_floor_does_not():
    """Two lines share 12 jobs of 10 minutes, each after a setup of 5: 6 x 15."""
    problem = make_problem([[10, 10]] * 12, family_setup=np.full((13, 13), 5), objective_is_makespan=True)
    incumbent = Incumbent(Run(Budget(1)))
    incumbent.offer(construct(problem))
    raise_makespan_bound(problem, incumbent, Budget(1, repeatable=True))
    assert (makespan_floor(problem), incumbent.outcome.bound) == (60, 90)


def test_the_floor_knows_that_a_mould_is_on_one_line_at_a_time():
    problem = make_problem([[10, 10, 10]] * 3, resources=(Moulds((NO_MOULD, 0, 0, NO_MOULD), (1,)),))
    assert makespan_floor(problem) == 20


def test_peers_refuse_it():
    with pytest.raises(InputError, match="cannot model the goal makespan"):
        refuse_rules("A peer", make_problem([[1]], objective_is_makespan=True))
