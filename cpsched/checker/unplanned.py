"""Whether each order that a plan leaves unplanned is truly stranded."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from cpsched.checker import stops
from cpsched.checker.calendar import Calendar
from cpsched.checker.verdict import Violation
from cpsched.model.arithmetic import Job, duration, jobs, made_in
from cpsched.model.case import Case, Line, Order
from cpsched.model.deadlines import release
from cpsched.model.plan import Plan
from cpsched.model.unplanned import without_orders
from cpsched.model.wording import listing

_MOST_NAMED = 5


def unplanned_violations(case: Case, calendar: Calendar, plan: Plan) -> Iterator[Violation]:
    """For a case whose lines out of service have handed their work back."""
    with_jobs = {activity.order for activity in plan.activities if activity.kind == "order"}
    able: dict[str, list[Line]] = {}
    for name, times in Counter(plan.unplanned_orders).items():
        if name not in case.order_named:
            yield _violation(name, "but is not in the case")
        elif name in with_jobs:
            yield _violation(name, "but has a job in the plan")
        elif times > 1:
            yield _violation(name, f"{times} times over")
        else:
            able[name] = _able(case, plan, case.order_named[name])
    # Work that no line can do has no bearing on the size of the jobs.
    case, cut = without_orders(case, [name for name in able if not able[name]]), defaultdict(list)
    for product in {case.order_named[name].product for name in able if able[name]}:
        for job in jobs(case, product):
            cut[job.order.order].append(job)
    for name, lines in able.items():
        if lines and _fits(case, calendar, cut[name], lines):
            yield _violation(name, f"but {listing([line.line for line in lines[:_MOST_NAMED]])} can make it")


def _violation(order: str, but: str) -> Violation:
    return Violation("unplanned", f"it is listed as unplanned, {but}", None, order)


def _able(case: Case, plan: Plan, order: Order) -> list[Line]:
    given = set(plan.lines) if plan.lines_given else case.line_named
    return [
        line
        for line in case.lines_of(order.product)
        if line.line in given and order.line in (None, line.line) and case.rate(line, order.reference)
    ]


def _fits(case: Case, calendar: Calendar, parts: Sequence[Job], lines: Sequence[Line]) -> bool:
    """Before the calendar ends, with the plant to itself, and leaving setups and stops aside."""
    order, room = parts[0].order, list[tuple[int, Fraction]]()
    for line in lines:
        clock = calendar.of_line(line.line)
        running = stops.running_span(case, line, stops.planned_windows(case, line), clock)
        first = max(running[1] if running else 0, case.minute(line.available_from or 0), release(case, order))
        if (minutes := clock.left_from(first)) is None:
            return True
        room.append((minutes if running else 0, case.rate(line, order.reference)))
    ways = 1 if order.due is None else case.settings.split_parts
    largest = max(job.quantity / (1 if job.planned else ways) for job in parts)
    return order.quantity <= sum(made_in(case, *each) for each in room) and any(
        duration(case, largest, rate) <= minutes for minutes, rate in room
    )
