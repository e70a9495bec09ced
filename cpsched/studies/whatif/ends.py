"""When each order ends in a scenario and in the base. That can be compared whatever the objectives."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from cpsched.model.case import Case
from cpsched.model.deadlines import overrun
from cpsched.model.plan import Plan
from cpsched.model.unplanned import handed_back


@dataclass(frozen=True, kw_only=True)
class OrderEnd:
    """`slack` is the minutes from `end` to due + `max_tardiness`: below 0 if late, and None with no due date.

    An end is None where that plan does not make the order.
    """

    order: str
    end: datetime | None = None
    slack: int | None = None
    base_end: datetime | None = None
    base_slack: int | None = None

    @property
    def delay(self) -> int | None:
        """How many minutes later it ends than in the base; negative if earlier."""
        return minutes_between(self.base_end, self.end)


def minutes_between(first: datetime | None, last: datetime | None) -> int | None:
    return (last - first) // timedelta(minutes=1) if first and last else None


def order_ends(case: Case, plan: Plan, base: Sequence[OrderEnd] | None) -> tuple[OrderEnd, ...]:
    """Of every order in either plan, running ones too. Without a `base`, the plan is its own."""
    case, own = handed_back(case, plan), dict[str, tuple[datetime | None, int | None]]()
    for job in sorted((a for a in plan.activities if a.kind != "maintenance"), key=lambda job: job.end):
        running = case.line_named[job.line].running_order or f"{job.line} remainder"
        over = overrun(case, job)
        name = running if job.kind == "running" else job.order or ""
        own[name] = case.clock(job.end), None if over is None else -over
    own |= dict.fromkeys(plan.unplanned_orders, (None, None))
    old = own if base is None else {row.order: (row.end, row.slack) for row in base}
    pairs = ((name, own.get(name, (None, None)), old.get(name, (None, None))) for name in own | old)
    return tuple(
        OrderEnd(order=name, end=end, slack=slack, base_end=base_end, base_slack=base_slack)
        for name, (end, slack), (base_end, base_slack) in pairs
    )


def ends_in_sum(ends: Sequence[OrderEnd]) -> dict[str, object]:
    """The orders that end later or earlier come by the size of their move."""
    last = max((row.end for row in ends if row.end), default=None)
    base_last = max((row.base_end for row in ends if row.base_end), default=None)
    slack, tightest = min(((r.slack, r.order) for r in ends if r.slack is not None), default=(None, None))
    base_slack = min((row.base_slack for row in ends if row.base_slack is not None), default=None)
    moved = sorted(((row.delay, row.order) for row in ends if row.delay), key=lambda pair: -abs(pair[0]))
    later = tuple(order for delay, order in moved if delay > 0)
    earlier = tuple(order for delay, order in moved if delay < 0)
    return {
        "last_end": last,
        "last_end_change": minutes_between(base_last, last),
        "least_slack": slack,
        "least_slack_change": None if slack is None or base_slack is None else slack - base_slack,
        "least_slack_order": tightest,
        "later_orders": len(later),
        "earlier_orders": len(earlier),
        "total_end_change": sum(delay for delay, _ in moved),
        "later_order_names": later,
        "earlier_order_names": earlier,
    }
