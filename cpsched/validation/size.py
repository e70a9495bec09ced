"""Cases too large to plan, or whose sums would not fit in 64 bits."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil, inf

from cpsched.model import arithmetic, limits
from cpsched.model.arithmetic import usual_rate
from cpsched.model.case import Case, Order
from cpsched.model.errors import Fault
from cpsched.model.line_start import running_minutes
from cpsched.model.wording import ungrouped

_UNITS = "quantities are in thousand pieces and rates in pieces a minute"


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
        yield Fault(f"{message}; the limit is {limits.JOBS:,} ({_UNITS})", order.origin, "quantity")
        return
    slowest, work = _SlowestRates(case), 0.0
    for order in case.orders:
        size = min(order.quantity, largest.get(order.product) or order.quantity)
        work += float(order.quantity) * 1000 / slowest.of(order)
        if float(size) * 1000 / slowest.of(order) > limits.MINUTES:
            message = f"{ungrouped(size)} of order '{order.order}' at a rate of {slowest.of(order):g} take"
            yield Fault(
                f"{message} over the limit of {limits.MINUTES} minutes; {_UNITS}", order.origin, "quantity"
            )
            return
    for line in case.lines:
        if running_minutes(case, line) > limits.MINUTES:
            message = (
                f"the running order of line '{line.line}' takes over the limit of {limits.MINUTES} minutes"
            )
            yield Fault(f"{message}; {_UNITS}", line.origin, "running_quantity")
    if _largest_objective(case, parts, work) > limits.OBJECTIVE:
        yield Fault("the weights, times and prices are together too large for exact sums; lower the weights")


class _SlowestRates:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._of_product = defaultdict[str, float](lambda: inf)
        self._of_reference = defaultdict[str, float](lambda: inf)
        self._of_line = {line.line: float(usual_rate(case, line)) for line in case.lines if line.in_service}
        for line in case.lines:
            self._of_product[line.product] = min(
                self._of_product[line.product], self._of_line.get(line.line, inf)
            )
        for row in case.rates:
            if row.rate and row.line in self._of_line:
                self._of_reference[row.reference] = min(self._of_reference[row.reference], float(row.rate))

    def of(self, order: Order) -> float:
        if order.line in self._of_line:
            return float(self._case.rate(self._case.line_named[order.line], order.reference)) or inf
        return max(min(self._of_product[order.product], self._of_reference[order.reference]), 1e-300)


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
