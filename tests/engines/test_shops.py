"""Calendars, moulds and setups by line, in every engine, against brute force."""

import os
import random
from dataclasses import replace

import numpy as np
import pytest
from ortools.sat.python import cp_model

from cpsched.engines import hours
from cpsched.engines.bound.floor import lateness_floor, objective_floor
from cpsched.engines.bound.proof import Proof
from cpsched.engines.bound.recombination import recombined
from cpsched.engines.construct import construct
from cpsched.engines.cpsat import CpSat
from cpsched.engines.cpsat.strong import model_of
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import Fixture, Head
from cpsched.engines.relaxation import earliest_ends, only
from cpsched.engines.resources import Hold, Moulds
from cpsched.engines.run import Budget, Run
from cpsched.engines.scope import Scope
from cpsched.engines.search.layout import lay_out_plant
from cpsched.engines.search.walker import Round, Walker
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.engines.stretches import has_fixed_order
from cpsched.engines.strong.strength import STRONG
from cpsched.engines.subsets import solve_by_subsets
from cpsched.engines.timing import columns_of, horizon, timed
from cpsched.engines.waits import without_waits
from cpsched.model.open_time import ALWAYS, WEEK, open_in
from tests.oracle import make_problem
from tests.shop_oracle import brute_force, random_clock, random_shop, true_cost

SEEDS = range(int(os.environ.get("CPSCHED_TEST_SEEDS", "40")))
DAYS = open_in([(0, 100), (200, 300), (400, WEEK - 100)], 0)
ALONE = {"moulds": False, "crews": False, "closes": False}


def annealed(problem):
    start = construct(problem)
    walker = Walker(problem, lay_out_plant(problem, start), 0)
    walker.load(start.sequences)
    walker.cool(Round(30_000, hot=3000, cold=5, penalty=3), Budget(100, repeatable=True))
    return walker.best()


def in_days(duration, **given):
    heads = (Head(clock=1, plant_clock=1),) * len(duration[0])
    return make_problem(duration, **{"heads": heads, "clocks": (ALWAYS, DAYS), **given})


ONE_MOULD = {"state": [1, 1], "family_setup": [[0, 10], [0, 0]]}
ON_PAPER = {
    # It works 100 and 50 minutes, so it ends at 250, which is 150 on the plant clock.
    "a job pauses": (in_days([[150]], due=[200]), (50, 150)),
    # The setup takes 90 to 100 and 200 to 210.
    "a setup pauses": (
        in_days([[90], [5]], family_setup=[[0, 0, 99], [0, 0, 20], [0, 99, 0]]),
        (0, 90 + 115),
    ),
    # The job cannot span the stop, and follows it. The stop's end reads 100.
    "a stop in closed time": (in_days([[150]], fixtures=(Fixture(0, 120, 120, 30),)), (0, 100 + 250)),
    # The second line mounts the mould once the first has done: 10 + 20, then 10 + 30 more.
    "one copy": (
        make_problem([[20, 0], [0, 30]], **ONE_MOULD, resources=(Moulds((-1, 0), (1,)),)),
        (0, 30 + 70),
    ),
    "two copies": (
        make_problem([[20, 0], [0, 30]], **ONE_MOULD, resources=(Moulds((-1, 0), (2,)),)),
        (0, 30 + 40),
    ),
    # The first line carries its mould on, and so holds it while it waits for the release.
    "a mounted mould": (
        make_problem(
            [[20, 0], [0, 30]],
            **ONE_MOULD,
            release=[50, 0],
            heads=(Head(state=1), Head()),
            resources=(Moulds((-1, 0), (1,)),),
        ),
        (0, 70 + 110),
    ),
    # It would hold the mould from 0 to 30, so it is mounted once that is back.
    "a repair": (
        make_problem(
            [[20]],
            state=[1],
            family_setup=[[0, 10], [0, 0]],
            resources=(Moulds((-1, 0), (1,), (Hold(29, 50, 0),)),),
        ),
        (0, 80),
    ),
    "a table by line": (
        make_problem(
            [[20, 20]], family_setup=[[[0, 30], [0, 0]], [[0, 5], [0, 0]]], heads=(Head(), Head(table=1))
        ),
        (0, 25),
    ),
}


@pytest.mark.parametrize(("problem", "cost"), ON_PAPER.values(), ids=ON_PAPER)
def test_on_paper(problem, cost):
    outcome = CpSat().sequence(problem, Run(Budget(120)))
    assert outcome.optimal
    assert outcome.solution.cost == annealed(problem).cost == brute_force(problem) == cost


