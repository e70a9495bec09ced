from dataclasses import replace

import pytest

from cpsched.engines.problem import Fixture, Head
from cpsched.engines.resources import Crews, LastDays, Moulds
from cpsched.engines.run import Budget, Run
from cpsched.engines.strategy.sequencer import Sequencer
from cpsched.engines.timing import timed
from cpsched.model.errors import InputError
from cpsched.model.open_time import ALWAYS, open_in
from tests import shop_oracle
from tests.oracle import brute_force, make_problem, random_problem, true_cost

pytest.importorskip("pyjobshop")

from cpsched.engines.peers.pyjobshop import PyJobShop


def accepted(problem):
    try:
        PyJobShop().refuse_unsupported(problem)
    except InputError:
        return False
    return True


@pytest.mark.parametrize("seed", [seed for seed in range(16) if accepted(random_problem(seed))])
def test_its_plans_and_bounds_agree_with_brute_force(seed):
    problem = random_problem(seed)
    outcome = PyJobShop().sequence(problem, Run(Budget(60)))
    best = brute_force(problem)
    assert true_cost(problem, outcome.solution) == outcome.solution.cost == best
    assert (outcome.lateness_bound, outcome.bound) == best


@pytest.mark.parametrize("seed", range(8))
def test_it_takes_setups_by_line(seed):
    problem = shop_oracle.random_shop(seed, moulds=False, crews=False, calendars="none", closes=False)
    problem = replace(problem, move_price=0, heads=tuple(replace(head, opens=0) for head in problem.heads))
    outcome = PyJobShop().sequence(problem, Run(Budget(60)))
    assert outcome.optimal and outcome.solution.cost == shop_oracle.brute_force(problem)


def test_products_planned_as_one_keep_their_own_price_of_a_setup():
    heads = Head(setup_weight=2), Head(setup_weight=5)
    problem = make_problem(
        [[20, 0], [0, 30]], state=[1, 1], family_setup=[[0, 10], [0, 0]], heads=heads, setup_weight=5
    )
    outcome = Sequencer(PyJobShop(), search=False).sequence(problem, Run(Budget(60)))
    assert outcome.solution.objective == outcome.bound == 30 + 2 * 10 + 40 + 5 * 10


def test_a_start_is_improved_on():
    problem = make_problem([[30, 50], [10, 20]], due=[90, 90])
    outcome = PyJobShop().sequence(problem, Run(Budget(60)), timed(problem, [[], [0, 1]]))
    assert outcome.optimal and outcome.solution.cost == (0, 30 + 20)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"resources": (Crews(copies=1),)}, "crews"),
        ({"resources": (Moulds((-1, 0), (1,)),)}, "moulds"),
        ({"resources": (LastDays((90,)),)}, "a calendar that ends"),
        ({"heads": (Head(clock=1),), "clocks": (ALWAYS, open_in([(0, 60)], 0))}, "a calendar or holidays"),
        ({"move_price": 5, "home_line": [0]}, "move_price"),
        ({"heads": (Head(opens=50),), "fixtures": (Fixture(0, 10, 20, 5),)}, "available_from"),
    ],
)
def test_it_refuses_what_it_cannot_model(given, named):
    with pytest.raises(InputError, match=named):
        PyJobShop().refuse_unsupported(make_problem([[3]], **given))
