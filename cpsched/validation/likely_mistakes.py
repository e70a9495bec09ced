"""What is allowed, but probably not meant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time
from difflib import get_close_matches
from fractions import Fraction

from cpsched.model import arithmetic
from cpsched.model.calendars import open_time
from cpsched.model.case import ANY, CLEAN, MINUTES_PER_DAY, Case, Line, mould_for
from cpsched.model.deadlines import deadline, release
from cpsched.model.errors import Fault, unknown
from cpsched.model.open_time import NEVER, WEEK
from cpsched.model.unplanned import without_orders
from cpsched.model.wording import counted, ungrouped, when
from cpsched.validation.calendars import calendar_mistakes
from cpsched.validation.hours import hours_mistakes
from cpsched.validation.messages import Known
from cpsched.validation.moulds import mould_mistakes, moulds_as_references
from cpsched.validation.paints import paint_mistakes
from cpsched.validation.repairs import repair_mistakes
from cpsched.validation.routes import lineless_orders
from cpsched.validation.soonest import SoonestEnds

_LONG_PAST_DAYS = 7
_FAR_AHEAD_DAYS = range(730, 50 * 365)  # Later still, a date is meant as "no deadline".
_RATE_FACTOR = 3
_QUANTITY_FACTOR = 100
_MOST_OF_A_KIND = 3


def likely_mistakes(case: Case) -> list[Fault]:
    """The warnings for a valid case."""
    checks = (
        _due_dates,
        _rates,
        _quantities,
        _overload,
        _leading_zeros,
        _calendar,
        calendar_mistakes,
        hours_mistakes,
        mould_mistakes,
        repair_mistakes,
        idle_rules,
    )
    return [fault for check in checks for fault in check(case)]


def chief_mistakes(case: Case) -> Iterator[Fault]:
    """A few warnings of each kind, for a command that plans. The reader has told of the idle rules."""
    case = without_orders(case, lineless_orders(case))
    for check in (
        _overload,
        _quantities,
        _rates,
        _leading_zeros,
        _due_dates,
        _calendar,
        calendar_mistakes,
        hours_mistakes,
        mould_mistakes,
        repair_mistakes,
    ):
        found = list(check(case))
        yield from found[:_MOST_OF_A_KIND]
        if len(found) > _MOST_OF_A_KIND:
            yield Fault(f"and {len(found) - _MOST_OF_A_KIND:,} more like that, which validate lists")


def _due_dates(case: Case) -> Iterator[Fault]:
    soonest = SoonestEnds(case)
    for order in case.orders:
        due = case.due_minute(order)
        if due is None:
            continue
        subject = f"order '{order.order}'"
        if due < -_LONG_PAST_DAYS * MINUTES_PER_DAY:
            unset = "" if case.settings.start else " (which is now, as no start is set)"
            message = f"{subject} was due long ago, {-due // MINUTES_PER_DAY} days before the start{unset}"
        elif due // MINUTES_PER_DAY in _FAR_AHEAD_DAYS:
            message = f"{subject} is due {due // MINUTES_PER_DAY} days after the start; is the year right?"
        elif order.release is not None and case.minute(order.release) > due:
            message = f"{subject} is released after it is due"
        elif (end := soonest.of(order)) < NEVER and (late := end - (deadline(case, order) or 0)) > 0:
            message = f"no line can finish {subject} in time: it ends at least {late} minutes late"
            if release(case, order) > max(0, case.minute(order.release or 0)):
                message += f", as max_days_early holds it back until {when(case, release(case, order))}"
        else:
            continue
        yield Fault(message, order.origin, "due")


def _far(value: Fraction, usual: Fraction, factor: int) -> bool:
    own, others = value.numerator * usual.denominator, usual.numerator * value.denominator
    return own > others * factor or 0 < own * factor < others


def _median(values: Iterable[Fraction]) -> Fraction:
    """The lower one. Floats are far quicker to sort."""
    in_order = sorted(values, key=float)
    return in_order[(len(in_order) - 1) // 2]


def _rates(case: Case) -> Iterator[Fault]:
    """Only rates that are typed in are compared: those that moulds give differ widely."""
    for product in case.product_names:
        rates = [(line, line.rate) for line in case.lines_of(product) if line.rate]
        usual = _median(rate for _, rate in rates) if rates else Fraction(0)
        for line, rate in rates:
            if _far(rate, usual, _RATE_FACTOR):
                own, others = ungrouped(rate), ungrouped(usual)
                message = f"line '{line.line}' has a rate of {own}, far from the usual {others}"
                yield Fault(message, line.origin, "rate")
    for row in case.rates:
        own_rate = case.line_named[row.line].rate if row.line else None
        if own_rate and _far(row.rate, own_rate, _QUANTITY_FACTOR):
            message = (
                f"the rate {ungrouped(row.rate)} is far from the {ungrouped(own_rate)} of line '{row.line}'"
            )
            yield Fault(message, row.origin, "rate")


def _quantities(case: Case) -> Iterator[Fault]:
    """Where a reference has its own rate, a quantity is only odd if the time that it takes is odd too."""
    paces = {
        order.reference: mould.rate for order in case.orders if (mould := mould_for(case, order.reference))
    }
    paces |= {row.reference: row.rate for row in case.rates if row.line is None}
    for product in case.product_names:
        orders = case.orders_of(product)
        if not orders:
            continue
        usual = _median(order.quantity for order in orders)
        times = {
            order.order: order.quantity / pace for order in orders if (pace := paces.get(order.reference))
        }
        usual_time = _median(times.values()) if len(times) > 1 else None
        for order in orders:
            if (
                usual_time
                and order.order in times
                and not _far(times[order.order], usual_time, _QUANTITY_FACTOR)
            ):
                continue
            if _far(order.quantity, usual, _QUANTITY_FACTOR):
                message = (
                    f"the quantity of '{order.order}', {ungrouped(order.quantity)}, is far from the usual"
                )
                yield Fault(f"{message} {ungrouped(usual)}", order.origin, "quantity")


def _overload(case: Case) -> Iterator[Fault]:
    for product in case.product_names:
        capacity = sum(_usual_output(case, line) for line in case.lines_of(product) if line.in_service)
        horizons = (
            sum(order.quantity for order in case.orders_of(product)) / Fraction(capacity) if capacity else 0
        )
        if horizons > 5:
            subject = f"the orders of product '{product}'" if product else "the orders"
            doubt = "are they in thousand pieces? If they are pieces, give --set unit=pieces"
            if unit := case.settings.unit:
                doubt = f"are they in {unit}, and the rates in {unit} a minute?"
            yield Fault(f"{subject} fill every line for {int(horizons)} horizons; {doubt}")


def _usual_output(case: Case, line: Line) -> Fraction:
    """In a horizon without holidays."""
    usual = arithmetic.horizon_minutes(case) * open_time(case, line.line).weekly / WEEK
    minutes = max(usual, arithmetic.open_in_horizon(case, line))
    return arithmetic.made_in(case, minutes, arithmetic.usual_rate(case, line))


def _leading_zeros(case: Case) -> Iterator[Fault]:
    spellings = defaultdict(set)
    references = {order.reference for order in case.orders} | {row.reference for row in case.rates}
    for name in sorted(references | {line.running_reference or "" for line in case.lines}):
        spellings[name.lstrip("0")].add(name)
    for digits, names in spellings.items():
        if digits and len(names) > 1:
            yield Fault(f"the references {' and '.join(sorted(names))} differ only in leading zeros")


def _calendar(case: Case) -> Iterator[Fault]:
    if case.settings.start is None:
        yield Fault("no start is set, so the plan starts whenever it is made")
    for stop in case.maintenance:
        if case.minute(stop.end) <= 0:
            yield Fault(f"the stop on line '{stop.line}' is over before the start", stop.origin, "end")
        elif (days := (case.minute(stop.end) - case.minute(stop.start)) // MINUTES_PER_DAY) > 14:
            yield Fault(f"the stop on line '{stop.line}' lasts {days} days", stop.origin, "end")


def idle_rules(case: Case) -> Iterator[Fault]:
    """Rules that meet nothing in the other tables, and so would silently not apply."""
    dues = [order.due for order in case.orders if order.due is not None]
    midnights = [due for due in dues if isinstance(due, datetime) and due.time() == time()]
    if dues and midnights == dues and case.settings.due_time != time():
        yield Fault("every due date has the time 00:00 written out, so due_time does not apply")
    yield from _unmatched_names(case)
    yield from moulds_as_references(case)
    yield from _setups_to_the_same(case)
    yield from _rates_that_leave_gaps(case)
    yield from paint_mistakes(case)


def _setups_to_the_same(case: Case) -> Iterator[Fault]:
    references = {order.reference for order in case.orders}
    references -= {*case.colour_of.values(), *(row.tone for row in case.colours)}
    for row in case.setups:
        if row.source == row.target and row.minutes and row.source in references:
            unused = f"the {row.minutes} minutes from '{row.source}' to '{row.target}' are not used"
            yield Fault(f"{unused}: the same reference again takes no setup", row.origin)


def _rates_that_leave_gaps(case: Case) -> Iterator[Fault]:
    """A list of the pairs that fit does not bar the others. A rate of 0 shows that the planner knows it."""
    listed = defaultdict(set)
    for row in case.rates:
        listed[row.reference].add(row.line)
    settled = {row.reference for row in case.rates if not row.rate or row.line is None}
    settled |= {name for name in listed if (mould := mould_for(case, name)) and (mould.rate or mould.lines)}
    lines = {name: [line.line for line in case.lines_of(name) if line.rate] for name in case.product_names}
    free = {order.reference: order.product for order in case.orders if order.line is None}
    gaps = [
        (reference, unlisted[0])
        for reference, product in free.items()
        if reference in listed and reference not in settled
        if (unlisted := [line for line in lines.get(product, ()) if line not in listed[reference]])
    ]
    if gaps:
        (reference, line), origin = gaps[0], case.rates[0].origin
        yield Fault(
            f"pairs that are not listed use the line's rate, so '{reference}' may run on line '{line}' "
            f"({counted(len(gaps), 'reference')} in all); give a pair the rate 0 to bar it",
            origin and replace(origin, row=None),
        )


def _unmatched_names(case: Case) -> Iterator[Fault]:
    for row in case.products:
        if row.product not in case.product_names:
            message = unknown("product", row.product, filter(None, case.product_names))
            yield Fault(f"the row is not used: {message}", row.origin, "product")
    sides = {name: row for row in case.setups[::-1] for name in (row.source, row.target)}
    tones = {row.tone for row in case.colours if row.tone}
    colours = Known("colour", {row.colour for row in case.colours})
    coloured = {order.colour: order for order in case.orders[::-1]} if tones & sides.keys() else {}
    for colour, order in coloured.items():
        if colour and colour not in colours and colour not in sides:
            yield Fault(f"no setup by tone applies: {colours.unknown(colour)}", order.origin, "colour")
    groups = {CLEAN, *tones, *(row.colour for row in case.colours), *case.colour_of.values()}
    references = {order.reference for order in case.orders} | {line.running_reference for line in case.lines}
    for name in sorted(sides.keys() - groups - references - {ANY})[:200]:
        if sides[name].origin and (near := get_close_matches(name, list(groups)[:200], n=1, cutoff=0.75)):
            message = f"'{name}' is no reference, colour or tone of this case; is '{near[0]}' meant?"
            yield Fault(message, sides[name].origin, "from" if sides[name].source == name else "to")
