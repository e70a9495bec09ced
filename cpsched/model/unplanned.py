"""The part of a case that a plan is for, where lines are down and orders are left unplanned."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from itertools import count

from cpsched.model.case import NO_MOULD, Case, Line, Order
from cpsched.model.plan import Plan, with_unplanned_of
from cpsched.model.setups import state_for


def planned_part(case: Case, plan: Plan) -> Case:
    """The case that the plan's jobs and figures are of. For most plans, that is the case itself."""
    return without_orders(handed_back(case, plan), with_unplanned_of(plan, plan).unplanned_orders)


def handed_back(case: Case, plan: Plan) -> Case:
    """With the work taken off the lines out of service, unless the plan counts on them."""
    return taken_off(case, lines_down(case) - set(plan.lines))


def as_issued(case: Case, plan: Plan) -> Case:
    """With each running order handed back that the plan handed back, even if its line is mended since."""
    named, in_use = {*plan.unplanned_orders, *(job.order for job in plan.activities)}, set(plan.lines)
    remainders = remainder_names(case, {line.line for line in case.lines} - in_use)
    return taken_off(case, [line for line, order in remainders.items() if order in named])


def lines_down(case: Case) -> set[str]:
    return {line.line for line in case.lines if not line.in_service}


def taken_off(case: Case, lines: Collection[str]) -> Case:
    """What these lines were running becomes an order, and their frozen jobs may go anywhere."""
    names = remainder_names(case, lines)
    if not names and not any(row.frozen and row.line in lines for row in case.jobs):
        return case
    remainders = (
        replace(as_order(line, names[line.line], line.running_quantity), origin=line.origin)
        for line in case.lines
        if line.line in names
    )
    return replace(
        case,
        orders=(*case.orders, *remainders),
        lines=tuple(idle(line) if line.line in names else line for line in case.lines),
        jobs=tuple(
            replace(row, line=None, start=None, frozen=False) if row.frozen and row.line in lines else row
            for row in case.jobs
        ),
    )


def remainder_names(case: Case, lines: Collection[str]) -> dict[str, str]:
    """For each of these lines that is running, the order that its remainder becomes."""
    names: dict[str, str] = {}
    for line in case.lines:
        if line.running and line.line in lines:
            wanted = line.running_order or f"{line.line} remainder"
            names[line.line] = unused_name(wanted, {*case.order_named, *names.values()})
    return names


def unused_name(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, numbered if it is taken."""
    names = (wanted if number == 1 else f"{wanted} {number}" for number in count(1))
    return next(name for name in names if name not in taken)


def without_orders(case: Case, names: Collection[str]) -> Case:
    if not (gone := case.order_named.keys() & names):
        return case
    case = spelt_out(case, {case.order_named[name].reference for name in gone})
    return replace(
        case,
        orders=tuple(order for order in case.orders if order.order not in gone),
        jobs=tuple(job for job in case.jobs if job.order not in gone),
    )


def spelt_out(case: Case, references: Collection[str]) -> Case:
    """The colour and the mould on every row of these references, to outlive the one order that gave them."""

    def order(row: Order) -> Order:
        mould = row.mould or state_for(case, row.reference).mould
        return replace(row, colour=case.colour_of.get(row.reference), mould=mould)

    def line(row: Line) -> Line:
        mould = row.running_mould or state_for(case, row.running_reference).mould
        return replace(
            row, running_colour=case.colour_of.get(row.running_reference or ""), running_mould=mould
        )

    return replace(
        case,
        orders=tuple(order(row) if row.reference in references else row for row in case.orders),
        lines=tuple(line(row) if row.running_reference in references else row for row in case.lines),
    )


def as_order(line: Line, name: str, quantity: Fraction) -> Order:
    """So much of the line's running order, to be planned again."""
    return Order(
        name,
        line.running_reference or "",
        quantity,
        line.running_colour,
        due=line.running_due,
        product=line.product,
        weight=1 if line.running_weight is None else line.running_weight,
        line=line.line if line.running_pin == line.line else None,
        mould=None if line.running_mould == NO_MOULD else line.running_mould,
    )


def idle(line: Line) -> Line:
    """Without its running order, but still set up for it."""
    unnamed = replace(line, running_order=None, running_due=None, running_weight=None, running_pin=None)
    return replace(unnamed, running_quantity=Fraction(0))
