"""Whether the case is the one that the old plan was made from. With another, work would be made twice."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from cpsched.model.case import Case, Order
from cpsched.model.errors import Fault, InputError
from cpsched.model.plan import Plan
from cpsched.model.quantities import size, spell
from cpsched.model.unplanned import idle
from cpsched.model.wording import stamp, when
from cpsched.validation import raise_any
from cpsched.validation.moulds import mould_faults
from cpsched.validation.names import name_faults
from cpsched.validation.ranges import range_faults
from cpsched.validation.stops import stop_faults

_ADVICE = "edit the case that the plan was made from; after a re-plan, that is the folder `case` beside it"


def require_fit(case: Case, old: Plan, now: int) -> list[str]:
    """Raise InputError if it is not. Return a notice for each thing that may or may not be meant."""
    # Whether each order still has a line is asked of the updated case: the finished ones need none.
    # Stops that have begun are facts, even where they overlap.
    coming = tuple(
        stop for stop in case.maintenance if not now >= case.minute(stop.start) < case.minute(stop.end)
    )
    raise_any([*range_faults(case), *name_faults(case), *stop_faults(replace(case, maintenance=coming))])
    # Who may keep a mould that has lost a copy, or a reference, is for the re-plan to settle.
    raise_any(list(mould_faults(replace(case, lines=tuple(map(idle, case.lines))))))
    if old.start not in (None, case.start):
        starts = f"the plan starts at {stamp(old.start)}, the case at {stamp(case.start)}"
        raise InputError(f"{starts}. Leave `start` as it was, and {_ADVICE}")
    repeated = list(_made_before(case, old))
    meant = len(repeated) == 1 and _is_raised(case, old, repeated[0][0])
    faults = [] if meant else [_listed_again(old, order, left) for order, left in repeated]
    raise_any([*_senseless(case, old), *_strangers(case, old, now), *_running(case, old), *faults])
    return [
        f"order {order.order} now asks for {spell(order.quantity)} on top of what was made or begun before; "
        f"if that is its old total, set it back to {spell(left)}"
        for order, left in repeated
    ]


def _strangers(case: Case, old: Plan, now: int) -> Iterator[Fault]:
    """A case with none of the plan's orders would cancel them all."""
    jobs = [job for job in old.activities if job.kind == "order"]
    waiting = [job.order for job in jobs if job.end > now]
    if waiting and not any(job.order in case.order_named for job in jobs):
        yield Fault(
            f"the case has none of the plan's orders, such as '{waiting[0]}'. If the plan was made with "
            "--orders, give that here too. To drop every order, use solve instead"
        )


def _senseless(case: Case, old: Plan) -> Iterator[Fault]:
    for job in old.activities:
        sized = job.kind == "maintenance" or (job.quantity or 0) > 0
        if job.end <= job.start or not sized or (job.kind == "order" and not job.order):
            where = f"on {job.line} at {when(case, job.start)}"
            yield Fault(f"the old plan has an activity {where} without a length, a quantity or an order")


def _running(case: Case, old: Plan) -> Iterator[Fault]:
    planned = {activity.line: activity for activity in old.activities if activity.kind == "running"}
    for line in case.lines:
        was = planned.get(line.line)
        same = was and size(was.quantity) == size(line.running_quantity)
        if line.running and not (was and same and was.reference in (None, line.running_reference)):
            had = " of ".join(filter(None, (spell(was.quantity), was.reference))) if was else "nothing"
            message = (
                f"line '{line.line}' is running {spell(line.running_quantity)} of {line.running_reference}, "
                f"but the plan starts with {had} there. Its running columns are as at the old start: "
                f"{_ADVICE}"
            )
            yield Fault(message, line.origin, "running_quantity")


def _made_before(case: Case, old: Plan) -> Iterator[tuple[Order, Fraction]]:
    """The orders that look as they did before an earlier plan made part of them, and what is left of each."""
    planned = defaultdict[str | None, Fraction](Fraction)
    for job in old.activities:
        if job.kind == "order":
            planned[job.order] += job.quantity or 0
    for order in case.orders:
        made, left = old.made.get(order.order), planned[order.order]
        if (
            made
            and order.order not in old.unplanned_orders
            and (not left or size(order.quantity) == size(made + left))
        ):
            yield order, left


def _is_raised(case: Case, old: Plan, order: Order) -> bool:
    """Whether one such order is an open row of the updated case, edited, rather than the old book."""
    is_open = any(job.kind == "order" and job.order == order.order for job in old.activities)
    places = {
        Path(row.origin.file).parent if row.origin.file.lower().endswith(".csv") else Path(row.origin.file)
        for row in (order, *case.lines[:1])
        if row.origin and row.origin.file
    }
    return is_open and len(places) < 2


def _listed_again(old: Plan, order: Order, left: Fraction) -> Fault:
    made = (
        f"{spell(old.made[order.order])} of order '{order.order}' was made or begun before this plan started"
    )
    fix = f"{spell(left)} is left" if left else "delete the row"
    return Fault(f"{made}; {fix}. To make more, add a row under a new name", order.origin, "quantity")
