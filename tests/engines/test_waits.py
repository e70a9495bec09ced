"""Waits that cost nothing are taken out, and nothing else changes."""

from dataclasses import replace

import pytest

from cpsched.engines.construct import construct
from cpsched.engines.problem import Fixture
from cpsched.engines.resources import Crews
from cpsched.engines.timing import timed
from cpsched.engines.waits import without_waits
from tests.oracle import make_problem, random_problem, true_cost


def test_jobs_of_weight_0_move_into_the_gap_before_a_stop():
    problem = make_problem([[30], [30], [80]], weight=[0, 0, 0], fixtures=(Fixture(0, 70, 70, 500),))
    solution = without_waits(problem, timed(problem, [[3, 0, 1, 2]]))
    assert sorted(solution.end[:3]) == [30, 60, 650]


def test_a_setup_takes_the_crew_as_soon_as_it_is_free():
    problem = make_problem([[5, 0], [0, 5]], weight=[1, 0], family_setup=[[0, 20, 20], [0] * 3, [0] * 3])
    problem = replace(problem, resources=(Crews(copies=1),))
    assert without_waits(problem, timed(problem, [[0], [1]], [0, 9000])).end == (25, 45)


@pytest.mark.parametrize("seed", range(30))
def test_the_solution_is_no_worse(seed):
    problem = random_problem(seed, jobs=8)
    first = construct(problem)
    solution = without_waits(problem, first)
    assert solution.cost == true_cost(problem, solution) <= first.cost
