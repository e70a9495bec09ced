"""Tiny cases in which a quantity is its minutes, and every way to run them, by brute force."""

import random
from datetime import datetime
from fractions import Fraction
from itertools import permutations, product

from cpsched.model.case import Line, Order, Setup, Stop
from cpsched.model.options import Options
from tests import plant as by_hand

START = datetime(2026, 3, 2)
PATIENT = Options(time_limit=120, workers=1, lines=("L1", "L2"))
"""Tiny cases end on a proof long before this limit."""


def order(name, minutes, due=None, reference="R", **fields):
    return Order(name, reference, Fraction(minutes), due=due, **fields)


def plant(*orders, lines=1, setups=(), settings=None, **tables):
    """Idle lines L1, L2... that make a thousand pieces a minute. Setups are 0 unless given."""
    if isinstance(lines, int):
        lines = tuple(Line(f"L{number + 1}", Fraction(1000)) for number in range(lines))
    setups = (*(Setup(*row) for row in setups), Setup("*", "*", 0))
    settings = {"start": START, "setup_weight": None, **(settings or {})}
    return by_hand.plant(orders, lines, setups=setups, **settings, **tables)


def random_plant(seed, orders=4):
    """Three lines, with stops, pins, releases, zero weights and setups that break the triangle inequality."""
    rng = random.Random(seed)
    states = ["clean", "A", "B", "C"]
    starts = {line: rng.randint(5, 50) for line in ("L1", "L2") if rng.random() < 0.6}
    return plant(
        *(
            order(
                f"O{number}",
                rng.randint(5, 35),
                rng.choice([None, *[rng.randint(35, 80)] * 6]),
                rng.choice("ABC"),
                weight=rng.choice([0, 1, 1, 3]),
                release=rng.choice([None, None, None, rng.randint(1, 40)]),
                line=rng.choice([None, None, None, None, "L1"]),
            )
            for number in range(orders)
        ),
        lines=tuple(
            Line(name, Fraction(1000), available_from=rng.choice([None, None, None, rng.randint(1, 30)]))
            for name in ("L1", "L2", "L3")
        ),
        setups=[(a, b, rng.choice([0, 2, 5, 45])) for a, b in permutations(states, 2)],
        maintenance=tuple(
            Stop(line, start, start + 15, rng.choice([0, 5])) for line, start in starts.items()
        ),
    )


def outcomes(case, lines):
    """Each order's end, in every valid plan that starts everything as early as it can."""
    for places in product(*([row.line] if row.line else lines for row in case.orders)):
        shares = [[row for row, at in zip(case.orders, places, strict=True) if at == line] for line in lines]
        for ends in product(*(_line_ends(case, *pair) for pair in zip(lines, shares, strict=True))):
            yield {name: end for line in ends for name, end in line.items()}


def _line_ends(case, line, orders):
    setups = {(row.source, row.target): row.minutes for row in case.setups}
    opens, found = case.minute(case.line_named[line].available_from or 0), []
    for sequence in permutations([*orders, *(stop for stop in case.maintenance if stop.line == line)]):
        now, state, ends = 0, "clean", {}
        for task in sequence:
            if isinstance(task, Stop):
                start = max(now + setups.get((state, "clean"), 0), task.start - task.tolerance)
                if start > task.start + task.tolerance:
                    break
                now, state = start + task.end - task.start, "clean"
            else:
                ready = max(now, opens) + setups.get((state, task.reference), 0)
                now, state = max(ready, case.minute(task.release or 0)) + task.quantity, task.reference
                ends[task.order] = now
        else:
            found.append(ends)
    return found


def can_be_on_time(case, lines):
    dues = {row.order: case.due_minute(row) for row in case.orders if row.due is not None}
    return any(all(ends[name] <= due for name, due in dues.items()) for ends in outcomes(case, lines))
