"""An explanation as text, and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict

from cpsched.model.case import Case
from cpsched.model.plan import colour_map_of
from cpsched.model.wording import certainty, lines_in_use, span, tardiness, when
from cpsched.studies.explain.study import Explanation
from cpsched.studies.probing import is_least_late

_TIGHTEST_SHOWN = 5


def explanation_text(case: Case, explanation: Explanation) -> str:
    case = case.anchored(explanation.plan.start)
    return "\n".join((_late if explanation.plan.late_orders else _on_time)(case, explanation))


def _on_time(case: Case, explanation: Explanation) -> Iterator[str]:
    plan = explanation.plan
    yield f"No order is late on {lines_in_use(plan.lines, bool(colour_map_of(plan)))}."
    if explanation.slack:
        quality = "proved optimal there" if plan.status == "optimal" else certainty(False)
        yield f"\nLeast slack in this plan ({quality}):"
    for row in explanation.slack[:_TIGHTEST_SHOWN]:
        yield f"  {row.order} ends {when(case, row.end)}, with {span(row.minutes)} to spare"


def _late(case: Case, explanation: Explanation) -> Iterator[str]:
    plan = explanation.plan
    least = "proved the least" if is_least_late(plan) else certainty(False)
    amount = tardiness(plan.total_tardiness, plan.lateness, least)
    yield f"Late on {lines_in_use(plan.lines, bool(colour_map_of(plan)))}, with a tardiness of {amount}:"
    for row in explanation.slack:
        if row.minutes < 0:
            yield f"  {row.order} ends {when(case, row.end)}, {span(-row.minutes)} late"
    for number, conflict in enumerate(explanation.conflicts, 1):
        alone = len(conflict.requirements) == 1
        claim = "This cannot hold, whatever else gives way" if alone else "These cannot all hold"
        size = "minimal" if conflict.minimal else "perhaps not minimal"
        yield f"\nConflict {number} (proved, {size}). {claim}:"
        yield from (f"  - {requirement.text}" for requirement in conflict.requirements)
    if not explanation.complete:
        further = "further " if explanation.conflicts else ""
        yield f"\nNo {further}conflict was proved or ruled out in the time given."
    but = " but those already running" if any(fix.plan.late_orders for fix in explanation.fixes) else ""
    yield (
        f"\nEach of these leaves no order late{but}, verified by solving:"
        if explanation.fixes
        else "\nNo fix was found."
    )
    for fix in explanation.fixes:
        size = "" if fix.kind == "plan" else " (proved the smallest)" if fix.proved else " (smallest found)"
        first, *more = fix.text.split("\n")
        yield "\n      ".join([f"  - {first}{size}", *more])


def explanation_json(explanation: Explanation) -> dict[str, object]:
    plan = explanation.plan
    return {
        "lines": plan.lines,
        "status": plan.status,
        "late_orders": plan.late_orders,
        "total_tardiness": plan.total_tardiness,
        "proved": is_least_late(plan),
        "conflicts": [
            {
                "orders": conflict.orders,
                "minimal": conflict.minimal,
                "requirements": [
                    {"kind": r.kind, "subject": r.subject, "text": r.text} for r in conflict.requirements
                ],
            }
            for conflict in explanation.conflicts
        ],
        "complete": explanation.complete,
        "fixes": [
            {"kind": fix.kind, "text": fix.text, "lines": fix.plan.lines, "proved": fix.proved}
            for fix in explanation.fixes
        ],
        "slack": [asdict(row) for row in explanation.slack],
    }
