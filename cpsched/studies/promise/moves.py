"""Of the plans that keep a promise, one that is close to the base."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from cpsched.engines.run import Budget
from cpsched.model.case import Case
from cpsched.model.changes import Change, changes
from cpsched.model.errors import NoPlanError
from cpsched.model.matching import plan_matches
from cpsched.model.options import Options
from cpsched.model.plan import Plan, by_line, traced
from cpsched.planner import solve
from cpsched.studies import probing
from cpsched.studies.promise.fitting import retimed


def moves(base: Plan, plan: Plan) -> tuple[Change, ...]:
    """Without the new order's jobs."""
    known = {job.order for job in base.activities}
    return tuple(change for change in changes(base, plan) if change.order in known)


def displaced(base: Plan, plan: Plan) -> int:
    """How many jobs have another line, or another turn on theirs."""
    return sum(move.kind not in ("later", "earlier") for move in moves(base, plan))


def _recut_orders(case: Case, plan: Plan) -> set[str]:
    return {match.order.order for match in plan_matches(case, plan) if match.is_recut}


def moving_little(case: Case, options: Options, base: Plan, found: Plan, budget: Budget) -> Plan:
    """A good plan with the same dates. Moving a job costs `move_price`, or else what the mean job costs."""
    recut, planned = _recut_orders(case, base) | _recut_orders(case, found), probing.planned_jobs(case, base)
    # The default size of a job follows the order book where moulds set the pace, so the cuts may differ.
    before, after = (
        Counter((job.order, job.quantity) for job in plan.activities if job.kind == "order")
        for plan in (base, found)
    )
    recut |= {order for order, _ in before - after if order}
    price = case.settings.move_price or base.objective // max(1, len(planned))
    rows = [
        *(row for row in planned if row.order not in recut),
        *(row for row in case.jobs if row.order in recut),
    ]
    case = replace(case, jobs=tuple(rows), settings=replace(case.settings, move_price=price))
    return _solved(case, options, found, budget.share(at_most=max(1.0, len(case.orders) / 20)))


def least_disturbing(
    case: Case, options: Options, base: Plan, found: Plan, fitted: Iterable[Plan], budget: Budget
) -> Plan:
    """For an issued base, whose jobs are the case's rows. No shorter or cheaper plan is worth a move.

    `found` is on time in the case, and so are any `fitted` plans, which change no sequence.
    """
    if calm := min(fitted, key=lambda plan: _disturbance(base, plan), default=None):
        return calm
    settings = replace(case.settings, move_price=max(1, base.objective), due_buffer=0, goal="flow")
    priced = replace(case, settings=settings)
    solved = _solved(priced, options, found, budget.share(0.9, at_most=max(3.0, len(case.orders) / 10)))
    return min(
        (_held_back(case, base, plan) for plan in (solved, found)), key=lambda plan: _disturbance(base, plan)
    )


def _solved(case: Case, options: Options, found: Plan, budget: Budget) -> Plan:
    try:
        plan = solve(case, probing.within(options, budget), stop=budget.clock.stop, start_from=found)
    except NoPlanError:
        return found
    return found if plan.late_orders else traced(plan, found)


def _disturbance(base: Plan, plan: Plan) -> tuple[int, int, int]:
    """First the jobs with another line or turn, then all that move, then by how much."""
    moved = moves(base, plan)
    return displaced(base, plan), len(moved), sum(abs(move.delay) for move in moved)


def _held_back(case: Case, base: Plan, plan: Plan) -> Plan:
    """A solver starts everything as early as it can. Jobs that only came forward get their times back."""
    for names in [plan.lines, *([line] for line in plan.lines)]:
        old = {m.after: m.before for m in moves(base, plan) if m.kind == "earlier" and m.after and m.before}
        if any(job.line in names for job in old):
            sequences = by_line(activity for activity in plan.activities if activity.line in names)
            held = retimed(
                case, plan, {line: [old.get(a, a) for a in own] for line, own in sequences.items()}
            )
            plan = min(plan, traced(held, plan) if held else plan, key=lambda each: _disturbance(base, each))
    return plan
