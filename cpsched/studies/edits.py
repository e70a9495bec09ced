"""What-ifs as functions from Case to Case. Each refuses an unknown name; none validates its result."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import count
from math import floor
from typing import Any

from cpsched.model.arithmetic import usual_rate
from cpsched.model.case import Case, Line, Moment, Order, Rate, Stop
from cpsched.model.errors import Fault, InputError, unknown


def shift_due(case: Case, minutes: int, orders: Collection[str] | None = None) -> Case:
    """Due dates that many minutes later; earlier if negative. `orders` is all of them by default."""
    return _with_due(case, lambda due: due + minutes, orders)


def cap_due(case: Case, latest: Moment, orders: Collection[str] | None = None) -> Case:
    """No due date after `latest`. An order without one stays without."""
    cap = case.due_minute(Order("", "", Fraction(0), due=latest)) or 0
    return _with_due(case, lambda due: min(due, cap), orders)


def squeeze_due(case: Case, factor: Fraction, orders: Collection[str] | None = None) -> Case:
    """The time left until each due date, times `factor`. A date that has passed stays."""
    return _with_due(case, lambda due: floor(due * factor) if due > 0 else due, orders)


def _with_due(case: Case, moved: Callable[[int], int], orders: Collection[str] | None) -> Case:
    case = case.anchored()
    _require_known("order", orders or (), case.order_named)
    chosen = set(case.order_named if orders is None else orders)

    def edited(order: Order) -> Order:
        due = case.due_minute(order)
        if due is None or order.order not in chosen or moved(due) == due:
            return order
        try:
            return replace(order, due=case.clock(moved(due)))
        except OverflowError:
            raise InputError(f"the due date of order {order.order} would leave the calendar") from None

    return replace(case, orders=tuple(map(edited, case.orders)))


def add_order(case: Case, order: Order) -> Case:
    """Without a colour or a product, the order takes those that the case knows for its reference."""
    if order.order in case.order_named:
        raise InputError(f"there is already an order '{order.order}'")
    _require_known("line", [order.line] if order.line else [], case.line_named)
    product = order.product or _product_of(case, order)
    _require_known("product", [product], case.product_names)
    colour = order.colour or case.colour_of.get(order.reference)
    return replace(case, orders=(*case.orders, replace(order, product=product, colour=colour)))


def _product_of(case: Case, order: Order) -> str:
    if order.line:
        return case.line_named[order.line].product
    known = {other.product for other in case.orders if other.reference == order.reference}
    known |= {line.product for line in case.lines if line.running_reference == order.reference}
    products = sorted(known or case.product_names)
    if len(products) != 1:
        raise InputError(f"give the product of reference '{order.reference}': {' or '.join(products)}")
    return products[0]


def change_order(case: Case, name: str, **fields: Any) -> Case:
    """`fields` are those of `Order`. A new quantity, reference or line undoes the order's planned jobs."""
    order = order_named(case, name)
    _require_known("line", [fields["line"]] if fields.get("line") else [], case.line_named)
    case = _colours_spelt_out(case, order.reference)
    if "reference" in fields:
        fields.setdefault("colour", case.colour_of.get(fields["reference"]))
    recut = not fields.keys().isdisjoint(("quantity", "reference", "line"))
    return replace(
        case,
        orders=tuple(replace(row, **fields) if row.order == name else row for row in case.orders),
        jobs=tuple(job for job in case.jobs if not (recut and job.order == name)),
    )


def cancel_order(case: Case, name: str) -> Case:
    case = _colours_spelt_out(case, order_named(case, name).reference)
    return replace(
        case,
        orders=tuple(order for order in case.orders if order.order != name),
        jobs=tuple(job for job in case.jobs if job.order != name),
    )


def _colours_spelt_out(case: Case, reference: str) -> Case:
    """The colour on every row of the reference, so that it outlives the one order that gave it."""
    colour = case.colour_of.get(reference)
    return replace(
        case,
        orders=tuple(replace(o, colour=colour) if o.reference == reference else o for o in case.orders),
        lines=tuple(
            replace(line, running_colour=colour) if line.running_reference == reference else line
            for line in case.lines
        ),
    )


