"""A product's figures, worked out from its activities and held against those that the plan states."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cpsched.checker.clock import Clock
from cpsched.checker.verdict import Violation
from cpsched.model.arithmetic import setup_weight
from cpsched.model.case import Case, Order
from cpsched.model.deadlines import order_behind
from cpsched.model.plan import STATED, Activity, ProductPlan
from cpsched.model.settings import by_makespan


def _minutes_past_due(case: Case, order: Order, end: int) -> int:
    due = case.due_minute(order)
    return 0 if due is None else max(0, end - due)


def _last_end(activities: Sequence[Activity]) -> int:
    return max([0, *(activity.end for activity in activities if activity.kind == "order")])


def with_figures(
    case: Case, clock: Clock, stated: ProductPlan, activities: Sequence[Activity], moved: int
) -> ProductPlan:
    """End times count on the plant's `clock`, and lateness on the wall clock."""
    lines = {name for name in stated.lines if name in case.line_named}
    completion = tardiness = lateness = 0
    late: dict[str, None] = {}
    for activity in activities:
        order = order_behind(case, activity)
        if activity.kind == "order":
            completion += clock.reading(activity.end) * (order.weight if order else 1)
        elif activity.line in lines:
            completion += clock.reading(activity.end)
        if order and (past_due := _minutes_past_due(case, order, activity.end)):
            tardiness += order.weight * past_due
            if past_due > case.settings.max_tardiness:
                lateness += order.weight * (past_due - case.settings.max_tardiness)
                late[order.order] = None
    setup = sum(activity.setup or 0 for activity in activities)
    weight = setup_weight(case, stated.product, lines)
    return replace(
        stated,
        activities=tuple(activities),
        objective=completion + weight * setup + (case.settings.move_price or 0) * moved,
        total_completion=completion,
        total_setup=setup,
        setup_weight=weight,
        total_tardiness=tardiness,
        lateness=lateness,
        late_orders=tuple(late),
        moved_jobs=moved,
        makespan=_last_end(activities) if by_makespan(case.settings) else None,
    )


def figure_violations(stated: ProductPlan, true: ProductPlan) -> Iterator[Violation]:
    of = f" of product {stated.product}" if stated.product else ""
    for name in STATED:
        if getattr(stated, name) != getattr(true, name):
            yield Violation("figure", f"{name}{of} is {getattr(true, name)}, not {getattr(stated, name)}")
    end = _last_end(true.activities)
    if stated.makespan not in (None, end):
        yield Violation("figure", f"makespan{of} is {end}, not {stated.makespan}")
    claims = (
        ("bound", stated.bound, "objective", stated.objective, true.objective),
        ("makespan_bound", stated.makespan_bound, "makespan", stated.makespan or end, end),
    )
    for name, bound, figure, said, value in claims:
        if bound is not None and bound > value:
            yield Violation("bound", f"the {name}{of}, {bound}, is above the {figure}, {value}")
        elif bound is not None and stated.status == "optimal" and bound < said:
            yield Violation(
                "bound", f"the plan{of} is called optimal, but its {name}, {bound}, is below {said}"
            )
