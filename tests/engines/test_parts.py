"""The greedy start, and solvers at work on parts of it."""

from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

from cpsched.engines.construct import construct
from cpsched.engines.cpsat import CpSat
from cpsched.engines.greedy import greedy
from cpsched.engines.holdings import fitted
from cpsched.engines.milp import Milp
from cpsched.engines.outcome import Outcome
from cpsched.engines.parts.choice import WAYS, Chooser
from cpsched.engines.parts.part import Freed, Part
from cpsched.engines.problem import Fixture
from cpsched.engines.resources import Moulds
from cpsched.engines.run import Budget, Run
from cpsched.engines.strategy.alone import in_parts
from cpsched.engines.timing import timed
from tests.oracle import make_problem, random_problem
from tests.shop_oracle import random_shop, true_cost


def test_the_greedy_start_puts_a_job_beside_its_like():
    # By due date the states go 1, 2, 1. The last job is the shortest, and saves a setup by going first.
    setups = [[0, 10, 10], [0, 0, 10], [0, 10, 0]]
    problem = make_problem([[20], [90], [5]], state=[1, 2, 1], due=[500, 600, 700], family_setup=setups)
    assert construct(problem).sequences == ((0, 1, 2),)
    assert greedy(problem, Budget(60)).sequences == ((2, 0, 1),)


def test_the_greedy_start_makes_no_job_late_to_save_time():
    problem = make_problem([[100], [1]], due=[100, 900], fixtures=(Fixture(0, 100, 100, 50),))
    assert greedy(problem, Budget(60)).sequences == ((0, 2, 1),)


@pytest.mark.parametrize("seconds", [0, 0.005, 60])
@pytest.mark.parametrize("seed", range(10))
def test_the_greedy_start_is_a_whole_solution_however_little_time_it_has(seed, seconds):
    problem = replace(random_shop(seed, jobs=12), resources=())
    solution = greedy(problem, Budget(seconds, repeatable=True), np.random.default_rng(seed))
    assert sorted(sum(solution.sequences, ())) == list(range(problem.num_nodes))
    assert solution.cost == true_cost(problem, solution)


@pytest.mark.parametrize("backend", [CpSat(), Milp()], ids=lambda backend: backend.name)
@pytest.mark.parametrize("seed", range(6))
def test_a_part_gives_the_best_order_that_keeps_what_is_held(backend, seed):
    problem = replace(random_problem(seed, jobs=6, lines=1), fixtures=())
    start = timed(problem, [range(6)])
    part = Part(problem, start, Freed([[1, 2], [4]], [0]))
    found = backend.improve(part.problem, Run(Budget(120)), Outcome(part.start), part.held)
    orders = [
        order
        for order in permutations(range(6))
        if (1, 2) in pairwise(order) and order.index(0) < order.index(3) < order.index(5)
    ]
    assert found.optimal
    assert part.put_into(start, found.solution).cost == min(timed(problem, [order]).cost for order in orders)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(8))
def test_each_way_frees_blocks_of_the_solution_on_their_own_lines(seed, way):
    problem = random_problem(seed, jobs=20, lines=1 + seed % 4)
    solution = construct(problem)
    blocks, lines = way(Chooser(problem, solution, np.random.default_rng(seed)), 2 + seed)
    jobs = [job for block in blocks for job in block]
    neighbours = {pair for nodes in solution.sequences for pair in pairwise(nodes)}
    assert 0 < len(jobs) == len(set(jobs))
    assert all(job < problem.num_jobs and solution.line[job] in lines for job in jobs)
    assert all(pair in neighbours for block in blocks for pair in pairwise(block))


def test_parts_on_other_lines_add_up():
    problem = make_problem([[20, 0], [10, 0], [0, 40], [0, 30]])
    latest = start = timed(problem, [[0, 1], [2, 3]])
    for line, job in (0, 1), (1, 3):
        part = Part(problem, start, Freed([[job]], [line]))
        found = CpSat().improve(part.problem, Run(Budget(120)), Outcome(part.start), part.held)
        latest = part.put_into(latest, found.solution)
    assert latest.objective == 10 + 30 + 30 + 70


@pytest.mark.parametrize("seed", range(3))
def test_a_shop_is_improved_in_parts_with_its_resources_kept(seed):
    problem = replace(random_shop(seed, jobs=12, moulds=True, crews=seed == 0, closes=False), fixtures=())
    first = fitted(problem, construct(problem), Budget(60))
    outcome = in_parts(problem, CpSat(), Run(Budget(1, repeatable=True)), construct(problem))
    assert outcome.solution.cost == true_cost(problem, outcome.solution) < first.cost
    assert problem.fits_resources(outcome.solution)
    assert set(outcome.solution.found_by) == {"CP-SAT"}


def test_a_job_that_waits_for_its_mould_goes_behind_the_stop_that_it_would_delay():
    # The first line has the mould until 110. The second job then runs from 120, and the stop is at 60.
    problem = make_problem(
        [[100, 0], [0, 30]],
        state=[1, 1],
        family_setup=[[0, 10], [0, 0]],
        fixtures=(Fixture(1, 60, 60, 20),),
        resources=(Moulds((-1, 0), (1,)),),
    )
    found = fitted(problem, timed(problem, [[0], [1, 2]]), Budget(60))
    assert (found.sequences, found.end) == (((0,), (2, 1)), (110, 150, 80))


@pytest.mark.parametrize("seed", range(20))
def test_what_is_fitted_keeps_to_every_resource(seed):
    problem = random_shop(seed, jobs=10, moulds=True, closes=False)
    if (found := fitted(problem, construct(problem), Budget(60))) is not None:
        assert found.cost == true_cost(problem, found)
    else:
        assert problem.fixtures or problem.crews or problem.mould_of[problem.head_state].max() >= 0


def test_a_part_that_stands_apart_waits_for_the_mould_that_another_line_keeps():
    # The first line has the mould until 110, so the second makes its other job first, from 10 to 60.
    problem = make_problem(
        [[100, 0], [0, 30], [0, 50]],
        state=[1, 1, 2],
        family_setup=[[0, 10, 10], [0, 0, 10], [0, 10, 0]],
        resources=(Moulds((-1, 0, -1), (1,)),),
    )
    start = fitted(problem, timed(problem, [[0], [1, 2]]), Budget(60))
    part = Part(problem, start, Freed([[1], [2]], [1]), apart=True)
    found = CpSat().improve(part.problem, Run(Budget(120)), Outcome(part.start), part.held).solution
    assert (start.end, part.put_into(start, found).end) == ((110, 150, 210), (110, 150, 60))