def take_down(case: Case, name: str) -> Case:
    """The line out of service. Its running remainder becomes an order; what was tied to it is freed."""
    case = cut_running(case, name, Fraction(0))
    pinned = [order.order for order in case.orders if order.line == name]
    notices = [f"{name} is down, so order {order} is no longer pinned to it" for order in pinned]
    return replace(
        with_line(case, name, rate=Fraction(0), setup_until=None),
        orders=tuple(replace(order, line=None) if order.line == name else order for order in case.orders),
        jobs=tuple(
            replace(job, line=None, start=None, frozen=False) if job.line == name else job
            for job in case.jobs
        ),
        notices=(*case.notices, *notices),
    )


def cut_running(case: Case, name: str, keep: Fraction) -> Case:
    """The line runs at most `keep` more; the rest is a new order."""
    line = line_named(case, name)
    if line.running_reference is None or line.running_quantity <= keep:
        return case
    reference, rest = line.running_reference, line.running_quantity - keep
    order = free_name(case, line.running_order or f"{name} remainder")
    notice = f"{float(rest):g} of {reference}, which {name} was running, is now order '{order}'"
    shorter = replace(line, running_quantity=keep) if keep else idle(line)
    lines = tuple(shorter if row is line else row for row in case.lines)
    return replace(add_order(case, as_order(line, order, rest)), lines=lines, notices=(*case.notices, notice))


def change_rate(case: Case, name: str, rate: Fraction, reference: str | None = None) -> Case:
    """The line's rate, or its rate for one reference. A line's rate of 0 takes it down."""
    line_named(case, name)
    if reference is None:
        return with_line(case, name, rate=rate) if rate else take_down(case, name)
    known = [*(order.reference for order in case.orders), *(row.reference for row in case.rates)]
    _require_known("reference", [reference], {*known, *(row.running_reference or "" for row in case.lines)})
    if not rate and case.line_named[name].running_reference == reference:
        case = cut_running(with_line(case, name, running_pin=None), name, Fraction(0))
    kept = (row for row in case.rates if (row.line, row.reference) != (name, reference))
    return replace(case, rates=(*kept, Rate(name, reference, rate)))


def scale_rate(case: Case, name: str, factor: Fraction) -> Case:
    """Every rate of the line, those for single references too, times `factor`."""
    rates = tuple(replace(row, rate=row.rate * factor) if row.line == name else row for row in case.rates)
    return change_rate(replace(case, rates=rates), name, usual_rate(case, line_named(case, name)) * factor)


def add_stop(case: Case, stop: Stop) -> Case:
    line_named(case, stop.line)
    return replace(case, maintenance=(*case.maintenance, stop))


def replace_stop(case: Case, old: Stop, new: Stop | None) -> Case:
    """None cancels the stop."""
    stops = (new if stop == old else stop for stop in case.maintenance)
    return replace(case, maintenance=tuple(stop for stop in stops if stop is not None))


def stops_of(case: Case, name: str) -> list[Stop]:
    """The line's stops, by planned start."""
    return sorted(
        (stop for stop in case.maintenance if stop.line == name), key=lambda s: case.minute(s.start)
    )


def order_named(case: Case, name: str) -> Order:
    _require_known("order", [name], case.order_named)
    return case.order_named[name]


def line_named(case: Case, name: str) -> Line:
    _require_known("line", [name], case.line_named)
    return case.line_named[name]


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
    )


def idle(line: Line) -> Line:
    """Without its running order, but still set up for it."""
    unnamed = replace(line, running_order=None, running_due=None, running_weight=None, running_pin=None)
    return replace(unnamed, running_quantity=Fraction(0))


def free_name(case: Case, wanted: str) -> str:
    """`wanted`, numbered if an order has that name."""
    names = (wanted if number == 1 else f"{wanted} {number}" for number in count(1))
    return next(name for name in names if name not in case.order_named)


def with_line(case: Case, name: str, **fields: Any) -> Case:
    return replace(
        case, lines=tuple(replace(row, **fields) if row.line == name else row for row in case.lines)
    )


def _require_known(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    if faults := [Fault(unknown(kind, name, known)) for name in names if name not in known]:
        raise InputError(faults)
