"""What an edit cost, as text and as JSON."""

from collections.abc import Iterator

from cpsched.files.plans.json_format import plan_to_json
from cpsched.model.case import Case
from cpsched.model.plan import Plan
from cpsched.model.wording import aligned
from cpsched.report.verdict import figure_lines
from cpsched.studies.retime.study import Retimed

_FIGURES = {
    "lateness": "lateness (weighted minutes)",
    "objective": "objective",
    "total_setup": "setup minutes",
}
_MOVES = ("line", "resequenced")
_MOST_SHOWN = 20


def _figures(result: Retimed) -> dict[str, str]:
    has_makespan = all(plan and plan.makespan is not None for plan in (result.plan, result.before))
    return _FIGURES | ({"makespan": "makespan (minutes)"} if has_makespan else {})


def retimed_lines(result: Retimed) -> Iterator[str]:
    plan, before, changes = result.plan, result.before, result.changes
    if before is None or (changes == () and before.objective == plan.objective):
        yield f"The plan is {'timed again' if before is None else 'as it was'} ({plan.status})."
        yield from figure_lines(plan)
        return
    rows = [(label, getattr(before, name), getattr(plan, name)) for name, label in _figures(result).items()]
    rows.insert(1, ("late orders", len(before.late_orders), len(plan.late_orders)))
    cells = [
        [label, f"{old:,}", f"{new:,}", f"{new - old:+,}" if new != old else ""] for label, old, new in rows
    ]
    yield from aligned([["What the edit cost", "before", "after", "change"], *cells], "<>>>")
    for label, orders in (
        ("Now late", _only_late(plan, before)),
        ("No longer late", _only_late(before, plan)),
    ):
        if orders:
            yield f"{label}: {', '.join(orders)}"
    if plan.unplanned_orders:
        yield f"Not planned: {', '.join(plan.unplanned_orders)}"
    if changes:
        moved = sum(change.kind in _MOVES for change in changes)
        yield f"Jobs moved: {moved}. Other jobs that change: {len(changes) - moved}"
        shown = sorted(changes, key=lambda change: change.kind not in _MOVES)[:_MOST_SHOWN]
        yield from (f"  {change}" for change in shown)
        if len(changes) > len(shown):
            yield f"  and {len(changes) - len(shown)} more; --json lists them all"


def retimed_to_json(case: Case, result: Retimed) -> dict[str, object]:
    plan, before, changes = result.plan, result.before, result.changes
    return {
        **plan_to_json(plan, case),
        "before": before and {name: getattr(before, name) for name in (*_figures(result), "late_orders")},
        "now_late": before and _only_late(plan, before),
        "changes": None if changes is None else [change.to_json() for change in changes],
    }


def _only_late(plan: Plan, other: Plan) -> list[str]:
    known = set(other.late_orders)
    return [order for order in plan.late_orders if order not in known]
