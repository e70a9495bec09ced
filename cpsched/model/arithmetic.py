"""The plant's arithmetic, exact: durations, capacity, splitting and the setup weight."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from cpsched.model.calendars import has_calendar, open_time
from cpsched.model.case import MINUTES_PER_DAY, Case, Line, Order, PlannedJob, once_per_case
from cpsched.model.like_lines import Group, lines_at_one_rate, rates_go_by
from cpsched.model.quantities import rate_units


def duration(case: Case, quantity: Fraction, rate: Fraction) -> int:
    """In open minutes."""
    (top, bottom), (made, minutes) = quantity.as_integer_ratio(), rate.as_integer_ratio()
    return -(-top * rate_units(case) * minutes // (bottom * made))


def made_in(case: Case, minutes: Fraction | int, rate: Fraction) -> Fraction:
    """The quantity, not rounded."""
    return minutes * rate / rate_units(case)


def horizon_minutes(case: Case) -> Fraction:
    return case.settings.horizon_days * MINUTES_PER_DAY


def open_in_horizon(case: Case, line: Line) -> Fraction:
    time, minutes = open_time(case, line.line), horizon_minutes(case)
    return minutes if time.is_always else Fraction(time.worked_by(ceil(minutes)))


def usual_rate(case: Case, line: Line) -> Fraction:
    """Its `rate`. Where it has none, or moulds set the pace, its rate over all the work that it can do."""
    return _rates_over_work(case).get(line.line) or line.rate or Fraction(0)


@once_per_case
def _rates_over_work(case: Case) -> Mapping[str, Fraction]:
    by_moulds, rates = any(row.rate for row in case.moulds), {}
    lines = [line for line in case.lines if line.rate is None or by_moulds]
    standing_for: dict[object, str] = {}
    ordered: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    for order in case.orders if lines else ():
        name = standing_for.setdefault(rates_go_by(case, order.reference), order.reference)
        ordered[order.product, name] += order.quantity
    work: dict[Group, list[tuple[Fraction, Fraction]]] = defaultdict(list)
    for (product, name), size in ordered.items():
        for group in lines_at_one_rate(case, name):
            if (line := case.line_named[group[0]]).product == product:
                work[group].append((size, case.rate(line, name)))
    for line in lines:
        work[line.line,].append((line.running_quantity, case.rate(line, line.running_reference or "")))
    sizes, minutes = defaultdict[str, Fraction](Fraction), defaultdict[str, int](int)
    for group, own in work.items():
        able = [(size, rate) for size, rate in own if size > 0 and rate > 0]
        total = sum(size for size, _ in able)
        thousandths = sum(ceil(1000 * size / rate) for size, rate in able)  # Whole, to stay small.
        for name in group:
            sizes[name] += total
            minutes[name] += thousandths
    for line in lines:
        if minutes[line.line]:
            rates[line.line] = 1000 * sizes[line.line] / minutes[line.line]
    return rates


def capacity(case: Case, product: str) -> Fraction:
    """The quantity that a line in service makes while it is open in the horizon, on average."""
    lines = [line for line in case.lines_of(product) if line.in_service]
    made = (made_in(case, open_in_horizon(case, line), usual_rate(case, line)) for line in lines)
    return sum(made, Fraction(0)) / max(1, len(lines))


def min_order(case: Case, product: str) -> Fraction:
    """The smallest job that splitting may leave."""
    return next((row.min_order for row in case.products if row.product == product), None) or Fraction(0)


def max_order(case: Case, product: str) -> Fraction | None:
    """The largest job, or None where the product is never split. The default is in whole pallets."""
    row = next((row for row in case.products if row.product == product), None)
    if row is None:
        return None
    if row.max_order is not None:
        return row.max_order
    size = case.settings.max_order_days * capacity(case, product) / case.settings.horizon_days
    if not size and has_calendar(case):
        return None  # No line is open within the horizon, so there is no size to go by.
    step = row.pallet or Fraction(1)
    return max(1, floor(size / step), ceil(min_order(case, product) / step)) * step


@dataclass(frozen=True)
class Job:
    """A part of an order that runs unbroken on one line."""

    order: Order
    quantity: Fraction
    planned: PlannedJob | None = None


def jobs(case: Case, product: str) -> tuple[Job, ...]:
    """Each order's rows in the `jobs` table, then what is left of it, split at `max_order`.

    A rest below `min_order` joins the job before it.
    """
    if product not in (known := _known_jobs(case)):
        known[product] = _cut(case, product)
    return known[product]


@once_per_case
def _known_jobs(case: Case) -> dict[str, tuple[Job, ...]]:
    return {}


def _cut(case: Case, product: str) -> tuple[Job, ...]:
    largest, smallest = max_order(case, product), min_order(case, product)
    planned = defaultdict(list)
    for row in case.jobs:
        planned[row.order].append(row)
    result: list[Job] = []
    for order in case.orders_of(product):
        left = order.quantity
        for row in planned.get(order.order, ()):
            result.append(Job(order, row.quantity, row))
            left -= row.quantity
        while largest is not None and left > largest and left - largest >= smallest:
            result.append(Job(order, largest))
            left -= largest
        if left > 0:
            result.append(Job(order, left))
    return tuple(result)


def setup_weight(case: Case, product: str, lines: Collection[str]) -> int:
    """The price of a setup minute with these lines in use. A half rounds up."""
    if case.settings.setup_weight is not None:
        return case.settings.setup_weight
    used = [case.line_named[name] for name in lines]
    total_rate = sum(usual_rate(case, line) for line in used)
    if not total_rate:
        return 0
    ordered = sum(order.quantity for order in case.orders_of(product))
    quantity = ordered + sum(line.running_quantity for line in used)
    thousands = Fraction(quantity) * rate_units(case) / 1000  # The same plant has one weight in either unit.
    return floor(len(used) ** 2 * thousands / total_rate + Fraction(1, 2))
