"""A plan played out minute by minute passes `check`, and validation refuses no case that has one."""

import random
from dataclasses import replace
from itertools import product

import pytest

from cpsched.model.case import Line, Mould, PlannedJob, Rate, Setup
from cpsched.validation import require_plannable, validate
from cpsched.validation.routes import Routes
from tests.checker.by_minute import any_calendar, finish, first_fit, open_minutes, within_rows
from tests.plant import checked, job, line, order, plant

MOULD_OF = {"W": "M", "Y": "M", "B": "N"}


def played(rng):
    """A case, jobs for it and their objective; None where the calendar has no room for them."""
    change = {name: rng.choice([0, 45, 200]) for name in "MN"}
    table = {name: rng.choice([0, 20, 300]) for name in ("L1", "L2")}
    orders = [
        order(f"{r}{k}", rng.randint(1, 500), mould=MOULD_OF[r])
        for k, r in enumerate(rng.choices("WYB", k=5))
    ]
    case = plant(
        orders,
        [line("L1"), line("L2")],
        moulds=[Mould(name, change_minutes=minutes) for name, minutes in change.items()],
        setups=[Setup("*", "*", table["L1"]), Setup("*", "*", table["L2"], "L2")],
        setup_crews=rng.choice([None, 1]),
        **any_calendar(rng),
    )
    flags = {name: open_minutes(case, name) for name in table}
    now, objective, jobs, last, holder = 0, 0, [], {}, {}
    for each in orders:  # One at a time, and a mould moves only once its line has gone on to another.
        name = holder.get(each.mould) or rng.choice(["L1", "L2"])
        before = last.get(name)
        setup = table[name] * (before != each.reference) + change[each.mould] * (
            MOULD_OF.get(before) != each.mould
        )
        if setup and (case.shifts or case.settings.setup_crews):
            now = first_fit(flags[name] & within_rows(case, case.shifts), now, setup)
        end = None if now is None else finish(flags[name], now, setup + int(each.quantity))
        if end is None:
            return None
        jobs.append(job(name, each.order, now, finish(flags[name], now, setup + 1) - 1, end, each.quantity))
        objective += setup + (flags["L1"] | flags["L2"])[:end].sum()
        holder |= {MOULD_OF.get(before): None, each.mould: name}
        now, last[name] = end, each.reference
    return case, jobs, objective


@pytest.mark.parametrize("seed", range(60))
def test_a_played_plan(seed):
    rng = random.Random(seed)
    while (found := played(rng)) is None:
        continue
    case, jobs, objective = found
    frozen = replace(case, jobs=[PlannedJob(a.order, a.quantity, a.line, a.start, True) for a in jobs])
    for each in (case, frozen):
        assert checked(each, *jobs).objective == objective
        require_plannable(each)
        validate(each)


def test_routes_agree_with_the_rate_of_every_pair():
    rates = ([], [0], [5])
    for own, listed, shared, cycle, fits in product([None, 9], rates, rates, [None, 30], ["", "L1", "L2"]):
        case = plant(
            [order("W1", 1, mould="M")],
            [Line("L1", own), Line("L2")],
            rates=[*(Rate("L1", "W", r) for r in listed), *(Rate(None, "W", r) for r in shared)],
            moulds=[Mould("M", 1, 4, cycle, fits)],
        )
        assert Routes(case).on_line == {row.line: int(case.rate(row, "W") > 0) for row in case.lines}
