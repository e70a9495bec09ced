"""Cases too large to plan, or whose sums would not fit in 64 bits."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from math import ceil, inf

from cpsched.model import arithmetic, limits
from cpsched.model.case import Case, Mould, Order, mould_for
from cpsched.model.errors import Fault
from cpsched.model.line_start import running_minutes
from cpsched.model.quantities import rate_units, unit_name
from cpsched.model.wording import ungrouped


def _units(case: Case) -> str:
    return f"quantities are in {unit_name(case)} and rates in {case.settings.unit or 'pieces'} a minute"


def row_count_faults(case: Case) -> Iterator[Fault]:
    for table, most in limits.ROWS.items():
        if len(getattr(case, table)) > most:
            yield Fault(f"{table} has {len(getattr(case, table)):,} rows; the limit is {most:,}")


def size_faults(case: Case) -> Iterator[Fault]:
    largest = {product: arithmetic.max_order(case, product) for product in case.product_names}
    parts = [ceil(order.quantity / (largest.get(order.product) or order.quantity)) for order in case.orders]
    if sum(parts) > limits.JOBS:
        count, order = max(zip(parts, case.orders, strict=True), key=lambda pair: pair[0])
        message = f"splitting at max_order gives {sum(parts):,} jobs, {count:,} of them for '{order.order}'"
        yield Fault(f"{message}; the limit is {limits.JOBS:,} ({_units(case)})", order.origin, "quantity")
        return
    slowest, work = _SlowestRates(case), 0.0
    for order in case.orders:
        size = min(order.quantity, largest.get(order.product) or order.quantity)
        work += float(order.quantity) * rate_units(case) / slowest.of(order)
        if float(size) * rate_units(case) / slowest.of(order) > limits.MINUTES:
            message = f"{ungrouped(size)} of order '{order.order}' at a rate of {slowest.of(order):g} take"
            yield Fault(
                f"{message} over the limit of {limits.MINUTES} minutes; {_units(case)}",
                order.origin,
                "quantity",
            )
            return
    for line in case.lines:
        if running_minutes(case, line) > limits.MINUTES:
            message = (
                f"the running order of line '{line.line}' takes over the limit of {limits.MINUTES} minutes"
            )
            yield Fault(f"{message}; {_units(case)}", line.origin, "running_quantity")
    if _largest_objective(case, parts, work) > limits.OBJECTIVE:
        yield Fault("the weights, times and prices are together too large for exact sums; lower the weights")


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
    moments = [order.release for order in case.orders] + [line.available_from for line in case.lines]
    moments += [stop.end for stop in case.maintenance] + [job.start for job in case.jobs]
    last = max((case.minute(moment) for moment in (0, *moments) if moment is not None), default=0)
    overdue = -min(0, min((case.due_minute(order) or 0 for order in case.orders), default=0))
    activities = sum(parts) + len(case.jobs) + len(case.maintenance) + len(case.lines)
    setups = activities * max((row.minutes for row in case.setups), default=0)
    weights = sum(order.weight * count for order, count in zip(case.orders, parts, strict=True)) + activities
    derived = len(case.lines) * work / 1000
    prices = (case.settings.setup_weight or derived) * setups + (case.settings.move_price or 0) * len(
        case.jobs
    )
    return weights * (overdue + last + work + setups) + prices
