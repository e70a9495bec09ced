"""Small random plants, re-planned until they are done, with something going wrong each time."""

import random
from collections import Counter
from dataclasses import replace
from datetime import time
from fractions import Fraction

import pytest

from cpsched.checker import check
from cpsched.model.calendars import open_time
from cpsched.model.case import Holiday, Mould, Product, Setup, Stop, WorkingHours
from cpsched.model.options import Options
from cpsched.planner import solve
from cpsched.studies.replan.study import replan
from cpsched.studies.risk.study import Variation, risk
from tests.plant import line, order, plant, with_settings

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


def random_hours(rng):
    own = [WorkingHours(time(rng.randint(0, 9)), time(rng.randint(11, 23)), line="L2")]
    return WorkingHours(time(6), time(rng.randint(11, 14))), *own[: rng.randint(0, 1)]


def random_shop(rng):
    """White and yellow share a mould, black has another, and red has none. Only L0 has one on at first."""
    case, mould_of = random_plant(rng), {"W": "M", "Y": "M", "B": "N"}
    case = replace(
        case,
        orders=tuple(replace(each, mould=mould_of.get(each.reference)) for each in case.orders),
        lines=(
            replace(case.lines[0], running_mould=mould_of[case.lines[0].running_reference]),
            *(line(each.line, "R", each.running_quantity) for each in case.lines[1:]),
        ),
        moulds=tuple(Mould(name, rng.choice([1, 1, 2]), change_minutes=rng.choice([0, 40])) for name in "MN"),
        calendar=random_hours(rng) if rng.random() < 0.8 else (),
        holidays=(Holiday(start := rng.randint(0, 1600), start + 90),),
        setups=(*case.setups, Setup("*", "*", rng.choice([0, 25]), "L1")),
        products=(Product("", max_order=200, min_order=rng.choice([None, 50])),),
    )
    case = with_settings(
        case, setup_crews=rng.choice([None, None, 2]), max_days_early=rng.choice([None, 0.3])
    )
    if rng.random() < 0.5:
        return case
    return replace(with_settings(case, unit="pieces"), lines=tuple(replace(a, rate=1) for a in case.lines))


def new_terms(case, now, rng):
    start, mould = now + rng.randint(0, 200), rng.choice(case.moulds)
    moulds = (replace(mould, copies=3 - mould.copies), *(row for row in case.moulds if row != mould))
    return rng.choice(
        [
            replace(case, calendar=random_hours(rng)),
            replace(case, holidays=(Holiday(start, start + 300, rng.choice([None, "L1"])),)),
            replace(case, moulds=moulds),
            mishap(case, now, rng),
        ]
    )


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


def made_by(case, plan, minute):
    made = Counter()
    for activity in plan.activities:
        if activity.kind != "maintenance":
            worked = open_time(case, activity.line).between(activity.start, minute)
            made[activity.reference] += min(activity.quantity, max(0, worked))
    return made


@pytest.mark.parametrize("seed", range(10))
def test_everything_is_made_once(seed):
    rng = random.Random(seed)
    case = random_plant(rng)
    plan = solve(case, QUICK)
    wanted, made = made_by(case, plan, 10**6), Counter()
    for _ in range(3):
        now = rng.randint(0, 250)
        made += made_by(case, plan, now)
        result = replan(mishap(case, now, rng), plan, now, QUICK, freeze_hours=rng.choice([0, 3]))
        case, plan = result.case, result.plan
        assert check(case, plan).valid
        assert made + made_by(case, plan, 10**6) == wanted


@pytest.mark.parametrize("seed", range(6))
def test_a_shop_makes_everything_once_and_changes_nothing_without_an_edit(seed):
    rng = random.Random(seed)
    case = random_shop(rng)
    plan = solve(case, QUICK)
    wanted, made = made_by(case, plan, 10**6), Counter()
    for _ in range(3):
        rows = risk(case, plan, Variation(rate_spread=0, setup_spread=0, mtbf_hours=0), runs=1).orders
        assert [row.end_90 for row in rows] == [row.planned_end for row in rows]
        for activity in plan.activities:
            now = max(
                0, rng.choice([activity.setup_start, activity.start, activity.end]) + rng.randint(-5, 5)
            )
            same = replan(case, plan, now)
            assert check(same.case, same.plan).valid
            assert not same.changes
            assert made + made_by(case, plan, now) + made_by(same.case, same.plan, 10**6) == wanted
        now = rng.choice([rng.randint(0, 250), rng.randint(0, 1600)])
        made += made_by(case, plan, now)
        result = replan(new_terms(case, now, rng), plan, now, QUICK, freeze_hours=rng.choice([0, 3, 30]))
        case, plan = result.case, result.plan
        assert check(case, plan).valid
        assert made + made_by(case, plan, 10**6) == wanted
