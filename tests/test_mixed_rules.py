"""What must hold of every command, on tiny plants with all the rules mixed. CPSCHED_TEST_SEEDS runs more."""

import os
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations

import pytest

from cpsched import (
    InputError,
    NoPlanError,
    Options,
    Stop,
    Variation,
    check,
    explain,
    export_model,
    promise,
    replan,
    risk,
    solve,
    tradeoff,
)
from cpsched.model.calendars import open_time
from cpsched.planner.ranking import rank
from cpsched.studies.edits import shift_due
from cpsched.studies.outage import outage
from cpsched.studies.whatif.breaking_point import find_breaking_point
from tests.mixed_plants import mixed_plant
from tests.plant import order

SEEDS = range(int(os.environ.get("CPSCHED_TEST_SEEDS", 12)))


def options(seed):
    """Repeatable, so that a busy machine changes no answer."""
    return Options(time_limit=1.5, repeatable=True, method="two-phase" if seed % 5 == 4 else "integrated")


def has_a_cause(error):
    """Only crews and moulds can leave these plants without a plan."""
    return ("crew" in str(error) or "mould" in str(error)) and "fails its check" not in str(error)


@cache
def solved(seed):
    """The first plant from this seed on that has a plan, and that plan."""
    case = mixed_plant(seed)
    try:
        return case, solve(case, options(seed))
    except NoPlanError as error:
        assert has_a_cause(error)
        return solved(seed + 100_000)


def some_minute(plan, rng):
    edges = [minute for a in plan.activities for minute in (a.setup_start, a.start, a.end)]
    return max(0, rng.choice(edges) + rng.choice([-20, -1, 0, 0, 1, 20]))


def places(plan, now):
    """The end of everything that is not over, with the start and size of each job that has not begun."""
    return sorted(
        (
            a.line,
            a.end - now,
            a.kind == "maintenance",
            (a.order, a.quantity, a.start - now) if a.start >= now and a.kind == "order" else (),
        )
        for a in plan.activities
        if a.end > now
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_replan_with_no_edits_changes_nothing(seed):
    rng = random.Random(seed)
    for _ in range(6):
        case, plan = solved(seed)
        for _ in range(2):
            now = some_minute(plan, rng) if plan.activities else 0
            result = replan(case, plan, now, options(seed), freeze_hours=rng.choice([0, 4]))
            assert check(result.case, result.plan).valid
            assert (result.changes, places(result.plan, 0)) == ((), places(plan, now))
            case, plan = result.case, result.plan
    assert solve(case, options(seed)).start == case.start


def mishap(case, now, rng):
    """Something goes wrong on L1, whose product has another line. Also gives its new minutes of downtime."""
    victim, start = case.lines[1], rng.randint(0, now)
    lines = {
        "broken": replace(victim, rate=Fraction(0)),
        "closed": replace(victim, available_from=now + rng.randint(1, 300)),
        "slower": replace(victim, rate=victim.rate * Fraction(4, 5)),
    }
    kind = rng.choice([*lines, "breakdown", "breakdown", "rush"])
    if kind == "breakdown":
        stop = Stop("L1", start, start + rng.choice([7, 60, 333]), 0)
        return replace(case, maintenance=(*case.maintenance, stop)), stop
    if kind == "rush":
        return replace(
            case, orders=(*case.orders, order(f"Wrush{now}", 90, due=now + 200, product=victim.product))
        ), None
    return replace(case, lines=(case.lines[0], lines[kind], case.lines[2])), None


def to_make(plan):
    totals = Counter()
    for activity in plan.activities:
        totals[activity.reference] += activity.quantity or 0
    return totals


def made_on(case, line, plan, now, down):
    """By reference, minute by minute: what the old sequence makes, were setups to take no time when behind.

    That is the most that it can have made, and exactly what it has made unless it was `down`.
    """
    own = [a for a in plan.activities if a.line == line]
    stops = [range(a.start, a.end) for a in own if a.kind == "maintenance"]
    stops += [range(down.start, down.end)] if down and down.line == line else []
    time = open_time(case, line)
    minutes_of = {a: time.between(a.start, a.end) for a in own if a.kind != "maintenance"}
    left, made = dict(minutes_of), Counter()
    for minute in range(now):
        job = next((job for job, minutes in left.items() if minutes), None)
        is_working = time.between(minute, minute + 1) and not any(minute in stop for stop in stops)
        if job and job.start <= minute and is_working:
            left[job] -= 1
            made[job.reference] += job.quantity / minutes_of[job]
    return made


@pytest.mark.parametrize("seed", SEEDS)
def test_made_plus_planned_is_ordered_and_no_line_outruns_the_clock(seed):
    rng = random.Random(seed)
    for _ in range(4):
        case, plan = solved(seed)
        now = some_minute(plan, rng)
        edited, down = mishap(case, now, rng)
        try:
            result = replan(edited, plan, now, options(seed), freeze_hours=rng.choice([0, 4]))
        except NoPlanError as error:
            assert has_a_cause(error)
            continue
        assert check(result.case, result.plan).valid
        ordered = to_make(plan) + Counter(
            {row.reference: row.quantity for row in edited.orders[len(case.orders) :]}
        )
        most = sum((made_on(case, row.line, plan, now, down) for row in case.lines), Counter())
        for reference in "WYBR":  # Each job's minutes are rounded up, by less than 2 of quantity.
            made = ordered[reference] - to_make(result.plan)[reference]
            assert (0 if down else most[reference] - 2) <= made <= most[reference] + 4, reference


@pytest.mark.parametrize("seed", SEEDS)
def test_no_set_of_lines_beats_one_called_proved(seed):
    case, plan = solved(seed)
    found = {}
    for lines in (lines for count in (1, 2, 3) for lines in combinations(case.line_named, count)):
        try:
            found[lines] = solve(case, replace(options(seed), lines=lines))
        except (InputError, NoPlanError):
            continue
    opened = {line for part in plan.products for line in part.opened_lines}
    is_proved = all(part.lines_proved for part in plan.products)
    assert plan.lines in found
    for lines, other in found.items():
        if is_proved and len(found) > 1:
            assert other.lateness >= plan.lateness
        if is_proved and len(set(lines) - set(plan.lines) | set(lines) & opened) < len(opened):
            assert other.lateness > plan.lateness or case.settings.due_buffer
    same = solve(case, replace(options(0), lines=plan.lines))
    if options(seed).method == "integrated":
        assert same.lateness >= sum(part.lateness_bound for part in plan.products)
        assert plan.status != "optimal" or rank(case, same) >= rank(case, plan)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) * 2 // 3])  # Each takes hundreds of solves.
