"""When an order may start, and when it is late."""

from collections.abc import Iterable
from math import floor

from cpsched.model.case import MINUTES_PER_DAY, Case, Order
from cpsched.model.plan import Activity, Plan


def release(case: Case, order: Order) -> int:
    """The first minute at which a job of the order may start: by its `release`, and by `max_days_early`."""
    days, earliest = case.settings.max_days_early, max(0, case.minute(order.release or 0))
    due = None if days is None else case.due_minute(order)
    return earliest if days is None or due is None else max(earliest, due - floor(days * MINUTES_PER_DAY))


def deadline(case: Case, order: Order) -> int | None:
    """The last minute at which the order may end without being late; None without a due date."""
    due = case.due_minute(order)
    return None if due is None else due + case.settings.max_tardiness


def target(case: Case, order: Order) -> int | None:
    """What the engines aim at: `due_buffer` before the deadline."""
    last = deadline(case, order)
    return None if last is None else last - case.settings.due_buffer


def order_behind(case: Case, activity: Activity) -> Order | None:
    """The order that an activity makes. A running remainder that names its order has one of weight 0."""
    if activity.kind == "order":
        return case.order_named.get(activity.order or "")
    line = case.line_named.get(activity.line)
    if activity.kind != "running" or line is None or line.running_order is None:
        return None
    reference = line.running_reference or ""
    return Order(line.running_order, reference, line.running_quantity, due=line.running_due, weight=0)


def overrun(case: Case, activity: Activity) -> int | None:
    """How long after its order's deadline an activity ends. Below 0, that is slack."""
    order = order_behind(case, activity)
    last = deadline(case, order) if order else None
    return None if last is None else activity.end - last


def is_late(case: Case, activity: Activity) -> bool:
    return (overrun(case, activity) or 0) > 0


def overruns(case: Case, plan: Plan) -> dict[str, int]:
    """That of the last job of each order with a date, in the order of the case."""
    jobs = sorted((a for a in plan.activities if a.kind == "order"), key=lambda job: job.end)
    last = {job.order: overrun(case, job) for job in jobs}
    return {name: minutes for name in case.order_named if (minutes := last.get(name)) is not None}


def lateness(case: Case, activities: Iterable[Activity], aim: bool = False) -> int:
    """Weight x minutes past the deadline, or with `aim` past the target."""
    ends = ((case.order_named[job.order or ""], job.end) for job in activities if job.kind == "order")
    dated = ((order.weight, end, (target if aim else deadline)(case, order)) for order, end in ends)
    return sum(weight * max(0, end - last) for weight, end, last in dated if last is not None)
