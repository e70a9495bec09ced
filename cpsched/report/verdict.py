"""A verdict for people, and for programs."""

from collections.abc import Iterator
from dataclasses import asdict

from cpsched.checker import Verdict
from cpsched.model.plan import STATED, Plan, ProductPlan
from cpsched.model.wording import counted

_MOST_UNPLANNED = 20


def verdict_lines(verdict: Verdict) -> Iterator[str]:
    plan, count = verdict.plan, len(verdict.violations)
    if count:
        yield f"The plan is not valid: {counted(count, 'violation')}."
        yield from (f"  {violation}" for violation in verdict.violations)
        if all(violation.rule in ("figure", "bound") for violation in verdict.violations):
            yield "Only its figures are wrong. If it was made with --set, give the same settings here."
        return
    valid = "The plan is valid" + " for the orders that can be made" * bool(plan.unplanned_orders)
    yield f"{valid}, with late jobs." if plan.late_orders else f"{valid}."
    yield from figure_lines(plan)


def figure_lines(plan: Plan) -> Iterator[str]:
    for product in plan.products:
        moves = f", moved jobs {product.moved_jobs}" if product.moved_jobs else ""
        makespan = "" if product.makespan is None else f", makespan {product.makespan}"
        yield (
            f"{f'Product {product.product}: o' if product.product else 'O'}bjective {product.objective} "
            f"(end times {product.total_completion}, setup minutes {product.total_setup} "
            f"at weight {product.setup_weight}{moves}), tardiness {product.total_tardiness}{makespan}"
        )
    if plan.late_orders:
        yield f"Late orders: {', '.join(plan.late_orders)}"
    if plan.costs:
        yield "Costs: " + ", ".join(f"{kind} {amount:.2f}" for kind, amount in plan.costs.items())
    yield from unplanned_lines(plan)


def credits_of(product: ProductPlan) -> str:
    """Which engines did what. Empty if the plan does not say."""
    roles = {
        "found": product.found_by,
        "bound": product.bound_by,
        "lateness bound": product.lateness_bound_by,
        "makespan bound": product.makespan_bound_by,
    }
    return "; ".join(f"{role} by {', '.join(names)}" for role, names in roles.items() if names)


def unplanned_lines(plan: Plan) -> Iterator[str]:
    if names := plan.unplanned_orders:
        where = " on the lines that were given" * plan.lines_given
        yield f"NOT PLANNED: {counted(len(names), 'order')} that cannot be made{where}"
        reasons = ((name, plan.unplanned_reasons.get(name)) for name in names[:_MOST_UNPLANNED])
        yield from (f"  {name}: {reason}" if reason else f"  {name}" for name, reason in reasons)
    if len(names) > _MOST_UNPLANNED:
        yield f"  and {len(names) - _MOST_UNPLANNED:,} more, in plan.json and report.html"


def verdict_to_json(verdict: Verdict) -> dict[str, object]:
    makespan = {} if verdict.plan.makespan is None else {"makespan": verdict.plan.makespan}
    keys = ("product", *STATED, "lateness", "late_orders", "moved_jobs", "lines", *makespan)
    return {
        "valid": verdict.valid,
        "violations": [asdict(violation) for violation in verdict.violations],
        "objective": verdict.plan.objective,
        **makespan,
        "late_orders": verdict.plan.late_orders,
        "unplanned_orders": verdict.plan.unplanned_orders,
        "products": [{key: getattr(product, key) for key in keys} for product in verdict.plan.products],
        "costs": dict(verdict.plan.costs),
    }
