"""Beam search for the least lateness, held to brute force at any prices, width and grid."""

import random

import numpy as np
import pytest

from cpsched.engines.bound.beam import Beam
from cpsched.engines.bound.lateness import Relaxation
from cpsched.engines.bound.networks import Grid, like_lines
from cpsched.engines.cpsat import CpSat
from cpsched.engines.run import Budget, Run
from cpsched.engines.strategy.default_path import default_path
from tests import shop_oracle
from tests.engines.test_lateness_bound import SEEDS, late_problem, least_lateness
from tests.oracle import make_problem


@pytest.mark.parametrize("seed", SEEDS)
def test_a_wide_beam_proves_the_optimum_and_no_narrow_one_passes_it(seed):
    problem, rng = late_problem(seed, most_lines=3), random.Random(seed)
    optimum = least_lateness(problem)
    for tick in (1, 1, 4, 16):
        grid = Grid(rng.choice([rng.randint(0, 120), 400]), tick, by_family=rng.random() < 0.7)
        prices = np.array([rng.uniform(-5, rng.choice([10, 300])) for _ in range(problem.num_jobs)])
        beam = Beam(problem, Relaxation(problem, like_lines(problem), grid), prices)
        for width in 1, 3:
            assert beam.search(width, optimum + 50, Budget(100)).lateness_bound <= optimum
        found = beam.search(3000, optimum + 1, Budget(100))
        assert found.lateness_bound == shop_oracle.true_cost(problem, found.solution)[0] == optimum
        none_better = beam.search(3000, optimum, Budget(100))
        assert (none_better.solution, none_better.lateness_bound) == (None, optimum)


def test_the_default_path_proves_a_long_late_line():
    """All 40 jobs are due at once, so Smith's order is best; each change of reference takes 5 minutes."""
    rng = random.Random(1)
    jobs = [(rng.randint(1, 60), rng.randint(1, 9)) for _ in range(40)]
    problem = make_problem(
        [[minutes] for minutes, _ in jobs],
        weight=[weight for _, weight in jobs],
        due=[0] * 40,
        family_setup=np.full((41, 41), 5),
    )
    end = optimum = 0
    for minutes, weight in sorted(jobs, key=lambda job: (job[0] + 5) / job[1]):
        end += 5 + minutes
        optimum += weight * end
    outcome = default_path(problem, CpSat(), Run(Budget(3, repeatable=True), lateness_only=True), None)
    assert outcome.lateness_bound == outcome.solution.lateness == optimum
