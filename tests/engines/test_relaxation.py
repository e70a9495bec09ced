from dataclasses import replace

import numpy as np
import pytest

from cpsched.engines.cpsat.conflicts import refute
from cpsched.engines.problem import NEVER
from cpsched.engines.relaxation import earliest_ends, only
from cpsched.engines.run import Budget, Run
from tests.oracle import brute_force, make_problem, random_problem


def with_deadlines(problem, jobs):
    """Only these jobs keep their dates, and all lateness counts."""
    return replace(
        problem,
        due=np.where(np.isin(range(problem.num_jobs), list(jobs)), problem.due, NEVER),
        weight=np.ones_like(problem.weight),
        heads=tuple(replace(head, lateness=0) for head in problem.heads),
    )


def test_a_job_that_is_left_out_still_bridges_a_long_setup():
    problem = make_problem([[10], [3]], family_setup=[[0, 100, 1], [0, 0, 0], [0, 2, 0]])
    assert only(problem, [0], [])[0].setup(0, 0, 1) == 1 + 3 + 2


@pytest.mark.parametrize("seed", range(30))
def test_relaxations_are_never_harder(seed):
    problem = with_deadlines(random_problem(seed, jobs=4), [0, 1])
    assert brute_force(only(problem, [0, 1], [])[0])[0] <= brute_force(problem)[0]
    ends_at = brute_force(with_deadlines(replace(problem, due=np.zeros(4, np.int64)), [0]))[0]
    assert earliest_ends(problem)[0].min() <= ends_at


@pytest.mark.parametrize("seed", range(25))
def test_a_core_cannot_be_on_time(seed):
    """Each job has a date that it might meet alone, which leaves the work to CP-SAT."""
    problem = random_problem(seed, jobs=4)
    problem = with_deadlines(replace(problem, due=earliest_ends(problem).min(axis=1) + seed), range(4))
    run = Run(Budget(60))
    refutation = refute(problem, run)
    assert (refutation is not None) == (brute_force(problem)[0] > 0)
    if refutation:
        assert brute_force(with_deadlines(problem, refutation.core(run)))[0] > 0


def test_the_core_leaves_out_a_job_with_room_to_spare():
    run = Run(Budget(60))
    assert refute(make_problem([[10], [10], [10]], due=[15, 15, 99]), run).core(run) == {0, 1}
