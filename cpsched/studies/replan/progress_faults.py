"""Rows of `progress` that cannot be true. Taken at their word, they would lose work or make it twice."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from cpsched.model.arithmetic import made_in
from cpsched.model.calendars import open_time
from cpsched.model.case import Case, OrderProgress, mould_for
from cpsched.model.errors import Fault, unknown
from cpsched.model.plan import Plan
from cpsched.model.quantities import size, spell, unit_name
from cpsched.model.wording import listing, when
from cpsched.studies.replan.shares import OrderWork
from cpsched.validation.calendars import unfinished_lines
from cpsched.validation.messages import copies_of

_TIMES_THE_ORDER = 10
"""More than this is taken for a wrong unit."""
_TIMES_THE_RATE = Fraction(5, 4)
"""More than this is taken for a count that began earlier, where it can be one."""


def row_faults(case: Case, old: Plan, work: Mapping[str, OrderWork]) -> Iterator[Fault]:
    seen = set()
    for row in case.progress:
        if row.order not in work:
            yield Fault(_unknown_order(case, old, row.order, work), row.origin, "order")
        elif (row.order, row.line) in seen:
            yield Fault(f"order '{row.order}' has a row already; give its total in one", row.origin, "order")
        if row.made < 0:
            yield Fault(f"what order '{row.order}' has made must be 0 or more", row.origin, "made")
        if row.line is not None and row.line not in case.line_named:
            yield Fault(unknown("line", row.line, case.line_named), row.origin, "line")
        seen.add((row.order, row.line))


def _unknown_order(case: Case, old: Plan, name: str, work: Mapping[str, OrderWork]) -> str:
    if name in old.made:
        return (
            f"order '{name}' was finished before {when(case, 0)}, from when `made` counts; delete the row. "
            "If it fell short, add an order for the rest under a new name"
        )
    unnamed = [
        f"'{other}'"
        for other, own in work.items()
        if any(job.kind == "running" and other == f"{job.line} running" for job in own.jobs)
    ]
    return unknown("order", name, work) + (
        f". A running order with no name is called like {unnamed[0]}" if unnamed else ""
    )


def made_earlier(old: Plan, name: str, work: OrderWork) -> Fraction:
    """Before the old plan's start. `Plan.made` also counts what was left of its running orders."""
    running = sum(job.quantity or 0 for job in work.jobs if job.kind == "running")
    return max(Fraction(0), old.made.get(name, Fraction(0)) - running)


def amount_faults(
    case: Case, old: Plan, now: int, rows: Sequence[OrderProgress], work: OrderWork
) -> Iterator[Fault]:
    name, made = rows[0].order, sum((row.made for row in rows), Fraction(0))
    earlier = made_earlier(old, name, work)
    lines = {job.line for job in work.jobs} | {row.line for row in rows}
    rates = {line.line: case.rate(line, work.reference or "") for line in case.lines if line.line in lines}
    most = sum(made_in(case, open_time(case, line).between(0, now), rate) for line, rate in rates.items())
    said = f"order '{name}' is said to have made {spell(made)}"
    if made > _TIMES_THE_ORDER * (work.wanted + earlier):
        message = f"{said} of {spell(work.wanted)}; is that in {unit_name(case)}?"
        yield Fault(f"{message} If so, give no more than was ordered", rows[0].origin, "made")
    elif (
        0 < earlier <= made < earlier + work.wanted and all(rates.values()) and made > _TIMES_THE_RATE * most
    ):
        message = (
            f"{said}, far more than its lines can have since {when(case, 0)}, from when `made` counts. "
            f"If that includes the {spell(earlier)} made before then, give {spell(made - earlier)}"
        )
        yield Fault(message, rows[0].origin, "made")


def running_rows(case: Case, work: Mapping[str, OrderWork]) -> tuple[dict[str, OrderProgress], list[Fault]]:
    """The row that says what each line is running. A finished order gives way to one that is not."""
    made, claims = defaultdict[str, Fraction](Fraction), defaultdict(list)
    for row in case.progress:
        made[row.order] += row.made
        if row.line is not None:
            claims[row.line].append(row)
    running, faults, on_mould = {}, [], defaultdict(list)
    for line, rows in claims.items():
        unfinished = [row for row in rows if size(made[row.order]) < size(work[row.order].wanted)]
        if len(unfinished) > 1:
            names = listing([f"'{row.order}'" for row in unfinished])
            message = f"orders {names} are each said to be running on line '{line}'"
            faults.append(
                Fault(f"{message}; give the line only for the one that is", unfinished[1].origin, "line")
            )
        elif unfinished or len(rows) == 1:
            row = running[line] = (unfinished or rows)[0]
            faults += _unable(case, row, work[row.order])
            if unfinished and (mould := mould_for(case, work[row.order].reference)):
                on_mould[mould].append(row)
    for mould, rows in on_mould.items():
        moved = [row for row in rows if all(job.line != row.line for job in work[row.order].jobs)]
        if len(rows) > mould.copies and moved:  # Otherwise it may have lost a copy only now.
            lines = listing([f"'{row.line}'" for row in rows])
            message = f"{copies_of(mould)}, but is said to be running on {lines}"
            faults.append(Fault(message, moved[-1].origin, "line"))
    return running, faults


def unfinished_faults(case: Case, updated: Case) -> Iterator[Fault]:
    """Work under way that outlasts a calendar of dates, at the row of `case` that it comes from."""
    for name, fault in unfinished_lines(updated).items():
        order = updated.line_named[name].running_order
        rows = [row for row in case.progress if row.order == (order or f"{name} running")]
        if row := min(rows, key=lambda row: row.line != name, default=None):
            yield Fault(fault.message, row.origin, "made")
        elif order and order in case.order_named:
            yield Fault(fault.message, case.order_named[order].origin, "quantity")
        else:
            yield fault


def _unable(case: Case, row: OrderProgress, work: OrderWork) -> Iterator[Fault]:
    """A line that was to make it may have lost that ability only now."""
    line, order = case.line_named[row.line or ""], case.order_named.get(row.order)
    if any(job.line == line.line for job in work.jobs) or not line.in_service:
        return
    products = (
        {order.product}
        if order
        else {a.product for a in case.lines for job in work.jobs if job.line == a.line}
    )
    if products - {line.product} or not case.rate(line, work.reference or ""):
        message = f"order '{row.order}' is said to be running on line '{line.line}', which cannot make it"
        yield Fault(f"{message}; correct the row, or the case's moulds or rates", row.origin, "line")
