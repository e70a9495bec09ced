"""Solves the case, then shares the rest of the time between conflicts and fixes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from threading import Event

from cpsched.engines.run import Budget
from cpsched.formulation.resources import shared_by_products
from cpsched.model.case import Case
from cpsched.model.cuts import may_be_recut
from cpsched.model.deadlines import order_behind, overrun
from cpsched.model.line_start import line_start
from cpsched.model.options import Options
from cpsched.model.plan import Kind, Plan
from cpsched.model.setups import Setups
from cpsched.model.wording import when
from cpsched.studies.explain.closures import closed_only_by, closures
from cpsched.studies.explain.conflicts import Conflict, ConflictSearch
from cpsched.studies.explain.fixes import Fix, Fixer
from cpsched.studies.explain.requirements import Requirement, Requirements, closure_requirement
from cpsched.studies.probing import base_plan, held_to, least_late, planned_jobs, repriced, strict

_CUTS = Requirement("cuts", "", "orders are cut into jobs as in the least late plan found")


@dataclass(frozen=True)
class Slack:
    """An order's `end` in the plan, and the `minutes` left until due + `max_tardiness`; below 0 if late."""

    order: str
    end: int
    minutes: int


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """`slack` has every order with a date, the tightest first.

    `complete` says it is proved that all other dates can be met once those in `conflicts` are lifted.
    """

    plan: Plan
    slack: tuple[Slack, ...]
    conflicts: tuple[Conflict, ...] = ()
    complete: bool = True
    fixes: tuple[Fix, ...] = ()


def explain(case: Case, options: Options | None = None, *, stop: Event | None = None) -> Explanation:
    """Find why the plan that `solve` makes has late orders, and what would put that right.

    Args:
        case: The plant and its orders.
        options: As for `solve`. The time limit, in seconds, is for the whole study.
        stop: Setting it ends the study with what it has found.

    Raises:
        InputError, NoPlanError: As `solve` does.
    """
    case, options = case.anchored(), options or Options()
    plan, budget = base_plan(case, options, 0.3, stop)
    orders, running = _slack(case, plan, "order"), _slack(case, plan, "running")
    explanation = Explanation(
        plan=plan,
        slack=tuple(sorted([*orders, *running], key=lambda row: row.minutes)),
        conflicts=tuple(_already_running(case, row) for row in running if row.minutes < 0),
    )
    if all(row.minutes >= 0 for row in orders):
        return explanation
    options, exacting = held_to(options, plan), strict(case)
    late = least_late(exacting, options, plan, budget.share(0.15)) or repriced(exacting, plan)
    if not late.late_orders:
        return replace(explanation, fixes=(_no_change(case, plan, late),))
    conflicts, complete = [], True
    for search in _searches(_as_cut(exacting, late), options, late, budget.share(0.55)):
        conflicts += list(search)
        complete = complete and search.complete
    fixes = Fixer(case, options, late).fixes(conflicts, budget)
    if may_be_recut(case):
        conflicts, complete = (
            [Conflict((*each.requirements, _CUTS), minimal=False) for each in conflicts],
            False,
        )
    return replace(
        explanation, conflicts=(*conflicts, *explanation.conflicts), complete=complete, fixes=fixes
    )


def _as_cut(case: Case, plan: Plan) -> Case:
    return replace(case, jobs=planned_jobs(case, plan)) if may_be_recut(case) else case


def _slack(case: Case, plan: Plan, kind: Kind) -> list[Slack]:
    rows = {}
    for activity in sorted(plan.activities, key=lambda activity: activity.end):
        order = order_behind(case, activity) if activity.kind == kind else None
        if order is not None and (minutes := overrun(case, activity)) is not None:
            rows[order.order] = Slack(order.order, activity.end, -minutes)
    return list(rows.values())


def _already_running(case: Case, row: Slack) -> Conflict:
    """With the closed time that it takes to make the order late."""
    due = row.end + row.minutes
    line = next(line for line in case.lines if line.running and line.running_order == row.order)
    needed = every = closures(case, [line.line], due)
    for closure in reversed(every):
        rest = [other for other in needed if other != closure]
        if line_start(closed_only_by(case, every, rest), line, Setups(case)).free > due:
            needed = rest
    text = f"order {row.order}, which is running already, is ready by {when(case, due)}"
    return Conflict((Requirement("due", row.order, text), *map(closure_requirement, needed)), minimal=True)


def _no_change(case: Case, plan: Plan, on_time: Plan) -> Fix:
    if any(not order.weight and order.order in plan.late_orders for order in case.orders):
        text = "give the orders of weight 0 a weight of 1"
        case = strict(case)
    else:
        text = "solve with due_buffer 0" if case.settings.due_buffer else "solve with a longer time limit"
    text += ": every date can be met as it stands"
    return Fix(kind="plan", text=text, case=case, plan=repriced(case, on_time), proved=True)


def _searches(case: Case, options: Options, late: Plan, budget: Budget) -> Iterator[ConflictSearch]:
    """Products are explained apart, unless they share crews or moulds."""
    groups = [[part.product] for part in late.products if part.late_orders]
    if shared_by_products(case):
        groups = [[part.product for part in late.products if part.lines]]
    until = max(activity.end for activity in late.activities if activity.kind == "order")
    for number, products in enumerate(groups):
        requirements = Requirements(case, products, options, until)
        yield ConflictSearch(requirements, options, budget.share(1 / (len(groups) - number)))