def test_packed_clocks_read_as_the_clocks_do():
    rng = random.Random(0)
    clocks = (ALWAYS, random_clock(rng), open_in([(50, 90), (WEEK + 10, WEEK + 17)], 5000))
    packed, given = (
        hours.pack(clocks),
        np.array([*range(700), *(rng.randrange(40 * WEEK) for _ in range(900))]),
    )
    for number, time in enumerate(clocks):
        for name in "worked_by", "start_of":
            true = list(map(getattr(time, name), given.tolist()))
            assert [getattr(hours, name)(packed, number, value) for value in given.tolist()] == true
            assert getattr(hours, f"{name}_each")(time, given).tolist() == true


@pytest.mark.parametrize("seed", SEEDS)
def test_solvers_agree_with_brute_force(seed):
    problem = random_shop(seed)
    optimum, searched = brute_force(problem), annealed(problem)
    for search in False, True:
        outcome = Sequencer(CpSat(), search).sequence(problem, Run(Budget(120)))
        assert outcome.infeasible == (optimum is None)
        if optimum is not None:
            assert outcome.optimal
            assert outcome.solution.cost == true_cost(problem, outcome.solution) == optimum
            assert true_cost(problem, without_waits(problem, outcome.solution)) == optimum
            assert problem.fits_resources(outcome.solution)
    if searched is not None:
        assert searched.cost == true_cost(problem, searched) >= optimum
        assert max(searched.end) <= horizon(problem)
        assert_is_a_whole_hint(problem, searched)


def assert_is_a_whole_hint(problem, solution):
    built, solver = model_of(Scope(problem, start=solution, strength=STRONG)), cp_model.CpSolver()
    built.hint(solution)
    assert len(built.model.proto.solution_hint.vars) == len(built.model.proto.variables)
    solver.parameters.fix_variables_to_their_hinted_value, solver.parameters.num_workers = True, 1
    assert solver.solve(built.model) == cp_model.OPTIMAL
    assert (solver.value(built.lateness), solver.value(built.objective)) == solution.cost


@pytest.mark.parametrize("seed", SEEDS)
def test_bounds_hold_and_proofs_close(seed):
    problem = random_shop(seed, jobs=5, lines=1 + seed % 2, **ALONE)
    if seed % 3 == 0:  # Like jobs with no release, where Smith's order is relied on.
        problem = replace(problem, state=np.ones(5, np.int64), release=problem.release * 0)
    optimum = brute_force(problem)
    exact = solve_by_subsets(problem, Budget(120)).solution
    assert exact.cost == optimum
    assert lateness_floor(problem) <= optimum[0]
    assert objective_floor(problem, optimum[0]) <= optimum[1]
    assert (earliest_ends(problem)[range(5), exact.line[:5]] <= exact.end[:5]).all()
    assert brute_force(only(problem, [0, 1, 2], [])[0])[0] <= optimum[0]
    if all(has_fixed_order(problem, line) for line in range(problem.num_lines)):
        incumbent = Incumbent(Run(Budget(120)))
        incumbent.offer(construct(problem))
        for of_lateness in True, False:
            run = Run(Budget(120), lateness_only=of_lateness)
            proof = Proof(problem, incumbent, run)
            proof.raise_bound(run, set)
            proof.close_gap(run)
        outcome = incumbent.outcome
        assert outcome.solution.cost == (outcome.lateness_bound, outcome.bound) == optimum


@pytest.mark.parametrize("count", [5, 100])
def test_lines_are_recombined_without_a_clash_of_moulds(count):
    """The two long jobs share a mould."""
    problem = make_problem([[30, 30]] * 2 + [[5, 5]] * 2, state=[1, 1, 2, 2])
    shared = replace(problem, resources=(Moulds((-1, 0, -1, -1, -1), (1,)),))
    poor = timed(problem, [[0, 1, 2, 3], []])
    others = timed(problem, [[2, 0], [3, 1]]), timed(problem, [[2, 0, 1], [3]])
    columns = [column for each in others for column in columns_of(problem, each)]
    assert recombined(problem, poor, columns, count, Run(Budget(120))).objective == 5 + 35 + 5 + 35
    found = recombined(shared, poor, columns, 100, Run(Budget(120)))
    assert true_cost(shared, found) == (0, 5 + 35 + 65 + 5)
