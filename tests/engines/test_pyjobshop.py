import pytest

from cpsched.engines.problem import Fixture, Head
from cpsched.engines.resources import Crews
from cpsched.engines.run import Budget, Run
from cpsched.engines.timing import timed
from cpsched.model.errors import InputError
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


def test_a_start_is_improved_on():
    problem = make_problem([[30, 50], [10, 20]], due=[90, 90])
    outcome = PyJobShop().sequence(problem, Run(Budget(60)), timed(problem, [[], [0, 1]]))
    assert outcome.optimal and outcome.solution.cost == (0, 30 + 20)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"resources": (Crews(copies=1),)}, "crews"),
        ({"move_price": 5, "home_line": [0]}, "move_price"),
        ({"heads": (Head(opens=50),), "fixtures": (Fixture(0, 10, 20, 5),)}, "available_from"),
    ],
)
def test_it_refuses_what_it_cannot_model(given, named):
    with pytest.raises(InputError, match=named):
        PyJobShop().refuse_unsupported(make_problem([[3]], **given))
