"""What-ifs as functions from Case to Case. Each refuses an unknown name; none validates its result."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from fractions import Fraction
from math import floor
from typing import Any

from cpsched.model import limits
from cpsched.model.case import Case, Line, Moment, Mould, Order, Rate, Stop, mould_for
from cpsched.model.errors import Fault, InputError, unknown
from cpsched.model.quantities import spell
from cpsched.model.unplanned import as_order, idle, spelt_out, unused_name, without_orders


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
    require_known("order", orders or (), case.order_named)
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
    """Without a colour, a mould or a product, the order takes those that the case knows for its reference."""
    if order.order in case.order_named:
        raise InputError(f"there is already an order '{order.order}'")
    require_known("line", [order.line] if order.line else [], case.line_named)
    product = order.product or _product_of(case, order)
    require_known("product", [product], case.product_names)
    colour = order.colour or case.colour_of.get(order.reference)
    mould = mould_named(case, order.mould).mould if order.mould else _mould_of(case, order.reference)
    return replace(case, orders=(*case.orders, replace(order, product=product, colour=colour, mould=mould)))


def _mould_of(case: Case, reference: str) -> str | None:
    """Or else the one on an idle line that is set up for the reference."""
    if mould := mould_for(case, reference):
        return mould.mould
    mounted = {line.running_mould for line in case.lines if line.running_reference == reference}
    return next((row.mould for row in case.moulds if row.mould in mounted), None)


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
    """`fields` are those of `Order`. A new quantity, reference, mould or line undoes its planned jobs."""
    order = order_named(case, name)
    require_known("line", [fields["line"]] if fields.get("line") else [], case.line_named)
    if fields.get("mould"):
        mould_named(case, fields["mould"])
    case = spelt_out(case, [order.reference])
    if "reference" in fields:
        fields.setdefault("colour", case.colour_of.get(fields["reference"]))
        fields.setdefault("mould", _mould_of(case, fields["reference"]))
    recut = not fields.keys().isdisjoint(("quantity", "reference", "mould", "line"))
    return replace(
        case,
        orders=tuple(replace(row, **fields) if row.order == name else row for row in case.orders),
        jobs=tuple(job for job in case.jobs if not (recut and job.order == name)),
    )


def cancel_order(case: Case, name: str) -> Case:
    return without_orders(case, [order_named(case, name).order])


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
    amount = f"{spell(rest)} {case.settings.unit}" if case.settings.unit else f"{float(rest):g}"
    notice = f"{amount} of {reference}, which {name} was running, is now order '{order}'"
    shorter = replace(line, running_quantity=keep) if keep else idle(line)
    lines = tuple(shorter if row is line else row for row in case.lines)
    remainder = replace(as_order(line, order, rest), mould=None)
    return replace(add_order(case, remainder), lines=lines, notices=(*case.notices, notice))


def change_rate(case: Case, name: str, rate: Fraction, reference: str | None = None) -> Case:
    """The line's rate, or its rate for one reference. A line's rate of 0 takes it down."""
    line_named(case, name)
    if reference is None:
        return _with_own_rate(case, name, rate) if rate else take_down(case, name)
    require_known("reference", [reference], _references(case))
    if rate and (mould := mould_for(case, reference)) and not mould.fits(name):
        raise InputError(f"mould {mould.mould}, which makes '{reference}', does not fit line {name}")
    if not rate and case.line_named[name].running_reference == reference:
        case = cut_running(with_line(case, name, running_pin=None), name, Fraction(0))
    kept = (row for row in case.rates if (row.line, row.reference) != (name, reference))
    return replace(case, rates=(*kept, Rate(name, reference, rate)))


def _with_own_rate(case: Case, name: str, rate: Fraction) -> Case:
    old, edited = case.line_named[name], with_line(case, name, rate=rate)
    references = {order.reference for order in case.orders_of(old.product)}
    references |= {old.running_reference or ""} if old.running else set()
    if old.rate == rate or any(
        case.rate(old, r) != case.rate(edited.line_named[name], r) for r in references
    ):
        return edited
    notice = f"no order takes its rate from {name} itself; a factor scales those of moulds and rates too"
    return replace(edited, notices=(*case.notices, notice))


def scale_rate(case: Case, name: str, factor: Fraction) -> Case:
    """Every rate on the line times `factor`: its own, and those that `rates` and the moulds give it."""
    line = line_named(case, name)
    if not factor or not line.in_service:
        return take_down(case, name)
    # Slowing reaches every mould through `performance`. That has a ceiling, so speeding up takes rows.
    performance = line.performance * (factor if case.moulds and factor < 1 else 1)
    edited = with_line(case, name, rate=line.rate and line.rate * factor, performance=performance)
    scaled = (replace(row, rate=row.rate * factor) if row.line == name else row for row in case.rates)
    edited = replace(edited, rates=tuple(scaled))
    rates = {reference: factor * case.rate(line, reference) for reference in _references(case)}
    rows = (
        Rate(name, r, rate) for r, rate in rates.items() if edited.rate(edited.line_named[name], r) != rate
    )
    return replace(edited, rates=(*edited.rates, *rows))


def _references(case: Case) -> list[str]:
    named = [*(row.reference for row in case.orders), *(row.reference for row in case.rates)]
    return list(dict.fromkeys(filter(None, [*named, *(row.running_reference for row in case.lines)])))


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


def mould_named(case: Case, name: str) -> Mould:
    if not case.moulds:
        raise InputError(f"the case has no moulds table, so no mould '{name}'")
    moulds = {row.mould: row for row in case.moulds}
    require_known("mould", [name], moulds)
    return moulds[name]


def order_named(case: Case, name: str) -> Order:
    require_known("order", [name], case.order_named)
    return case.order_named[name]


def line_named(case: Case, name: str) -> Line:
    require_known("line", [name], case.line_named)
    return case.line_named[name]


def free_name(case: Case, wanted: str) -> str:
    """`wanted`, numbered if an order has that name."""
    return unused_name(wanted, case.order_named)


def with_line(case: Case, name: str, **fields: Any) -> Case:
    return replace(
        case, lines=tuple(replace(row, **fields) if row.line == name else row for row in case.lines)
    )


def require_near(case: Case, moment: Moment) -> None:
    """Calendars are laid out week by week, as far as their last date."""
    if abs(case.minute(moment)) > limits.MINUTES:
        raise InputError(f"{moment} is too far off: over nine years from the start")


def require_known(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    if faults := [Fault(unknown(kind, name, known)) for name in names if name not in known]:
        raise InputError(faults)