def test_every_study_answers(seed, tmp_path):
    (case, plan), quick = solved(seed), options(seed)
    explanation = explain(case, quick)
    for fix in explanation.fixes:
        verdict = check(fix.case, fix.plan)
        assert (verdict.valid, verdict.plan.lateness) == (True, 0)
    assert explanation.fixes or not explanation.plan.late_orders

    answer = promise(case, case.orders[-1].reference, 120, quick, product=case.orders[-1].product)
    assert check(answer.case, answer.plan).valid
    assert answer.bound <= answer.end
    assert set(answer.plan.late_orders) <= set(answer.base.late_orders)

    # Under max_days_early, a job that is too long is late whatever its date.
    if any(row.due is not None for row in case.orders) and not (
        plan.late_orders and case.settings.max_days_early
    ):
        point = find_breaking_point(case, quick, plan)
        beyond = solve(shift_due(case, -point.bound - 1), replace(quick, lines=plan.lines))
        assert point.minutes <= point.bound
        assert beyond.late_orders or quick.method == "two-phase"

    calm = risk(case, plan, Variation(rate_spread=0, setup_spread=0, mtbf_hours=0), runs=2)
    assert all(row.end_90 == row.planned_end for row in calm.orders)
    assert all(
        check(each.case, each.plan).valid for each in tradeoff(case, quick, weights=[0], allow_late=[]).points
    )
    assert export_model(case, tmp_path / "model.pb", quick, product=case.orders[0].product).variables


@pytest.mark.parametrize("seed", SEEDS)
def test_an_outage_never_slides(seed):
    rng, case = random.Random(seed), solved(seed)[0]
    for _ in range(3):
        start = rng.randint(-20, 700)
        edited = outage(case, "L1", start, end := start + rng.randint(30, 400))
        try:
            plan = solve(edited, options(seed))
        except NoPlanError as error:
            assert has_a_cause(error)
            continue
        assert any(
            a.line == "L1" and a.kind == "maintenance" and a.start <= start and end <= a.end
            for a in plan.activities
        )
        assert to_make(plan) == to_make(solved(seed)[1])


@pytest.mark.parametrize("seed", SEEDS)
def test_no_solver_alone_contradicts_the_default_path(seed):
    case, _ = solved(seed)
    case = replace(case, settings=replace(case.settings, split_at_stops=False, split_parts=1))
    ways = [
        {},
        {"search": False},
        {"one_call": True, "formulation": "basic"},
        {"search": False, "backend": "milp"},
    ]
    plans = []
    for way in ways:
        try:
            plans.append(solve(case, Options(time_limit=1.5, repeatable=True, lines="all", **way)))
        except InputError as error:
            assert "the MILP cannot honour" in str(error)
        except NoPlanError as error:
            assert has_a_cause(error)
    best = min((rank(case, plan) for plan in plans), default=None)
    for plan in plans:
        assert plan.status != "optimal" or rank(case, plan) == best
        assert plan.lateness > best[0] or (plan.makespan_bound or 0) <= max(best[1], default=0)
        assert rank(case, plan)[:2] > best[:2] or (plan.bound or 0) <= best[2]
