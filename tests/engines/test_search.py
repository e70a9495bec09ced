from dataclasses import replace

import numba
import numpy as np
import pytest

from cpsched.engines.construct import construct
from cpsched.engines.run import Budget
from cpsched.engines.search.anneal import load
from cpsched.engines.search.apply_edits import commit
from cpsched.engines.search.edit_cost import price, price_exactly
from cpsched.engines.search.layout import lay_out_plant, lay_out_roster, lay_out_walk
from cpsched.engines.search.moves import propose
from cpsched.engines.search.walker import Round, Walker
from tests import shop_oracle
from tests.oracle import brute_force, line_cost, random_problem, true_cost


@numba.njit(_nrt=False, no_cfunc_wrapper=True)  # As kernels are, which is quicker to compile.
def make_a_move(plant, walk, predicted):
    """Carries out a random move, and notes for each line the quick and the exact price."""
    sides = propose(plant, walk)
    for side in range(sides):
        edit = walk.edits[side]
        possible = price(plant, walk, side, False)
        predicted[side, 0], predicted[side, 1], predicted[side, 2] = edit.line, edit.lateness, edit.objective
        if possible != price_exactly(plant, walk, side):
            return -1
        if not possible:
            return 0
        predicted[side, 3], predicted[side, 4] = edit.lateness, edit.objective
    for side in range(sides):
        commit(plant, walk, side)
    return sides


def line_costs(problem, walk):
    sizes = walk.rows["count"][:-1]
    sequences = [walk.slots["node"][line, 1 : size + 1].tolist() for line, size in enumerate(sizes)]
    assert sorted(node for nodes in sequences for node in nodes) == list(range(problem.num_nodes))
    cost = shop_oracle.line_cost if problem.lines_close else line_cost
    return [cost(problem, line, nodes) for line, nodes in enumerate(sequences)]


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("is_shop", [False, True])
def test_every_predicted_change_is_the_true_one(seed, is_shop):
    problem = random_problem(seed, jobs=14, moves=seed % 5 == 0)
    if is_shop:
        problem = shop_oracle.random_shop(seed, jobs=12, moulds=False, crews=False, closes=False)
    if seed % 2:  # Long stretches can be shifted in one step only without releases.
        problem.release[:] = 0
    start = construct(problem)
    plant, walk = lay_out_plant(problem, start), lay_out_walk(problem)
    for line, nodes in enumerate(start.sequences):
        walk.slots["node"][line, 1 : len(nodes) + 1] = nodes
    load(plant, walk, lay_out_roster(problem), np.array(list(map(len, start.sequences))))
    before, predicted, made = line_costs(problem, walk), np.zeros((2, 5), np.int64), 0
    for _ in range(600):
        if sides := make_a_move(plant, walk, predicted):
            assert sides > 0, "the two prices disagree on whether the move is possible"
            after = line_costs(problem, walk)
            for line, quick_lateness, quick_objective, lateness, objective in predicted[:sides].tolist():
                assert (lateness, objective) == (
                    after[line][0] - before[line][0],
                    after[line][1] - before[line][1],
                )
                assert quick_objective == objective
                assert quick_lateness <= lateness
            before, made = after, made + 1
    assert made > 50


@pytest.mark.parametrize("seed", range(25))
def test_annealing_alone_finds_the_optimum(seed):
    problem = random_problem(seed, jobs=5)
    first_of_each_line = tuple(problem.fixture(nodes[0]) for nodes in problem.line_fixtures if nodes)
    problem = replace(problem, fixtures=first_of_each_line)  # The search never reorders fixtures.
    start = construct(problem)
    walker = Walker(problem, lay_out_plant(problem, start), seed)
    walker.load(start.sequences)
    walker.cool(Round(30_000, hot=3000, cold=30, penalty=3), Budget(100, repeatable=True))
    assert walker.best().cost == true_cost(problem, walker.best()) == brute_force(problem)
