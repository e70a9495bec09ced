"""Whether the plan on the floor is itself to blame for a late order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cpsched.model.case import Case
from cpsched.model.plan import Activity, Plan
from cpsched.studies.early_limit import last_job


@dataclass(frozen=True, kw_only=True)
class Avoidable:
    """An order that is late in the plan, and ends on time in a better one: at minute `end`, on `line`.

    `behind` are the orders that its last job waits behind in the plan, and not in the better one.
    """

    order: str
    end: int
    line: str
    behind: tuple[str, ...]


def avoidable_orders(plan: Plan, better: Plan) -> Iterator[Avoidable]:
    for order in (order for order in plan.late_orders if order not in better.late_orders):
        there = last_job(better, order)
        still = {order, *_ahead_of(better, there)}
        behind = tuple(name for name in _ahead_of(plan, last_job(plan, order)) if name not in still)
        yield Avoidable(order=order, end=there.end, line=there.line, behind=behind)


def with_lateness_bounds(case: Case, plan: Plan, of: Plan) -> Plan:
    """What is proved `of` a plan of the `strict` case holds for one that is as late, if it weighs alike."""
    found = {part.product: part for part in of.products}
    if any(order.due is not None and not order.weight for order in case.orders) or any(
        part.lateness != found[part.product].lateness for part in plan.products if part.product in found
    ):
        return plan
    parts = (
        replace(part, lateness_bound=theirs.lateness_bound, lateness_bound_by=theirs.lateness_bound_by)
        if (theirs := found.get(part.product))
        else replace(part, lateness_bound=0)
        for part in plan.products
    )
    return replace(plan, products=tuple(parts))


def _ahead_of(plan: Plan, job: Activity) -> list[str]:
    ahead = (a for a in plan.activities if a.kind == "order" and a.line == job.line and a.start < job.start)
    return list(dict.fromkeys(a.order or "" for a in ahead))
