"""The bound on lateness by shortest paths, held to brute force at any prices and on any grid."""

import os
import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from cpsched.engines.bound import lateness
from cpsched.engines.bound.ascent import Ascent
from cpsched.engines.bound.lateness import LatenessBound, Relaxation
from cpsched.engines.bound.networks import Grid, like_lines
from cpsched.engines.construct import construct
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import Fixture, Head
from cpsched.engines.run import Budget, Run
from tests import oracle, shop_oracle
from tests.oracle import make_problem

SEEDS = range(int(os.environ.get("CPSCHED_TEST_SEEDS", 40)))


def late_problem(seed, most_lines=2):
    """A plant or a shop with every rule but resources; most have tight dates, and some have like lines."""
    rng = random.Random(seed)
    if seed % 2:
        problem = replace(
            shop_oracle.random_shop(seed, jobs=4, lines=rng.randint(1, most_lines)), resources=()
        )
    else:
        problem = oracle.random_problem(seed, jobs=4 + (seed % 4 == 0), lines=rng.randint(1, most_lines))
    if rng.random() < 0.8:
        problem = replace(problem, due=np.array([rng.randint(-5, 70) for _ in problem.due]))
    if rng.random() < 0.3:  # Setups that are longer than jobs make detours pay.
        problem = replace(problem, duration=-(-problem.duration // 6))
    if rng.random() < 0.2:
        duration = np.repeat(problem.duration.max(axis=1, keepdims=True), problem.num_lines, axis=1)
        problem = replace(
            problem, duration=duration, heads=problem.heads[:1] * problem.num_lines, fixtures=()
        )
    return problem


def lateness_by_jobs(problem, line):
    """For each set of jobs that the line can make, the least lateness, without its head's."""
    least, fixtures = {}, set(problem.line_fixtures[line])
    for count in range(problem.num_nodes + 1):
        for nodes in permutations(problem.nodes_on(line), count):
            if fixtures <= set(nodes) and (cost := shop_oracle.line_cost(problem, line, nodes)):
                jobs, late = frozenset(nodes) - fixtures, cost[0] - problem.heads[line].lateness
                least[jobs] = min(late, least.get(jobs, late))
    return least


def least_lateness(problem):
    least = {frozenset(): problem.fixed_lateness}
    for line in range(problem.num_lines):
        own = lateness_by_jobs(problem, line)
        pairs = [(a | b, least[a] + own[b]) for a in least for b in own if not a & b]
        least = dict(sorted(pairs, key=lambda pair: -pair[1]))
    return least[frozenset(range(problem.num_jobs))]


def bound_of(problem, seconds=0.05):
    run = Run(Budget(seconds, repeatable=True), lateness_only=True)
    incumbent = Incumbent(run)
    incumbent.offer(construct(problem))
    LatenessBound(problem, incumbent, construct(problem)).raise_within(run.budget)
    return incumbent.outcome.lateness_bound


@pytest.mark.parametrize("seed", SEEDS)
def test_no_prices_and_no_grid_pass_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(lateness, "_FEW_JOBS", seed % 8)
    problem, rng = late_problem(seed), random.Random(seed)
    optimum, budget = least_lateness(problem), Budget(100, repeatable=True)
    assert bound_of(problem) <= optimum
    for tick in (1, 2, rng.randint(3, 30)):
        grid = Grid(rng.choice([rng.randint(0, 120), 400]), tick, by_family=rng.random() < 0.7)
        relaxation = Relaxation(problem, like_lines(problem), grid)
        ascent = Ascent(np.array([rng.uniform(-20, 300) for _ in problem.due]), np.ones(problem.num_jobs))
        ascent.begin_at(ascent.point, relaxation.at(ascent.point, budget)[1], 50)
        for _ in range(25):
            value, slope = relaxation.at(ascent.point, budget)
            assert problem.fixed_lateness + value <= optimum
            ascent.step(slope)


def test_like_lines_on_paper():
    # Six jobs of 10, all due at 10, on two lines: two end at 20, and two at 30.
    problem = make_problem([[10, 10]] * 6, due=[10] * 6)
    assert like_lines(problem) == {0: 2}
    assert bound_of(problem) == 2 * 10 + 2 * 20


def test_a_stop_and_its_purge_on_paper():
    # The job would end at 50, but the purge of 20 leaves no time before the stop: it runs from 105 to 155.
    problem = make_problem(
        [[50]],
        due=[50],
        family_setup=[[0, 5], [20, 0]],
        heads=(Head(state=1),),
        fixtures=(Fixture(0, 60, 60, 40),),
    )
    assert bound_of(problem) == 105


def test_setups_of_each_pair_on_paper():
    # Jobs 0 and 1 follow each other for nothing, but the third takes 30: the ends are 10, 20 and 60.
    setups = [[0, 0, 0, 30], [0, 0, 0, 30], [0, 0, 0, 30], [0, 30, 30, 0]]
    assert bound_of(make_problem([[10]] * 3, due=[0] * 3, family_setup=setups)) == 90


def test_huge_weights_do_not_overflow():
    for weight in (10**6, 10**12, 10**15):
        problem = make_problem([[100]] * 3, due=[0] * 3, weight=[weight] * 3)
        assert bound_of(problem) <= 600 * weight
