"""Repairs in `explain`, `promise` and the what-ifs. A quantity is its minutes."""

import os
import random
from dataclasses import replace

import pytest

from cpsched import Mould, NoPlanError, Options, Repair, check, explain, promise, solve
from cpsched.engines.cpsat.conflicts import refute
from cpsched.engines.run import Budget, Run
from cpsched.formulation.sequencing import formulate
from cpsched.studies import probing
from cpsched.studies.mould_edits import mould_away
from cpsched.validation import require_plannable
from tests.mixed_plants import mixed_plant
from tests.small_plants import PATIENT, order, plant

SEEDS = int(os.environ.get("CPSCHED_TEST_SEEDS", 3))


def members(conflict):
    return sorted(requirement.kind for requirement in conflict.requirements)


@pytest.mark.parametrize("copies", [None, 1])
def test_a_repair_is_the_cause(copies):
    """Mounting and making take 130 minutes, which do not fit before the repair."""
    case = plant(
        order("a", 100, 300, mould="M"),
        lines=2,
        moulds=[Mould("M", change_minutes=30)],
        repairs=[Repair("M", 60, 200, copies)],
    )
    explanation = explain(case, PATIENT)
    (conflict,) = explanation.conflicts
    assert (members(conflict), conflict.minimal) == (["due", "mould", "repair"], True)
    assert {fix.text: fix.proved for fix in explanation.fixes if fix.kind != "due"} == {
        "get a second copy of mould M, not away for repair": True,
        "end the repair of mould M 30 min sooner, at 2026-03-02 02:50": True,
        "put off the repair of mould M from 2026-03-02 01:00 to 2026-03-02 02:10": False,
    }
    assert all(check(fix.case, fix.plan).valid and not fix.plan.late_orders for fix in explanation.fixes)


def test_a_repair_that_does_no_harm_is_not_blamed():
    orders = [order(name, 100, 100, name, mould="M") for name in "abc"]
    case = plant(*orders, lines=3, moulds=[Mould("M", 2)], repairs=[Repair("M", 500, 600)])
    (conflict,) = explain(case, replace(PATIENT, lines="all")).conflicts
    assert members(conflict) == ["due", "due", "due", "mould"]


@pytest.mark.parametrize(
    ("back", "away", "refuted"), [(300, None, False), (301, None, True), (500, 1, False)]
)
def test_the_time_that_every_copy_is_away_is_counted_without_sequencing(back, away, refuted):
    """Two copies have 1,000 minutes of work to do by minute 700."""
    orders = (order(f"O{number}", 50, 700, mould="M") for number in range(20))
    case = plant(*orders, lines=3, moulds=[Mould("M", 2)], repairs=[Repair("M", 100, back, away)])
    found = refute(formulate(case, "", list(case.line_named)).problem, Run(Budget(60)), by_lines=False)
    assert bool(found) == refuted
    assert not found or found.core(Run(Budget(60))) <= set(range(20))


def test_an_order_that_is_fitted_in_without_a_solver_waits_for_the_repair(monkeypatch):
    monkeypatch.setattr(probing, "least_late", lambda *_, **__: None)
    monkeypatch.setattr(probing, "narrowed", lambda best, *_: best)
    moulds = [Mould("M", change_minutes=30)]
    case = plant(order("a", 50, 80, mould="M"), lines=2, moulds=moulds, repairs=[Repair("M", 100, 400)])
    answer = promise(case, "R", 100, PATIENT)
    assert check(answer.case, answer.plan).valid
    assert answer.end == 530


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_repair_at_any_time_leaves_a_case_that_every_study_answers(seed):
    """No answer needs a proof. Counted as work, the many tiny solves under `max_days_early` take long."""
    rng, quick = random.Random(seed), Options(time_limit=3, workers=1)
    case = next(case for case in map(mixed_plant, range(20 * seed, 10**6)) if case.moulds)
    mould, start = rng.choice(case.moulds), rng.randint(-50, 500)
    away = mould_away(case, mould.mould, start + rng.randint(60, 900), start, rng.choice([None, 1]))
    try:
        solve(case, quick)
    except NoPlanError:
        return
    require_plannable(away)
    explanation = explain(away, quick)
    made = sum(activity.quantity or 0 for activity in explanation.plan.activities)
    assert made == sum(row.quantity for row in case.orders) + sum(row.running_quantity for row in case.lines)
    for fix in explanation.fixes:
        verdict = check(fix.case, fix.plan)
        assert (verdict.valid, verdict.plan.lateness) == (True, 0)
