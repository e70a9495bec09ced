"""The search's moves for a plant that cannot be on time."""

from dataclasses import replace

import numpy as np
import pytest

from cpsched.engines.construct import construct
from cpsched.engines.run import Budget
from cpsched.engines.search.kick import kicked
from cpsched.engines.search.layout import lay_out_plant
from cpsched.engines.search.temperature import Temperatures
from cpsched.engines.search.walker import Walker
from tests import oracle, shop_oracle


def annealed(problem, moves):
    start = construct(problem)
    walker = Walker(problem, lay_out_plant(problem, start), seed=0)
    walker.load(start.sequences)
    walker.cool(Temperatures(problem).for_overload(moves, 4, 0, start.lateness), Budget(100, repeatable=True))
    return walker.best()


@pytest.mark.parametrize("seed", range(20))
def test_they_find_the_least_lateness(seed):
    problem = oracle.random_problem(seed, jobs=4)
    problem = replace(problem, due=problem.due % 50)
    assert oracle.true_cost(problem, annealed(problem, 20_000))[0] == oracle.brute_force(problem)[0]


@pytest.mark.parametrize("seed", range(20))
def test_they_keep_a_shops_rules(seed):
    problem = shop_oracle.random_shop(seed, jobs=9, closes=False)
    problem = replace(problem, due=problem.due % 100)
    if (found := annealed(problem, 5000)) is not None:
        assert shop_oracle.true_cost(problem, found) == found.cost


@pytest.mark.parametrize("seed", range(20))
def test_a_kick_keeps_every_rule(seed):
    problem = replace(shop_oracle.random_shop(seed, jobs=9), resources=())
    problem = replace(problem, due=problem.due - 60, setup_tables=problem.setup_tables * (seed % 2))
    found = kicked(problem, construct(problem), np.random.default_rng(seed))
    assert shop_oracle.true_cost(problem, found) == found.cost


def test_one_cheap_job_is_put_off_to_the_end_of_a_long_line():
    # 300 jobs of 10 just meet their dates, but for one more, which is due at once and weighs little.
    due, weight = [10, *range(10, 3001, 10)], [1] + [50] * 300
    problem = oracle.make_problem(
        [[10]] * 301, due=due, weight=weight, state=np.ones(301), family_setup=[[0, 0]] * 2
    )
    assert annealed(problem, 100_000).lateness == 3000
