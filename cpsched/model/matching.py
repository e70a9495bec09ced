"""Which activity of a plan is which job of the case."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from cpsched.model.arithmetic import Job, jobs
from cpsched.model.case import Case, Order, PlannedJob
from cpsched.model.cuts import cuts_at_stops, uncut
from cpsched.model.plan import Activity, Plan, by_line
from cpsched.model.quantities import size


@dataclass
class Match:
    """One order's jobs against the plan's.

    `rows` pairs activities with their rows of the `jobs` table; those in `away` have left the row's place.
    The `rest` of the activities should make the `wanted` sizes. If they do, `jobs` has each job as its
    pieces, and `is_recut` says that it takes a splitting option.
    """

    order: Order
    rest: list[Activity]
    rows: dict[Activity, PlannedJob] = field(default_factory=dict)
    away: list[Activity] = field(default_factory=list)
    wanted: list[Fraction] = field(default_factory=list)
    jobs: list[list[Activity]] | None = None
    is_recut: bool = False


def matches(case: Case, product: str, activities: Iterable[Activity]) -> Iterator[Match]:
    """One for each order of the product."""
    wanted: dict[str, list[Job]] = defaultdict(list)
    for job in jobs(case, product):
        wanted[job.order.order].append(job)
    made: dict[str | None, list[Activity]] = defaultdict(list)
    resumed_by: dict[Activity, Activity] = {}
    for sequence in by_line(activities).values():
        resumed_by.update(cuts_at_stops(case, sequence))
        for activity in sequence:
            if activity.kind == "order":
                made[activity.order].append(activity)
    around_stops = {*resumed_by, *resumed_by.values()}
    for order in case.orders_of(product):
        match, own = Match(order, made[order.order]), wanted[order.order]
        _take_rows(case, match, [job.planned for job in own if job.planned], around_stops)
        has_rows = not match.wanted
        match.wanted += [job.quantity for job in own if job.planned is None]
        if has_rows and sorted(size(a.quantity) for a in match.rest) == sorted(map(size, match.wanted)):
            match.jobs = [[activity] for activity in match.rest]
        elif has_rows:
            match.jobs = uncut(case, order, match.wanted, match.rest, resumed_by)
            match.is_recut = match.jobs is not None
        yield match


def plan_matches(case: Case, plan: Plan) -> Iterator[Match]:
    return (match for part in plan.products for match in matches(case, part.product, part.activities))


def _take_rows(
    case: Case, match: Match, rows: Sequence[PlannedJob], last_resort: Container[Activity]
) -> None:
    """Takes an activity out of the rest for each row. The size of a row that finds none is still wanted."""

    def is_at_home(row: PlannedJob, activity: Activity) -> bool:
        start = case.minute(row.start or 0)
        return activity.line == row.line and (
            activity.start == start if row.frozen else activity.start <= start
        )

    def take(row: PlannedJob, at_home: bool) -> Activity | None:
        wanted = size(row.quantity)
        suitable = (
            a for a in match.rest if (not at_home or is_at_home(row, a)) and size(a.quantity) == wanted
        )
        activity = min(suitable, key=last_resort.__contains__, default=None)
        if activity is not None:
            match.rest.remove(activity)
            match.rows[activity] = row
        return activity

    # A row with an earlier start suits fewer jobs, so serving it first leaves the fewest moved.
    homed = [row for row in rows if row.line is not None and row.start is not None]
    homed.sort(key=lambda row: (not row.frozen, case.minute(row.start or 0)))
    away = [row for row in homed if not take(row, at_home=True)]
    for row in [*away, *(row for row in rows if row.line is None or row.start is None)]:
        if (activity := take(row, at_home=False)) is None:
            match.wanted.append(row.quantity)
        elif row in away:
            match.away.append(activity)
