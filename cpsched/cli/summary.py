"""A plan in a few lines."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from cpsched.model.plan import Plan, ProductPlan, relative_gap
from cpsched.model.wording import tardiness
from cpsched.report.verdict import credits_of, unplanned_lines

_MOST_NAMES = 12


def summary(plan: Plan, written: Sequence[Path]) -> str:
    lines = [line for product in plan.products for line in _product(product, bool(plan.unplanned_orders))]
    if plan.costs:
        lines.append("Costs: " + ", ".join(f"{kind} {amount:,.2f}" for kind, amount in plan.costs.items()))
    if plan.statistics.interrupted:
        lines.append("Stopped early: this is the best plan so far.")
    lines += unplanned_lines(plan)
    if written:
        lines.append(f"Wrote {', '.join(path.name for path in written[:_MOST_NAMES])} in {written[0].parent}")
    return "\n".join(lines)


def _product(plan: ProductPlan, is_partial: bool) -> Iterator[str]:
    jobs = sum(activity.kind == "order" for activity in plan.activities)
    scope = "on these lines" + (" under the colour map" if plan.colour_map else "")
    proof = f"optimal {scope}" if plan.status == "optimal" else "feasible, not proved optimal"
    proof += ", for the orders planned" * is_partial
    yield f"{f'Product {plan.product}' if plan.product else 'Plan'}: {proof}"
    yield f"  jobs       {jobs:,}"
    yield f"  lines      {_names(plan.lines)}"
    if plan.makespan is not None:
        is_least = plan.makespan == plan.makespan_bound
        yield f"  makespan   {plan.makespan:,} minutes" + (
            f" (proved {scope})" if is_least else _gap(plan.makespan, plan.makespan_bound)
        )
    gap = "" if plan.status == "optimal" else _gap(plan.objective, plan.bound)
    yield f"  objective  {plan.objective:,}{gap}"
    if engines := credits_of(plan):
        yield f"  engines    {engines}"
    yield f"  setups     {plan.total_setup:,} minutes"
    if not plan.late_orders:
        yield "  late       none"
        return
    least = f"the least possible {scope}" if plan.lateness <= plan.lateness_bound else "the least found"
    yield f"  late       {_names(plan.late_orders)}"
    yield f"  tardiness  {tardiness(plan.total_tardiness, plan.lateness, least, ' weighted minutes')}"


def _gap(value: int, bound: int | None) -> str:
    return "" if bound is None else f" (bound {bound:,}, gap {relative_gap(value, bound):.2%})"


def _names(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    between = ", " if any(" " in name for name in names) else " "
    return (between.join(names[:_MOST_NAMES]) or "none") + more
