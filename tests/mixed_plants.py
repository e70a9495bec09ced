"""Tiny plants with every rule mixed in. A quantity is about its minutes."""

import random
from dataclasses import replace
from datetime import time
from itertools import permutations

from cpsched import InputError, PlannedJob, Product, Setup, Shift, Stop
from cpsched.validation import require_plannable
from tests.plant import line, order, plant


def mixed_plant(seed):
    """A case in which validation finds nothing. It may still have no plan."""
    rng = random.Random(seed)
    while True:
        case = any_plant(rng)
        try:
            require_plannable(case)
        except InputError:
            continue
        return case


def any_plant(rng):
    def sometimes(value, chance=0.3):
        return value if rng.random() < chance else None

    products = ["A", "A", "B"] if rng.random() < 0.25 else [""] * 3
    lines = [
        line(
            f"L{number}",
            reference := rng.choice([None, "W", "B", "B"]),
            (reference and sometimes(rng.randint(20, 400), 0.4)) or 0,
            rate=rng.choice([1000, 1000, 900, 1250]),
            product=product,
            available_from=sometimes(rng.randint(1, 600), 0.2),
        )
        for number, product in enumerate(products)
    ]
    stops = []
    for each in lines:
        start = rng.randint(-60, 500)
        for _ in range(rng.choice([0, 1, 1, 2])):
            stops.append(
                Stop(each.line, start, end := start + rng.choice([60, 60, 200]), rng.choice([0, None, 200]))
            )
            start = end + rng.randint(0, 300)
    orders = [
        order(
            f"{rng.choice('WYBR')}{number}",
            rng.randint(40, 400),
            product=rng.choice(products),
            due=sometimes(rng.randint(300, 1100), 0.8),
            release=sometimes(rng.randint(1, 400), 0.2),
            weight=rng.choice([0, 1, 1, 1, 3]),
        )
        for number in range(rng.randint(2, 4))
    ]
    first, home = orders[0], rng.choice([each.line for each in lines if each.product == orders[0].product])
    orders[0] = replace(first, line=sometimes(home, 0.15))
    given = {
        "jobs": sometimes(
            [PlannedJob(first.order, first.quantity // 2, home, rng.randint(100, 1200), True)], 0.2
        ),
        "products": [Product(name, 50, rng.choice([300, 1000])) for name in set(products)],
        "shifts": sometimes([Shift(time(6), time(rng.choice([9, 14, 22])))]),
        "setups": sometimes(
            [Setup(*pair, rng.choice([0, 10, 60, 240])) for pair in permutations(["clean", *"WYBR"], 2)]
        ),
        "setup_crews": sometimes(1, 0.4),
        "crew_minutes_per_day": sometimes(rng.choice([100, 250, 400])),
        "max_tardiness": sometimes(30, 0.15),
        "due_buffer": sometimes(60, 0.15),
        "split_at_stops": sometimes(True, 0.25),
        "split_parts": sometimes(2, 0.25),
    }
    return plant(orders, lines, maintenance=stops, **{key: value for key, value in given.items() if value})
