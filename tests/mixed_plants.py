"""Tiny plants with every rule mixed in. A quantity is about its minutes."""

import random
from dataclasses import replace
from datetime import date, time
from itertools import permutations

from cpsched import Holiday, InputError, Mould, PlannedJob, Product, Setup, Shift, Stop, WorkingHours
from cpsched.validation import require_plannable
from tests.plant import line, order, plant, with_settings


def mixed_plant(seed):
    """A case in which validation finds nothing. It may still have no plan."""
    rng = random.Random(seed)
    while True:
        case = as_a_shop(any_plant(rng), rng) if seed % 3 else any_plant(rng)
        if seed % 4 == 1 or seed % 12 == 3:
            case = with_settings(case, goal="makespan")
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


def as_a_shop(case, rng):
    """With some of: working hours, a holiday, moulds, setups by line, pieces, and the smaller rules."""
    day = WorkingHours(time(rng.choice([6, 7])), time(rng.choice([11, 14, 22])))
    calendars = [
        [],
        [day],
        [day],
        [day, WorkingHours(time(10), time(2), line="L1")],
        [replace(day, line="L0")],
    ]
    holiday = rng.choice([Holiday(date(2024, 1, 2)), Holiday(200, 320, "L1")])
    case = replace(case, calendar=rng.choice(calendars), holidays=[holiday] * (rng.random() < 0.3))
    if rng.random() < 0.7:
        mould_of = {"W": "M1", "Y": rng.choice(["M1", None]), "B": rng.choice(["M1", "M2"]), "R": "M2"}
        moulds = [
            Mould("M1", rng.choice([1, 1, 2]), change_minutes=rng.choice([0, 30])),
            Mould("M2", 1, *rng.choice([(None, None), (20, 1)]), rng.choice([(), ("L0", "L2")]), 20),
        ]
        lines = [
            replace(row, running_mould="none") if rng.random() < 0.2 and not row.running else row
            for row in case.lines
        ]
        orders = [replace(row, mould=mould_of[row.reference]) for row in case.orders]
        case = replace(case, moulds=moulds, lines=lines, orders=orders)
    if rng.random() < 0.3:
        case = replace(case, setups=(*case.setups, Setup("*", "*", rng.choice([0, 25]), "L1")))
    if rng.random() < 0.3:
        case = replace(case, products=[replace(row, min_order=100) for row in case.products])
    if rng.random() < 0.2:
        case = replace(case, settings=replace(case.settings, max_days_early=rng.choice([0.25, 0.5])))
    if rng.random() < 0.3 and not any(row.rate for row in case.moulds):
        lines = [replace(row, rate=row.rate / 1000) for row in case.lines]
        case = replace(case, lines=lines, settings=replace(case.settings, unit=rng.choice(["boxes", "kg"])))
    return case
