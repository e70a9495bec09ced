"""What step 1 measures a product's work in, and how much of that each line has room for."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from math import ceil

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.problem import Floats
from cpsched.formulation.durations import RateTable
from cpsched.model import arithmetic, limits
from cpsched.model.calendars import open_time
from cpsched.model.case import MINUTES_PER_DAY, Case, Line, Mould, mould_for
from cpsched.model.like_lines import rates_go_by
from cpsched.model.quantities import rate_units


def is_jobbing_shop(case: Case, product: str) -> bool:
    """Whether it is the reference, more than the line, that says where work can run and how fast."""
    return _is_paced_by_reference(case, product) or any(mould.lines for mould in _moulds(case, product))


def _is_paced_by_reference(case: Case, product: str) -> bool:
    references = {order.reference for order in case.orders_of(product)}
    return (
        any(line.rate is None for line in case.lines_of(product))
        or any(row.line is None and row.reference in references for row in case.rates)
        or any(mould.rate for mould in _moulds(case, product))
    )


def _moulds(case: Case, product: str) -> list[Mould]:
    references = {order.reference for order in case.orders_of(product)}
    references |= {line.running_reference or "" for line in case.lines_of(product) if line.running}
    return [mould for reference in references if (mould := mould_for(case, reference))]


class Yardstick:
    """Lines that are alike share one capacity, in the case's unit. Arrays follow `lines`.

    Otherwise work is `timed`: its size is its minutes on the line that is fastest at it, and a line's
    capacity is its own open minutes. Either way, a size of 1 takes `units` / rate minutes.
    """

    def __init__(self, case: Case, product: str, lines: Sequence[Line]) -> None:
        self._case, self._lines, self.units = case, lines, rate_units(case)
        hours = {arithmetic.open_in_horizon(case, line) for line in case.lines_of(product) if line.in_service}
        self.timed = _is_paced_by_reference(case, product) or len(hours) > 1 or 0 in hours
        self.open_minutes = np.array([float(arithmetic.open_in_horizon(case, line)) for line in lines])
        self.capacity, self.line_rates = self.open_minutes, np.full(len(lines), float(self.units))
        if not self.timed:
            self.capacity = np.full(len(lines), float(arithmetic.capacity(case, product)))
            self.line_rates = np.array([float(line.rate or 0) for line in lines])
        self._table = RateTable(case, lines)
        self._measured: dict[object, tuple[float, Floats]] = {}

    def size(self, reference: str, quantity: Fraction) -> float:
        return float(quantity) * self._measure(reference)[0]

    def rates(self, reference: str) -> Floats:
        """On each line; 0 where it cannot be made."""
        return self._measure(reference)[1].copy()

    def capacity_for(self, total: float, useful: Bools) -> Floats:
        """That of the fewest whole days in which the `useful` lines make so much, as far as they open."""
        if not self.timed:
            rates = self.line_rates[useful]
            day = self.capacity[0] / float(self._case.settings.horizon_days)
            return np.full(len(self._lines), ceil(total * rates.max() / rates.sum() / day) * day)
        clocks = [open_time(self._case, line.line) for line in self._lines]

        def opened(days: int) -> Floats:
            return np.array([float(clock.worked_by(days * MINUTES_PER_DAY)) for clock in clocks])

        days = range(ceil(self._case.settings.horizon_days), limits.DISTANCE // MINUTES_PER_DAY)
        return opened(days.start + bisect_left(days, total, key=lambda count: opened(count)[useful].sum()))

    def _measure(self, reference: str) -> tuple[float, Floats]:
        """The size of a quantity of 1, and the rates."""
        key = rates_go_by(self._case, reference)
        if key not in self._measured:
            (rates, places), size = self._table.of(reference), Fraction(1)
            if self.timed and (fastest := max((rates[at] for at in set(places.tolist())), default=0)):
                size = Fraction(self.units, fastest)
                rates = [rate * size for rate in rates]
            self._measured[key] = float(size), np.array(rates, float)[places]
        return self._measured[key]
