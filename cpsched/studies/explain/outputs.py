"""An explanation as text, and as JSON."""

from collections.abc import Iterator
from dataclasses import asdict

from cpsched.model.case import Case
from cpsched.model.changes import changes
from cpsched.model.plan import Plan, colour_map_of
from cpsched.model.wording import certainty, counted, lines_in_use, listing, span, tardiness, when
from cpsched.report.verdict import unplanned_lines
from cpsched.studies.explain.study import Explanation
from cpsched.studies.probing import is_least_late

_TIGHTEST_SHOWN = 5
_MOST_AHEAD = 5


def explanation_text(case: Case, explanation: Explanation) -> str:
    case = case.anchored(explanation.plan.start)
    rows = (_late if explanation.plan.late_orders else _on_time)(case, explanation)
    return "\n".join([*_better(case, explanation), *rows, *unplanned_lines(explanation.plan)])


def _better(case: Case, explanation: Explanation) -> Iterator[str]:
    plan, better = explanation.plan, explanation.better
    if better is None:
        return
    if not explanation.avoidable:
        yield "A better plan of this case, on the same lines, is less late, but has none of these on time."
    else:
        yield "This plan is later than it need be. A better one on the same lines has these on time:"
    for row in explanation.avoidable:
        behind = listing(row.behind) if len(row.behind) <= _MOST_AHEAD else f"{len(row.behind)} other orders"
        cause = f"; in this plan it waits behind {behind}" if behind else ""
        yield f"  {row.order} would end {when(case, row.end)} on {row.line}{cause}"
    if better.late_orders:
        amount = tardiness(better.total_tardiness, better.lateness, _least(better))
        names = listing(
            [order + " (on time now)" * (order not in plan.late_orders) for order in better.late_orders]
        )
        yield f"It has a tardiness of {amount}, and leaves {names} late."
    yield f"It changes {counted(len(changes(plan, better)), 'job')}; one that changes fewer may do as well.\n"


def _least(plan: Plan) -> str:
    return "proved the least" if is_least_late(plan) else certainty(False)


def _on_time(case: Case, explanation: Explanation) -> Iterator[str]:
    plan = explanation.plan
    yield f"No order is late on {lines_in_use(plan.lines, bool(colour_map_of(plan)))}."
    if explanation.slack:
        quality = "proved optimal there" if plan.status == "optimal" else certainty(False)
        yield "\nLeast slack in this plan" + f" ({quality})" * (not explanation.plan_is_given) + ":"
    for row in explanation.slack[:_TIGHTEST_SHOWN]:
        yield f"  {row.order} ends {when(case, row.end)}, with {span(row.minutes)} to spare"


def _late(case: Case, explanation: Explanation) -> Iterator[str]:
    plan = explanation.plan
    least = _least(plan)
    if explanation.plan_is_given and not is_least_late(plan):
        is_beaten = explanation.better is not None and explanation.better.lateness < plan.lateness
        least = "not the least" if is_beaten else "no less was found, but none is ruled out"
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
    anew = " once the case is solved again" * explanation.plan_is_given
    anew *= any(fix.kind != "plan" for fix in explanation.fixes)
    yield (
        f"\nEach of these leaves no order late{but}{anew}, verified by solving:"
        if explanation.fixes
        else "\nNo fix was found."
    )
    for fix in explanation.fixes:
        size = "" if fix.kind == "plan" else " (proved the smallest)" if fix.proved else " (smallest found)"
        first, *more = fix.text.split("\n")
        yield "\n      ".join([f"  - {first}{size}", *more])


def explanation_json(explanation: Explanation) -> dict[str, object]:
    plan, better = explanation.plan, explanation.better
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
        "avoidable": [asdict(row) for row in explanation.avoidable],
        "better": better
        and {
            "late_orders": better.late_orders,
            "total_tardiness": better.total_tardiness,
            "proved": is_least_late(better),
            "changes": [change.to_json() for change in changes(plan, better)],
        },
        "unplanned_orders": plan.unplanned_orders,
    }
