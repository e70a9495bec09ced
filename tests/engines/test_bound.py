"""No bound may pass the optimum that brute force finds, from however poor a solution it starts."""

import os
import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from cpsched.engines.bound import generation, pool, pricing, proof
from cpsched.engines.bound.floor import lateness_floor, objective_floor
from cpsched.engines.bound.layout import Goal, Prices, lay_out_tracks
from cpsched.engines.bound.pricer import Pricer
from cpsched.engines.construct import construct
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import NEVER, Fixture, Head
from cpsched.engines.run import Budget, Run
from cpsched.engines.timing import latest_ends
from tests.engines.support import in_fixed_order
from tests.oracle import brute_force, line_cost, make_problem, random_problem

SEEDS = range(int(os.environ.get("CPSCHED_TEST_SEEDS", 60)))


def test_floor_on_paper():
    # Two equal lines, jobs of 10, 10, 20 and 20: the optimum, 80, less rounding; and two references to enter.
    problem = make_problem(
        [[10, 10], [10, 10], [20, 20], [20, 20]],
        state=[1, 1, 2, 2],
        family=[0] * 3,
        family_setup=[[7]],
        setup_weight=100,
    )
    assert 1400 + 75 <= objective_floor(problem) <= 1400 + 80 + 4 * 7


def test_floor_counts_the_purge_before_a_stop():
    problem = make_problem(
        [[10]],
        family_setup=[[0, 60], [240, 0]],
        heads=(Head(state=1),),
        fixtures=(Fixture(0, 500, 600, 50),),
        setup_weight=10,
    )
    assert objective_floor(problem) == 10 + 550 + 10 * 240


def test_floor_sees_that_dark_work_needs_a_second_line():
    # Three dark jobs of 100 are due at 260; one line is dark, and the other takes 60 minutes to become so.
    heads = Head(state=1), Head()
    problem = make_problem(
        [[100, 100]] * 3,
        state=[1] * 3,
        due=[260] * 3,
        family_setup=[[0, 60], [240, 0]],
        heads=heads,
        setup_weight=1000,
    )
    assert objective_floor(problem) < 1000
    assert 60_000 < objective_floor(problem, lateness=0) <= 60_000 + 100 + 160 + 200


def test_floor_sees_that_a_reference_needs_further_lines():
    # Each line has time for two of its five jobs, and the one that has the reference stops after one.
    problem = make_problem(
        [[100] * 4] * 5,
        state=[1] * 5,
        due=[250] * 5,
        family=[0, 0],
        family_setup=[[10]],
        heads=(Head(state=1), Head(), Head(), Head()),
        fixtures=(Fixture(0, 110, 110, 500, weight=0),),
        setup_weight=1000,
    )
    assert objective_floor(problem) // 1000 == 10
    assert objective_floor(problem, lateness=0) // 1000 == 10 + 2 * 10


@pytest.mark.parametrize("seed", SEEDS)
def test_the_floor_holds_where_few_references_have_tight_dates(seed):
    problem, rng = random_problem(seed, jobs=4, lines=2 + seed % 2), random.Random(seed)
    state = np.array([rng.choice(problem.state[[0, 0, 1]]) for _ in problem.state])
    problem = replace(problem, state=state, weight=0 * problem.weight + 1, setup_weight=10_000)
    problem = replace(problem, due=np.array(construct(replace(problem, setup_weight=0)).end[:4]))
    lateness, objective = brute_force(problem)
    assert objective_floor(problem, lateness) <= objective


def test_lateness_floor_sees_more_work_than_the_lines_can_do():
    assert lateness_floor(make_problem([[60, 60]] * 4, due=[100] * 4)) == 20


@pytest.mark.parametrize("seed", range(3 * len(SEEDS)))
def test_floors_hold(seed):
    problem = random_problem(seed, moves=seed % 5 == 0)
    lateness, objective = brute_force(problem)
    assert lateness_floor(problem) <= lateness
    assert objective_floor(problem, lateness) <= objective
    assert objective_floor(problem) <= brute_force(replace(problem, due=problem.due * 0 + NEVER))[1]


@pytest.mark.parametrize("seed", SEEDS)
def test_relaxed_pricing_is_below_every_sequence_at_any_prices(seed):
    problem, rng = in_fixed_order(seed, jobs=5), random.Random(seed)
    goal = Goal(problem, construct(problem), of_lateness=False)
    latest = latest_ends(problem, *goal.best.cost)
    prize, rebate = (np.array([rng.uniform(low, 600) for _ in range(5)]) for low in (-50, 0))
    prices = Prices(1.0, rng.choice([0.0, 2.5]), prize, rebate * (seed % 3 > 0))
    tracks = lay_out_tracks(goal, rng.choice([3, 20, 600]))
    for line, pricer in enumerate(Pricer.for_tracks(tracks, 5)):
        head, fixtures, costs = problem.heads[line], problem.line_fixtures[line], []
        for count in range(len(fixtures), len(fixtures) + 6):
            for nodes in permutations([*np.flatnonzero(problem.duration[:, line]), *fixtures], count):
                cost = set(fixtures) <= set(nodes) and line_cost(problem, line, nodes)
                if (
                    cost
                    and line_cost(replace(problem, due=latest, weight=latest * 0 + 1), line, nodes)[0]
                    == head.lateness
                ):
                    paid = sum(prize[node] for node in nodes if node < 5)
                    costs.append(
                        cost[1] - head.objective + prices.lateness * (cost[0] - head.lateness) - paid
                    )
        assert pricer.relax(prices) <= min(costs) + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_a_proof_from_a_poor_start_ends_at_the_optimum(seed, monkeypatch):
    # Coarse grids, narrow searches and short lists bring out, on six jobs, what large problems meet.
    rng = random.Random(seed)
    monkeypatch.setattr(pricing, "_GRID_TICKS", rng.choice([10, 40, 600]))
    width = rng.choice([2, 200])
    for module in (generation, pricing):
        monkeypatch.setattr(module, "FIRST_WIDTH", width)
    monkeypatch.setattr(pool, "_FEW_ENOUGH", 3)
    problem = in_fixed_order(seed, jobs=6, lines=rng.randint(2, 3))
    optimum = brute_force(problem)
    incumbent = Incumbent(Run(Budget(120)))
    incumbent.offer(construct(problem))
    incumbent.bound(problem.fixed_lateness, of_lateness=True, by="floor")
    for of_lateness in (True, False):
        run = Run(Budget(120), lateness_only=of_lateness)
        monkeypatch.setattr(proof, "_FIRST_LISTED", 6000 if of_lateness else rng.choice([8, 6000]))
        prover = proof.Proof(problem, incumbent, run)
        prover.raise_bound(run, set)
        assert incumbent.bound_on(of_lateness) <= optimum[not of_lateness]
        prover.close_gap(run)
        assert (
            incumbent.bound_on(of_lateness)
            == incumbent.outcome.solution.cost[not of_lateness]
            == optimum[not of_lateness]
        )
