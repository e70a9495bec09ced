"""Cases too large to plan, or whose sums would not fit in 64 bits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from math import ceil, inf

from cpsched.model import arithmetic, limits
from cpsched.model.calendars import holiday_span, open_time
from cpsched.model.case import Case, Line, Mould, Order, mould_for
from cpsched.model.deadlines import release
from cpsched.model.errors import Fault
from cpsched.model.line_start import running_minutes
from cpsched.model.open_time import WEEK
from cpsched.model.quantities import rate_units, unit_name
from cpsched.model.wording import ungrouped


def _units(case: Case) -> str:
    return f"quantities are in {unit_name(case)} and rates in {case.settings.unit or 'pieces'} a minute"


def row_count_faults(case: Case) -> Iterator[Fault]:
    for table, most in limits.ROWS.items():
        if len(getattr(case, table)) > most:
            yield Fault(f"{table} has {len(getattr(case, table)):,} rows; the limit is {most:,}")


def size_faults(case: Case) -> Iterator[Fault]:
    if (spans := _open_spans(case)) > limits.OPEN_SPANS:
        message = f"up to the last date in calendar and holidays, the lines have {spans:,} working periods"
        yield Fault(f"{message}; the limit is {limits.OPEN_SPANS:,}, so leave out the far dates")
        return
    largest = {product: arithmetic.max_order(case, product) for product in case.product_names}
    parts = [ceil(order.quantity / (largest.get(order.product) or order.quantity)) for order in case.orders]
    if sum(parts) > limits.JOBS:
        count, order = max(zip(parts, case.orders, strict=True), key=lambda pair: pair[0])
        message = f"splitting at max_order gives {sum(parts):,} jobs, {count:,} of them for '{order.order}'"
        yield Fault(f"{message}; the limit is {limits.JOBS:,} ({_units(case)})", order.origin, "quantity")
        return
    slowest, work = _SlowestRates(case), 0.0
    longest = {product: _longest(case, case.lines_of(product)) for product in case.product_names}
    for order in case.orders:
        size = min(order.quantity, largest.get(order.product) or order.quantity)
        work += float(order.quantity) * rate_units(case) / slowest.of(order)
        if float(size) * rate_units(case) / slowest.of(order) > (
            most := longest.get(order.product, limits.MINUTES)
        ):
            message = f"{ungrouped(size)} of order '{order.order}' at a rate of {slowest.of(order):g} take"
            yield Fault(
                f"{message} over the limit of {most} minutes; {_units(case)}",
                order.origin,
                "quantity",
            )
            return
    for line in case.lines:
        if running_minutes(case, line) > (most := _longest(case, [line])):
            message = f"the running order of line '{line.line}' takes over the limit of {most} minutes"
            yield Fault(f"{message}; {_units(case)}", line.origin, "running_quantity")
    if _largest_objective(case, parts, work) > limits.OBJECTIVE:
        yield Fault("the weights, times and prices are together too large for exact sums; lower the weights")


def _open_spans(case: Case) -> int:
    """About how many it takes to lay the calendars out."""
    dates = [case.minute(row.day) for row in case.calendar if isinstance(row.day, date)]
    weeks = max([0, *dates, *(holiday_span(case, row)[1] for row in case.holidays)]) // WEEK + 1
    hours, holidays = defaultdict(list), defaultdict(list)
    for row in case.calendar:
        hours[row.line].append((row.day, row.start, row.end))
    for holiday in case.holidays:
        holidays[holiday.line].append((holiday.start, holiday.end))
    own = {(tuple(hours[line]), tuple(holidays[line])) for line in case.line_named}
    days = (day for rows, _ in own for day, _, _ in rows or hours[None])
    return sum(1 if isinstance(day, date) else 7 * weeks if day is None else weeks for day in days)


def _longest(case: Case, lines: Sequence[Line]) -> int:
    """The open minutes that a job may take: with few open hours, no more than end within 95 years."""
    weekly = max((open_time(case, line.line).weekly for line in lines if line.in_service), default=0)
    return min(limits.MINUTES, weekly * (limits.DISTANCE // WEEK) or limits.MINUTES)


class _SlowestRates:
    """No line makes an order more slowly. Infinite where no line has a rate for it."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._lines = {line.line: line for line in case.lines if line.in_service}
        self._for_all = {row.reference: float(row.rate) or inf for row in case.rates if row.line is None}
        self._listed = defaultdict[str, float](lambda: inf)
        for row in case.rates:
            if row.rate and row.line in self._lines:
                self._listed[row.reference] = min(self._listed[row.reference], float(row.rate))
        self._shares = {name: float(line.performance * line.quality) for name, line in self._lines.items()}
        self._unlisted = cache(self._by_mould_or_line)

    def of(self, order: Order) -> float:
        if order.line in self._lines:
            return float(self._case.rate(self._lines[order.line], order.reference)) or inf
        others = self._for_all.get(order.reference) or self._unlisted(
            order.product, mould_for(self._case, order.reference)
        )
        return max(min(others, self._listed[order.reference]), 1e-300)

    def _by_mould_or_line(self, product: str, mould: Mould | None) -> float:
        names = mould.lines if mould and mould.lines else self._lines
        lines = [line for name in names if (line := self._lines.get(name)) and line.product == product]
        if mould and mould.rate:
            return float(mould.rate) * min((self._shares[line.line] for line in lines), default=inf)
        return min((float(line.rate) for line in lines if line.rate), default=inf)


def _largest_objective(case: Case, parts: list[int], work: float) -> float:
    """With every job last on one line, after every date, and as late as can be."""
    moments = [line.available_from for line in case.lines]
    moments += [release(case, order) for order in case.orders]
    moments += [stop.end for stop in case.maintenance] + [job.start for job in case.jobs]
    last = max((case.minute(moment) for moment in (0, *moments) if moment is not None), default=0)
    overdue = -min(0, min((case.due_minute(order) or 0 for order in case.orders), default=0))
    activities = sum(parts) + len(case.jobs) + len(case.maintenance) + len(case.lines)
    change = max((row.change_minutes for row in case.moulds), default=0)
    setups = activities * (change + max((row.minutes for row in case.setups), default=0))
    times = [open_time(case, line.line) for line in case.lines if line.in_service]
    last = max([last, *(time.repeats_from for time in times)])
    stretch = max((WEEK / time.weekly for time in times if time.weekly), default=1)
    weights = sum(order.weight * count for order, count in zip(case.orders, parts, strict=True)) + activities
    derived = len(case.lines) * work / 1000
    prices = (case.settings.setup_weight or derived) * setups + (case.settings.move_price or 0) * len(
        case.jobs
    )
    return weights * (overdue + last + (work + setups) * stretch) + prices
