"""One state of the board, and what its pins mean to the planner's rules."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from cpsched.checker import check
from cpsched.model.case import Case, PlannedJob
from cpsched.model.errors import InputError
from cpsched.model.line_start import start_notices
from cpsched.model.matching import Match, plan_matches
from cpsched.model.plan import Activity, Plan, traced
from cpsched.model.unplanned import handed_back, planned_part
from cpsched.report.timetable import Timetable

Place: TypeAlias = tuple[str, int]
"""A line, and the minute at which something starts on it."""

PINS_ARE_FROZEN = "A pinned job counts as frozen."


@dataclass(frozen=True, eq=False)
class Step:
    """`label` says what led to it. `case` is the planner's own, with any `promised` orders, and `plan` is a
    checked plan of that. So a pin never shows in a download, and nothing is claimed that rests on one.

    `held` is the case to solve and edit: there, the jobs at `pins` are frozen.
    """

    label: str
    case: Case
    held: Case
    plan: Plan | None = None
    pins: frozenset[Place] = frozenset()
    promised: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def planned(self) -> Plan:
        if self.plan is None:
            raise InputError("there is no plan yet; press Solve")
        return self.plan

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.case, self.planned)

    def job_at(self, place: Place) -> Activity:
        for job in self.planned.activities:
            if job.kind == "order" and place_of(job) == place:
                return job
        raise InputError("only a job that has not begun can be moved or pinned")

    def with_pins(self, pins: frozenset[Place]) -> "Step":
        return replace(self, pins=pins, held=_held(self.case, self.planned, pins) if pins else self.case)


def place_of(activity: Activity) -> Place:
    return activity.line, activity.start


def as_plan_of(case: Case, plan: Plan) -> Plan:
    """A plan of the case with pins, or of an earlier case. Nothing that was proved of it holds for this."""
    verdict = check(case, replace(plan, states_figures=False))
    if not verdict.valid:
        raise InputError(f"the plan does not keep the workbook's rules: {verdict.violations[0]}")
    parts = tuple(replace(part, lines_proved=False, opened_lines=()) for part in verdict.plan.products)
    notices = tuple(start_notices(planned_part(case, plan), plan.lines))
    return traced(replace(verdict.plan, products=parts, notices=notices), plan)


def matches_of(case: Case, plan: Plan) -> Iterator[Match]:
    return plan_matches(planned_part(case, plan), plan)


def _held(case: Case, plan: Plan, pins: frozenset[Place]) -> Case:
    """The other jobs of a pinned order keep their sizes: cut afresh, they might not add up to a cut that the
    planner's own case allows.
    """
    orders = {job.order for job in plan.activities if job.kind == "order" and place_of(job) in pins}
    rows = [row for row in handed_back(case, plan).jobs if row.order not in orders]
    for match in (match for match in matches_of(case, plan) if match.order.order in orders):
        for job in (*match.rows, *match.rest):
            row = match.rows.get(job) or PlannedJob(match.order.order, job.quantity or match.order.quantity)
            rows.append(
                replace(row, line=job.line, start=job.start, frozen=True) if place_of(job) in pins else row
            )
    return replace(handed_back(case, plan), jobs=tuple(rows))
