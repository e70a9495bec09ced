"""Small random plants, re-planned until they are done, with something going wrong each time."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from cpsched.checker import check
from cpsched.model.case import Product, Stop
from cpsched.model.options import Options
from cpsched.planner import solve
from cpsched.studies.replan.study import replan
from tests.plant import line, order, plant

QUICK = Options(time_limit=0.3, workers=1)


def random_plant(rng):
    def sometimes(most):
        return rng.choice([None, rng.randint(1, most)])

    orders = [
        order(f"{rng.choice('WYBR')}{n}", rng.randint(20, 300), due=sometimes(900), release=sometimes(300))
        for n in range(rng.randint(2, 4))
    ]
    lines = [
        line(f"L{n}", rng.choice("WB"), sometimes(200) or 0, available_from=sometimes(99)) for n in range(3)
    ]
    starts = {each.line: rng.randint(-30, 500) for each in rng.sample(lines, 2)}
    stops = [Stop(name, start, start + 50, sometimes(200)) for name, start in starts.items()]
    return plant(orders, lines, maintenance=stops, products=[Product("", max_order=Fraction(200))])


def mishap(case, now, rng):
    """L0 never breaks, and all rates stay at a thousand pieces a minute."""
    place = rng.randint(1, 2)
    victim = case.lines[place]
    changed = rng.choice(
        [victim, replace(victim, rate=Fraction(0)), replace(victim, available_from=now + 70)]
    )
    case = replace(case, lines=(*case.lines[:place], changed, *case.lines[place + 1 :]))
    if changed == victim and all(stop.line != victim.line for stop in case.maintenance):
        return replace(case, maintenance=(*case.maintenance, Stop(victim.line, now, now + 40, 0)))
    return case


def made_by(plan, minute):
    made = Counter()
    for activity in plan.activities:
        if activity.kind != "maintenance":
            made[activity.reference] += min(activity.quantity, max(0, minute - activity.start))
    return made


@pytest.mark.parametrize("seed", range(10))
def test_everything_is_made_once(seed):
    rng = random.Random(seed)
    case = random_plant(rng)
    plan = solve(case, QUICK)
    wanted, made = made_by(plan, 10**6), Counter()
    for _ in range(3):
        now = rng.randint(0, 250)
        made += made_by(plan, now)
        result = replan(mishap(case, now, rng), plan, now, QUICK, freeze_hours=rng.choice([0, 3]))
        case, plan = result.case, result.plan
        assert check(case, plan).valid
        assert made + made_by(plan, 10**6) == wanted
