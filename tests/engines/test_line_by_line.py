"""Column generation for many jobs, against brute force and an assignment problem."""

import os
import random
from dataclasses import replace

import numpy as np
import pytest
from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

from cpsched.engines.bound import line_by_line, pricing
from cpsched.engines.bound.bundle import Bundle
from cpsched.engines.bound.generation import Generation
from cpsched.engines.bound.layout import Goal
from cpsched.engines.bound.proof import Proof, can_be_priced
from cpsched.engines.construct import construct
from cpsched.engines.cpsat import CpSat
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.run import Budget, Run
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.engines.subsets import solve_by_subsets
from tests import shop_oracle
from tests.engines.support import in_fixed_order
from tests.oracle import brute_force, make_problem

SEEDS = range(int(os.environ.get("CPSCHED_TEST_SEEDS", "30")))


def counted(seconds):
    return Run(Budget(seconds, repeatable=True))


def starting_from(solution, lateness_bound=0):
    incumbent = Incumbent(counted(100))
    incumbent.offer(solution)
    incumbent.bound(lateness_bound, of_lateness=True, by="floor")
    return incumbent


def unrelated_lines(jobs, lines):
    """No setups, dates or weights. Then the job that is k-th from a line's end counts k times."""
    duration = np.random.default_rng(jobs).integers(10, 100, (jobs, lines))
    places = [(line, count) for line in range(lines) for count in range(1, jobs + 1)]
    assignment = SimpleLinearSumAssignment()
    for job in range(len(places)):  # Those beyond the jobs fill the other places.
        for place, (line, count) in enumerate(places):
            assignment.add_arc_with_cost(job, place, count * duration[job, line] if job < jobs else 0)
    assert assignment.solve() == assignment.OPTIMAL
    plain = {"state": [1] * jobs, "family": [0, 0], "family_setup": [[0]]}
    return make_problem(duration, **plain), assignment.optimal_cost()


def test_the_bundle_finds_the_price_at_which_one_line_takes_the_job():
    # It costs 10 on the first line and 4 on the second: any price in between is right.
    nothing, job = np.zeros(1), np.ones(1)
    sequences = [[(line, 0.0, nothing), (line, cost, job)] for line, cost in enumerate([10.0, 4.0])]
    for first in -50.0, 50.0:
        bundle = Bundle(first * job, job, -np.inf * job, 5 * job, [sequences[0][1], sequences[1][0]])
        for line in [0, 1] * 40:
            bundle.take(line, sequences[line])
        assert 4 - 1e-6 <= bundle.centre[0] <= 10 + 1e-6


def assert_holds_and_closes(problem, optimum, seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(pricing, "_GRID_TICKS", rng.choice([10, 40, 600]))
    monkeypatch.setattr(line_by_line, "_PASSES", 6)
    monkeypatch.setattr(line_by_line, "_PASSES_PER_BOUND", 2)
    # The poor start may be later than it need be. The other is not, but takes no heed of setups.
    least_late = solve_by_subsets(replace(problem, setup_weight=0), Budget(120)).solution
    for start in construct(problem), construct(problem, least_late.sequences):
        incumbent, run = starting_from(start, optimum[0]), counted(100)
        proof = Proof(problem, incumbent, run, rng.choice([0.5, 1, 2]))
        proof.come_near(run, 0.5)
        assert problem.fixed_objective <= incumbent.outcome.bound <= optimum[1]
        if start.lateness == optimum[0]:
            proof.close_gap(run)
            assert incumbent.outcome.bound == incumbent.outcome.solution.objective == optimum[1]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_holds_and_a_proof_can_go_on_from_it(seed, monkeypatch):
    problem = in_fixed_order(seed, jobs=6, lines=1 + seed % 3)
    assert_holds_and_closes(problem, brute_force(problem), seed, monkeypatch)


def _shop(seed):
    return shop_oracle.random_shop(seed, jobs=5, lines=1 + seed % 2, moulds=False, crews=False, closes=False)


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if can_be_priced(_shop(seed))])
def test_so_it_does_in_a_shop(seed, monkeypatch):
    assert_holds_and_closes(_shop(seed), shop_oracle.brute_force(_shop(seed)), seed, monkeypatch)


def test_it_comes_near_the_optimum_from_a_poor_start():
    problem, optimum = unrelated_lines(40, 5)
    incumbent = starting_from(construct(problem, [list(range(line, 40, 5)) for line in range(5)]))
    Proof(problem, incumbent, counted(100)).come_near(counted(100), 0.5)
    assert 0.99 * optimum <= incumbent.outcome.bound <= optimum < 0.5 * incumbent.outcome.solution.objective


@pytest.mark.parametrize("seconds", [0, 0.01, 0.1])
def test_a_bound_that_is_cut_short_holds(seconds):
    problem, optimum = unrelated_lines(40, 5)
    incumbent = starting_from(construct(problem))
    Proof(problem, incumbent, counted(100)).come_near(counted(seconds), 1)
    assert incumbent.outcome.bound is None if seconds == 0 else incumbent.outcome.bound <= optimum


def test_it_gives_up_far_below_a_known_bound(monkeypatch):
    monkeypatch.setattr(line_by_line, "_PASSES_PER_BOUND", 1)
    problem, optimum = unrelated_lines(40, 5)
    poor = construct(problem, [list(range(line, 40, 5)) for line in range(5)])
    generation = Generation(Goal(problem, poor, of_lateness=False), lambda bound: None)
    assert not line_by_line.LineByLine(generation, lambda: optimum).raise_relaxed(
        counted(100).budget, optimum
    )
    assert generation.proved() < 0.9 * optimum


def test_the_default_path_proves_seventy_jobs():
    problem, optimum = unrelated_lines(70, 7)
    outcome = Sequencer(CpSat()).sequence(problem, counted(60))
    assert outcome.solution.objective == outcome.bound == optimum
    assert outcome.bound_by in [("column generation",), ("set partition",)]


@pytest.mark.parametrize(
    ("jobs", "lines", "seconds", "fineness"),
    [
        (1000, 100, 5, None),
        (1000, 100, 20, 0.5),
        (1000, 100, 60, 1),
        (1000, 100, 6000, 2),
        (300, 3, 60, 16),  # Long lines need more ticks.
        (1000, 2, 6000, None),  # These would need too much memory.
    ],
)
def test_the_grid_is_as_fine_as_time_and_memory_allow(jobs, lines, seconds, fineness):
    problem = make_problem(np.full((jobs, lines), 60), state=[1] * jobs, family=[0, 0], family_setup=[[10]])
    assert line_by_line.fineness_within(problem, counted(seconds).budget) == fineness
