"""The unedited plan, from a file that records it only by its figures and by the times that went stale."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from cpsched.checker import check
from cpsched.model.calendars import open_time
from cpsched.model.case import Case
from cpsched.model.plan import Activity, Plan, ProductPlan
from cpsched.model.unplanned import planned_part
from cpsched.planner.line_timing import job_minutes

_READINGS_KEPT = 6
_LINES_AHEAD = 3


class _Reading(NamedTuple):
    """The activities so far, the last first, as they were if so many `edits` were made."""

    edits: int
    activity: Activity
    earlier: "_Reading | None"


def unedited(case: Case, typed: Plan) -> Plan | None:
    """A checked plan that has the very figures which `typed` states; None if there is none to be found."""
    part = planned_part(case, typed)
    restored = replace(typed, products=tuple(_restored(part, product) for product in typed.products))
    for plan in (restored, typed) if restored != typed else (typed,):
        verdict = check(case, plan)
        if verdict.valid and (plan is typed or plan.states_figures):
            return verdict.plan
    return None


def _restored(case: Case, product: ProductPlan) -> ProductPlan:
    """A plan lists its activities by line and time, and an edit leaves their ends and setups as they were."""
    shown = {*product.lines, *(a.line for a in product.activities if a.kind != "order")}
    lines = [line.line for line in case.lines if line.line in shown]
    rank = {line: number for number, line in enumerate(lines)}
    readings: Sequence[_Reading | None] = [None]
    for typed in product.activities:
        at = min((rank[each.activity.line] for each in readings if each), default=0)
        found = []
        for was in _places(case, typed, [*lines[at : at + _LINES_AHEAD + len(readings)], typed.line]):
            fitting = [each for each in readings if was.line in rank and _follows(was, each, rank)]
            if fitting:  # The best comes first.
                edits = (was.line != typed.line) + (was.start != typed.start)
                found.append(_Reading(edits + (fitting[0].edits if fitting[0] else 0), was, fitting[0]))
        if not found:
            return product
        readings = sorted(found, key=lambda reading: reading.edits)[:_READINGS_KEPT]
    activities, reading = [], readings[0]
    while reading:
        activities.append(reading.activity)
        reading = reading.earlier
    return replace(product, activities=tuple(activities[::-1]))


def _follows(activity: Activity, reading: _Reading | None, rank: dict[str, int]) -> bool:
    if reading is None:
        return True
    if reading.activity.line == activity.line:
        return reading.activity.end <= activity.setup_start
    return rank[reading.activity.line] < rank[activity.line]


def _places(case: Case, typed: Activity, lines: Sequence[str]) -> Iterator[Activity]:
    """The activity on each of the lines where it could have had its end and its setup."""
    order = case.order_named.get(typed.order or "")
    if typed.kind != "order" or order is None:
        yield typed
        return
    for line in dict.fromkeys(lines):
        if line in case.line_named and case.rate(case.line_named[line], order.reference):
            job = typed if line == typed.line else replace(typed, line=line)
            start = open_time(case, line).latest_start(job.end, job_minutes(case, job))
            if start >= job.setup_start + (job.setup or 0):
                yield job if start == job.start else replace(job, start=start)
