"""The columns that a copy of the planner's workbook gains. No heading is one that a case is read by."""

from collections import defaultdict
from datetime import datetime
from typing import TypeAlias

from cpsched.model.case import Case
from cpsched.model.deadlines import order_behind
from cpsched.model.plan import Plan
from cpsched.model.unplanned import planned_part

PLANNED_COLUMNS = ("cpsched line", "cpsched start", "cpsched end", "cpsched slack (h)")
Value: TypeAlias = str | float | datetime | None


def planned_values(case: Case, plan: Plan) -> dict[str, tuple[Value, ...]]:
    """For each order: its lines, its first start, its last end, and the hours from then until it is due."""
    case, jobs = planned_part(case.anchored(plan.start), plan), defaultdict(list)
    for activity in sorted(plan.activities, key=lambda activity: activity.start):
        if order := order_behind(case, activity):
            jobs[order.order].append((activity, order))
    values: dict[str, tuple[Value, ...]] = dict.fromkeys(
        plan.unplanned_orders, ("not planned", None, None, None)
    )
    for name, own in jobs.items():
        last, order = max(own, key=lambda pair: pair[0].end)
        due = case.due_minute(order)
        lines = ", ".join(dict.fromkeys(job.line for job, _ in own))
        slack = None if due is None else (due - last.end) / 60
        values[name] = lines, case.clock(own[0][0].start), case.clock(last.end), slack
    return values
