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
from cpsched.model.unplanned import planned_part
from cpsched.model.wording import when
from cpsched.studies.explain.better_plan import Avoidable, avoidable_orders, with_lateness_bounds
from cpsched.studies.explain.closures import closed_only_by, closures
from cpsched.studies.explain.conflicts import Conflict, ConflictSearch
from cpsched.studies.explain.fixes import Fix, Fixer
from cpsched.studies.explain.requirements import Requirement, Requirements, closure_requirement
from cpsched.studies.issued import on_its_own_terms
from cpsched.studies.probing import (
    base_plan,
    held_to,
    least_late,
    planned_jobs,
    repriced,
    strict,
    without_unplanned,
)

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

    If the `plan_is_given`, `better` is a less late plan on the same lines, if one was found, and `avoidable`
    are the late orders that it has on time. Conflicts and fixes are then about what is late even so.
    """

    plan: Plan
    slack: tuple[Slack, ...]
    conflicts: tuple[Conflict, ...] = ()
    complete: bool = True
    fixes: tuple[Fix, ...] = ()
    plan_is_given: bool = False
    better: Plan | None = None
    avoidable: tuple[Avoidable, ...] = ()


def explain(
    case: Case, options: Options | None = None, *, stop: Event | None = None, from_plan: Plan | None = None
) -> Explanation:
    """Find why the plan that `solve` makes has late orders, and what would put that right.

    Args:
        case: The plant and its orders.
        options: As for `solve`. The time limit, in seconds, is for the whole study.
        stop: Setting it ends the study with what it has found.
        from_plan: The plan on the floor, to explain in place of a fresh one.

    Raises:
        InputError, NoPlanError: As `solve` does; InputError also if `from_plan` is not a plan of the case.
    """
    case, options = case.anchored(from_plan.start if from_plan else None), options or Options()
    issued = from_plan and on_its_own_terms(case, from_plan, options)
    plan, budget = base_plan(case, options, 0.3, stop, issued)
    case = planned_part(case, plan)
    orders, running = _slack(case, plan, "order"), _slack(case, plan, "running")
    explanation = Explanation(
        plan=plan,
        slack=tuple(sorted([*orders, *running], key=lambda row: row.minutes)),
        conflicts=tuple(_already_running(case, row) for row in running if row.minutes < 0),
        plan_is_given=bool(issued),
    )
    if all(row.minutes >= 0 for row in orders):
        return explanation
    options, exacting, plan = held_to(options, plan), strict(case), without_unplanned(plan)
    late = least_late(exacting, options, plan, budget.share(0.4 if issued else 0.15))
    late = late or repriced(exacting, plan)
    if issued:
        explanation, late = _against(explanation, case, late)
    if not late.late_orders:
        return replace(explanation, fixes=(_no_change(case, plan, late, bool(issued)),))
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


def _against(explanation: Explanation, case: Case, late: Plan) -> tuple[Explanation, Plan]:
    """Sets the given plan against the least late one found. Also gives the one that fixes start from."""
    own = repriced(strict(case), without_unplanned(explanation.plan))
    if late.lateness >= own.lateness:
        plan = with_lateness_bounds(case, explanation.plan, of=late)
        return replace(explanation, plan=plan), with_lateness_bounds(strict(case), own, of=late)
    better = with_lateness_bounds(case, repriced(case, late), of=late)
    if better.lateness > explanation.plan.lateness:  # It only favours orders of weight 0.
        return explanation, late
    avoidable = tuple(avoidable_orders(explanation.plan, better))
    return replace(explanation, better=better, avoidable=avoidable), late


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


def _no_change(case: Case, plan: Plan, on_time: Plan, is_issued: bool) -> Fix:
    if any(not order.weight and order.order in plan.late_orders for order in case.orders):
        text = "give the orders of weight 0 a weight of 1"
        case = strict(case)
    elif is_issued:
        text = "solve again, on the same lines"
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
