"""The MILP under a shared calendar, moulds of one copy, setups by line and a calendar that ends."""

import os
from dataclasses import replace

import numpy as np
import pytest

from cpsched.engines.milp import Milp
from cpsched.engines.milp.model import SequenceMilp
from cpsched.engines.milp.time_bounds import time_bounds
from cpsched.engines.milp.turns import timed_in_turn
from cpsched.engines.problem import Fixture, Head
from cpsched.engines.resources import LastDays, Moulds
from cpsched.engines.run import Budget, Run
from cpsched.engines.scope import Scope
from cpsched.engines.timing import timed
from cpsched.model.errors import InputError
from cpsched.model.open_time import ALWAYS, WEEK, any_open, open_in
from tests.engines.test_milp import any_solution, assert_is_a_point
from tests.engines.test_shops import DAYS, ON_PAPER, ONE_MOULD, in_days
from tests.oracle import make_problem
from tests.shop_oracle import brute_force, random_shop, true_cost

SEEDS = range(int(os.environ.get("CPSCHED_TEST_SEEDS", "20")))
OVERTIME = open_in([(0, 150), (190, 330), (370, 420), (500, WEEK)], 0)
ONE_COPY = {**ONE_MOULD, "resources": (Moulds((-1, 0), (1,)),)}


def shop(seed, **given):
    """With one copy of each mould. Every third has a line not in use that works longer."""
    problem = random_shop(seed, crews=False, calendars="shared" if seed % 4 else "none", **given)
    resources = [
        replace(r, copies=(1, 1), repairs=()) if isinstance(r, Moulds) else r for r in problem.resources
    ]
    heads, clocks = problem.heads, problem.clocks
    if seed % 3 == 0 and problem.lines_close:
        clocks = (*clocks, any_open([problem.open_time(0), OVERTIME]))
        heads = tuple(replace(head, plant_clock=len(clocks) - 1) for head in heads)
    return replace(problem, resources=tuple(resources), heads=heads, clocks=clocks)


def proved_cost(problem, name="scip", start=None):
    """None if there is no solution."""
    outcome = Milp(name).sequence(problem, Run(Budget(120)), start)
    if outcome.infeasible:
        return None
    assert true_cost(problem, outcome.solution) == (outcome.lateness_bound, outcome.bound)
    return outcome.solution.cost


def test_it_refuses_repairs_by_name():
    with pytest.raises(InputError, match="cannot honour repairs"):
        proved_cost(ON_PAPER["a repair"][0])


WORKED = {
    **{name: case for name, case in ON_PAPER.items() if name not in ("two copies", "a repair")},
    # The first ends at 190, which reads 100. The second must wait for it, and ends at 210, which reads 110.
    "two stops in one break": (
        in_days([[5]], release=[400], fixtures=(Fixture(0, 100, 100, 90), Fixture(0, 150, 195, 20))),
        (0, 100 + 110 + 205),
    ),
    # It is due within the break, and ends at 201.
    "due in a break": (in_days([[101]], due=[170]), (31, 101)),
    "the plant works longer": (
        in_days([[150], [20]], state=[1, 1], heads=(Head(clock=1, plant_clock=0),)),
        (0, 20 + 270),
    ),
    # The job due at 50 needs the mould from 35. The first line's run cannot be over by then, so it all waits.
    "a run passes up a gap": (
        make_problem(
            [[20, 0], [20, 0], [0, 5]],
            **{**ONE_COPY, "state": [1, 1, 1]},
            release=[0, 0, 45],
            due=[200, 200, 50],
        ),
        (0, 50 + 80 + 100),
    ),
    "the calendar ends first": (in_days([[60], [60]], resources=(LastDays((210,)),)), None),
    "no line stays open long enough": (in_days([[120]], resources=(LastDays((210,)),)), None),
    "two frozen jobs need one mould": (
        make_problem(
            [[5, 5]],
            **{**ONE_COPY, "state": [1]},
            fixtures=(Fixture(0, 20, 20, 9, 1), Fixture(1, 25, 25, 9, 1)),
        ),
        None,
    ),
}


@pytest.mark.parametrize(("problem", "cost"), WORKED.values(), ids=WORKED)
def test_on_paper(problem, cost):
    assert proved_cost(problem) == cost


@pytest.mark.parametrize("seed", SEEDS)
def test_it_agrees_with_brute_force(seed):
    problem = shop(seed)
    start = any_fitting(problem, np.random.default_rng(seed)) if seed % 2 else None
    cost, best = proved_cost(problem, "highs" if seed % 5 == 0 else "scip", start), brute_force(problem)
    assert cost == best


def any_fitting(problem, rng):
    for _ in range(20):
        drawn = any_solution(problem, rng)
        if solution := timed_in_turn(problem, drawn.sequences, np.array(drawn.start)):
            return solution
    return None


@pytest.mark.parametrize("seed", SEEDS)
def test_no_window_or_big_m_cuts_off_a_solution(seed):
    problem, rng = shop(seed, jobs=2 + seed % 7), np.random.default_rng(seed)
    for solution in filter(None, (any_fitting(problem, rng) for _ in range(4))):
        assert true_cost(problem, solution) == solution.cost
        assert_is_a_point(problem, solution)


def test_each_product_has_its_own_price_of_a_setup():
    problem = make_problem([[20, 0], [0, 30]], **ONE_COPY, heads=(Head(setup_weight=2), Head(setup_weight=5)))
    outcome = Milp().sequence(problem, Run(Budget(60)))
    assert outcome.solution.objective == outcome.bound == 30 + 2 * 10 + 70 + 5 * 10


def test_a_start_that_waits_for_nothing_is_still_a_hint():
    problem = make_problem([[20, 0], [0, 30]], **ONE_COPY)
    model = SequenceMilp(Scope(problem), time_bounds(problem, 0))
    model.minimise_objective(0)
    point = model.hint(timed(problem, [[0], [1]], [500, 900]))
    assert model.linear.cost @ point == 30 + 70


def test_an_on_time_plant_needs_no_binary_for_its_breaks():
    closing, never_closing = (
        in_days([[150], [30]], due=[450, 250]),
        make_problem([[150], [30]], due=[250, 150]),
    )
    models = [
        SequenceMilp(Scope(problem), time_bounds(problem, 0)).linear for problem in (closing, never_closing)
    ]
    assert models[0].column_names() == models[1].column_names()
    assert np.array_equal(models[0].matrix(), models[1].matrix())


@pytest.mark.parametrize(
    ("problem", "named"),
    [
        (ON_PAPER["two copies"][0], "moulds with several copies"),
        (
            make_problem([[1, 1]], heads=(Head(), Head(clock=1)), clocks=(ALWAYS, DAYS)),
            "lines with different calendars",
        ),
    ],
)
def test_it_refuses_the_rest_by_name(problem, named):
    with pytest.raises(InputError, match=f"cannot honour {named}; use --backend cpsat"):
        Milp().sequence(problem, Run(Budget(60)))
