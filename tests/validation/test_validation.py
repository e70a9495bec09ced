import random
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

from cpsched.model.case import Case, Line, Order, PlannedJob, Product, Setup, Stop
from cpsched.model.errors import InputError
from cpsched.model.settings import Settings
from cpsched.model.setups import Setups, State
from cpsched.validation import case_faults, require_valid, validate

WHITE = Order("O1", "W", 10, "White")
PLANT = Case(
    orders=[WHITE], lines=[Line("L1", 100), Line("L2", 100)], settings=Settings(start="2020-11-18 21:15")
)


def test_python_values_become_exact():
    order = Order(7, "R", 0.1, due="2020-11-20", release=np.int64(5), weight=2.0)
    assert order == Order("7", "R", Fraction(1, 10), due=date(2020, 11, 20), release=5, weight=2)
    assert (type(order.release), type(order.weight), type(PLANT.lines)) == (int, int, tuple)
    assert Settings(start=date(2020, 1, 2)).start == datetime(2020, 1, 2)
    for bad in (
        {"quantity": float("nan")},
        {"weight": 1.5},
        {"due": "2020-11-20 10:00+01:00"},
        {"order": None},
    ):
        with pytest.raises(InputError):
            replace(order, **bad)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lines": []}, "no lines"),
        ({"orders": [WHITE, WHITE]}, "order 'O1' is also in"),
        ({"orders": [WHITE, Order("O2", "W", 1, "Blue")]}, "is Blue here but White"),
        ({"orders": [replace(WHITE, line="L11")]}, "the nearest is 'L1'"),
        ({"orders": [replace(WHITE, product="B")]}, "unknown product 'B'"),
        ({"orders": [replace(WHITE, colour="Whte")]}, "the nearest is 'White'"),
        ({"orders": [replace(WHITE, colour=None)]}, "has no colour"),
        ({"orders": [replace(WHITE, quantity=0)]}, "must be above 0"),
        ({"orders": [replace(WHITE, quantity=10**9)]}, "over the limit"),
        ({"orders": [replace(WHITE, weight=10**7)]}, "at most 1000000"),
        ({"orders": [replace(WHITE, release=date.max)]}, "95 years"),
        ({"lines": [Line("L1", 1, running_quantity=5)]}, "no running reference"),
        ({"products": [Product("", max_order=0.0001)]}, "100,000 jobs"),
        ({"setups": [Setup("dark", "dark", 1)]}, "from 'clean' to 'W' (White, light)"),
        ({"setups": [Setup("*", "*", 1), Setup("*", "*", 2)]}, "2 minutes here and 1"),
        ({"maintenance": [Stop("L1", 50, 50)]}, "not after its start"),
        ({"maintenance": [Stop("L1", 500, 700), Stop("L1", 579, 800)]}, "overlaps"),
        ({"maintenance": [Stop("L1", 500, 570)] * 3}, "overlaps"),
        ({"jobs": [PlannedJob("O1", 6)] * 2}, "add up to 12"),
        ({"jobs": [PlannedJob("O1", 5, frozen=True)]}, "needs a line and a start"),
        ({"jobs": [PlannedJob("O1", 5, "L1", 0, True), PlannedJob("O1", 5, "L1", 49, True)]}, "overlaps"),
        ({"setups": [Setup("*", "*", 10**6)], "settings": Settings(setup_weight=10**12)}, "too large"),
    ],
)
def test_one_fault(change, message):
    (fault,) = case_faults(replace(PLANT, **change))
    assert message in fault.message


@pytest.mark.parametrize(
    "change",
    [
        {"orders": []},
        {"orders": [replace(WHITE, due=date.max)]},
        {"orders": [replace(WHITE, colour="Teal")], "setups": [Setup("*", "*", 5)]},
        {"setups": [Setup("clean", "W", 1)]},
        {"maintenance": [Stop("L1", 500, 700), Stop("L1", 580, 800)]},
        {"maintenance": [Stop("L1", 500, 700, 0), Stop("L1", 510, 520, 20)]},
        {"lines": [*PLANT.lines, Line("L3", 0, "", "X", None, 5)]},
    ],
)
def test_no_fault(change):
    require_valid(replace(PLANT, **change))


@pytest.mark.parametrize("seed", range(150))
def test_missing_setups_against_every_pair_of_every_line(seed):
    rng = random.Random(seed)
    colour = {"A": "White", "B": "White", "C": "Blue", "D": None}
    names = [*colour, "White", "light", "dark", "clean", "*"]
    case = replace(
        PLANT,
        orders=[
            Order(r, r, 1, colour[r], line=rng.choice([None, "L1", "L2"])) for r in rng.sample("ABCD", 2)
        ],
        lines=[
            Line(name, 100, "", r, colour.get(r))
            for name in ("L1", "L2")
            for r in [rng.choice([None, "A", "C"])]
        ],
        maintenance=[Stop("L1", 500, 600)] * rng.randint(0, 1),
        setups=[Setup(rng.choice(names), rng.choice(names), 1) for _ in range(rng.randint(5, 30))],
    )
    pairs = set()
    for line in case.lines:
        states = [order.reference for order in case.orders if order.line in (None, line.line)]
        states += [None for stop in case.maintenance if stop.line == line.line]
        pairs |= {*permutations(states, 2), *((line.running_reference, state) for state in states)}
    assert bool(case_faults(case)) == any(
        Setups(case).minutes("L1", *map(State, pair)) is None for pair in pairs
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"orders": [replace(WHITE, due=date(2019, 11, 20))]}, "long ago"),
        ({"orders": [replace(WHITE, due=99)]}, "at least 1 minutes late"),
        ({"orders": [replace(WHITE, due=500, release=600)]}, "released after"),
        ({"lines": [*PLANT.lines, Line("L3", 1000)]}, "far from the usual 100"),
        ({"products": [Product("B", 72)]}, "not used"),
        ({"lines": [Line("L1", 100, "", "0W", "White")]}, "leading zeros"),
    ],
)
def test_one_warning(change, message):
    (warning,) = validate(replace(PLANT, **change))
    assert message in warning.message


def test_no_warning(caps):
    assert validate(caps) == validate(replace(PLANT, orders=[replace(WHITE, due=100)])) == []
