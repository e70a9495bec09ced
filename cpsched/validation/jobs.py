"""The `jobs` table against the orders and the lines."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

from cpsched.model.arithmetic import duration
from cpsched.model.case import Case, PlannedJob
from cpsched.model.errors import Fault
from cpsched.model.line_start import frozen_window, line_start
from cpsched.model.setups import Setups
from cpsched.model.wording import ungrouped
from cpsched.validation.messages import Known, other_row
from cpsched.validation.routes import obstacle


def job_faults(case: Case) -> Iterator[Fault]:
    orders, lines = Known("order", case.order_named), Known("line", case.line_named)
    planned = defaultdict[str, Fraction](Fraction)
    frozen = defaultdict(list)
    for job in case.jobs:
        if job.order not in orders:
            yield Fault(orders.unknown(job.order), job.origin, "order")
            continue
        ordered = case.order_named[job.order].quantity
        planned[job.order] += job.quantity
        if planned[job.order] - job.quantity <= ordered < planned[job.order]:
            amounts = f"{ungrouped(planned[job.order])}, more than its {ungrouped(ordered)}"
            yield Fault(f"the jobs of order '{job.order}' add up to {amounts}", job.origin, "quantity")
        if job.line is not None and job.line not in lines:
            yield Fault(lines.unknown(job.line), job.origin, "line")
        elif job.frozen and not _is_on_a_dead_line(case, job):
            place = _frozen_place(case, job)
            if isinstance(place, Fault):
                yield place
            else:
                frozen[job.line].append((place, job))
    for line, places in frozen.items():
        for (before, other), (after, job) in pairwise(sorted(places, key=lambda item: item[0].start)):
            if after.start < before.stop:
                message = f"the frozen job of order '{job.order}' overlaps that of '{other.order}'"
                yield Fault(f"{message} ({other_row(other)}) on line '{line}'", job.origin, "start")


def dead_line_faults(case: Case) -> Iterator[Fault]:
    for job in case.jobs:
        if job.frozen and _is_on_a_dead_line(case, job):
            message = (
                f"the frozen job of order '{job.order}' is on line '{job.line}', which is out of service"
            )
            yield Fault(message, job.origin, "line")


def _is_on_a_dead_line(case: Case, job: PlannedJob) -> bool:
    line = case.line_named.get(job.line or "")
    return line is not None and not line.in_service


def frozen_faults(case: Case) -> Iterator[Fault]:
    """For a case with no other fault."""
    for name, rows in misfit_lines(case).items():
        message = (
            f"the frozen jobs on {name} ({', '.join(row.order for row in rows)}) cannot all start on time, "
            "with their setups, the line's running order and its stops"
        )
        yield Fault(message, rows[0].origin, "start")


def misfit_lines(case: Case) -> dict[str, list[PlannedJob]]:
    """The lines whose frozen jobs and stops do not fit with no other job between them, and those jobs."""
    setups, frozen = Setups(case), defaultdict(list)
    for row in case.jobs:
        if row.frozen and row.line:
            frozen[row.line].append(row)

    def fit(name: str) -> bool:
        start, windows = (
            line_start(case, case.line_named[name], setups),
            map(partial(frozen_window, case), frozen[name]),
        )
        return start.fitting_order(case, [*start.stops, *windows], setups) is not None

    return {name: rows for name, rows in frozen.items() if not fit(name)}


def _frozen_place(case: Case, job: PlannedJob) -> range | Fault:
    """The minutes that a frozen job holds, or why it cannot."""
    order, subject = case.order_named[job.order], f"the frozen job of order '{job.order}'"
    if job.line is None or job.start is None:
        return Fault(f"{subject} needs a line and a start", job.origin, "start" if job.line else "line")
    line, start = case.line_named[job.line], case.minute(job.start)
    if order.line not in (None, job.line):
        return Fault(f"{subject} is on '{job.line}', but is pinned to '{order.line}'", job.origin, "line")
    if why := obstacle(case, order, line):
        return Fault(f"{subject} is on line '{job.line}', {why}", job.origin, "line")
    bounds = {
        "the plan starts": 0,
        "its release": order.release,
        "its line is available": line.available_from,
    }
    for what, moment in bounds.items():
        if moment is not None and start < case.minute(moment):
            return Fault(f"{subject} starts before {what}", job.origin, "start")
    return range(start, start + duration(case, job.quantity, case.rate(line, order.reference)))
