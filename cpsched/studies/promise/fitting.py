"""The new order fitted into a plan without a solver: every other job keeps its line and its turn."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from cpsched.checker import check
from cpsched.engines.run import Budget
from cpsched.model import arithmetic
from cpsched.model.case import Case, Order
from cpsched.model.deadlines import is_late
from cpsched.model.options import Options
from cpsched.model.plan import Activity, Plan, by_line, changed_by
from cpsched.planner.retiming import Retimer, draft_of
from cpsched.studies.issued import with_map_of

_SECONDS_PER_ACTIVITY = 1e-4


def fitted_in(case: Case, new: Order, options: Options, plan: Plan, budget: Budget) -> Iterator[Plan]:
    """Checked plans with nothing late, in which no job starts sooner than it did.

    The end of each line is tried whatever the time; then the other places, the earliest first.
    """
    in_use, sequences = options.lines or (), by_line(plan.activities)
    pairs = options.colour_map if new.colour else None
    able = [
        line.line
        for line in case.lines_of(new.product)
        if line.line in in_use
        and case.rate(line, new.reference)
        and (pairs is None or (new.colour, line.line) in pairs)
    ]
    sizes = [job.quantity for job in arithmetic.jobs(case, new.product) if job.order.order == new.order]

    def tried(line: str, place: int, with_others: bool = False) -> Plan | None:
        own = sequences.get(line, [])
        free = own[place - 1].end if place else 0
        first = Activity(line=line, kind="order", order=new.order, setup_start=free, start=free, end=free)
        jobs = [replace(first, quantity=size, end=free + number) for number, size in enumerate(sizes)]
        others = {name: sequences.get(name, []) for name in in_use if with_others}
        fitted = retimed(case, plan, {**others, line: [*own[:place], *jobs, *own[place:]]})
        return fitted and changed_by("insertion", plan, fitted)

    yield from filter(None, (tried(line, len(sequences.get(line, []))) for line in able))
    places = sorted(
        (activity.setup_start, line, place)
        for line in able
        for place, activity in enumerate(sequences.get(line, []))
        if activity.kind != "running" and activity.start >= 0
    )
    for _, line, place in places:
        # With the other lines timed too, the order need not wait for a mould that they have booked.
        for with_others in (False, True)[: 1 + bool(case.moulds)]:
            if budget.over():
                return
            budget.spend(_SECONDS_PER_ACTIVITY * len(plan.activities))
            yield from filter(None, [tried(line, place, with_others)])


def retimed(case: Case, plan: Plan, sequences: Mapping[str, Sequence[Activity]]) -> Plan | None:
    """The plan with these lines doing this instead, no sooner than it says; if valid, and nothing is late."""
    others = [activity for activity in plan.activities if activity.line not in sequences]
    coming = list(chain.from_iterable(sequences.values()))
    places = {(row.order, row.line, case.minute(row.start or 0)) for row in case.jobs if row.frozen}
    frozen = {job for job in coming if (job.order, job.line, job.start) in places}
    retimer = Retimer(case, [*others, *coming])
    retimer.cancel(coming)
    lines = retimer.retime_together(sequences, {a for a in coming if a.line in plan.lines}, frozen)
    timed = [activity for line in lines.values() for activity in line.values()]
    if len(lines) < len(sequences) or any(is_late(case, job) for job in timed):
        return None
    verdict = check(case, draft_of(case, [*others, *timed], {*plan.lines, *sequences}))
    return with_map_of(plan, verdict.plan) if verdict.valid and not verdict.plan.late_orders else None
