"""The plant's arithmetic, exact: durations, capacity, splitting, setups and the setup weight."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import TypeAlias

from cpsched.model.case import ANY, CLEAN, MINUTES_PER_DAY, Case, Order, PlannedJob


def duration(quantity: Fraction, rate: Fraction) -> int:
    return ceil(Fraction(quantity) * 1000 / rate)


def horizon_minutes(case: Case) -> Fraction:
    return case.settings.horizon_days * MINUTES_PER_DAY


def capacity(case: Case, product: str) -> Fraction:
    """What a line of mean speed makes in the horizon, in thousand pieces."""
    rates = [line.rate for line in case.lines_of(product) if line.in_service]
    if not rates:
        return Fraction(0)
    return horizon_minutes(case) * sum(rates) / len(rates) / 1000


def max_order(case: Case, product: str) -> Fraction | None:
    """The largest job, or None where the product is never split. The default is at least one pallet."""
    row = next((row for row in case.products if row.product == product), None)
    if row is None:
        return None
    if row.max_order is not None:
        return row.max_order
    size = case.settings.max_order_days * capacity(case, product) / case.settings.horizon_days
    if row.pallet is None:
        return Fraction(max(1, floor(size)))
    return max(1, floor(size / row.pallet)) * row.pallet


@dataclass(frozen=True)
class Job:
    """A part of an order that runs unbroken on one line."""

    order: Order
    quantity: Fraction
    planned: PlannedJob | None = None


def jobs(case: Case, product: str) -> tuple[Job, ...]:
    """Each order's rows in the `jobs` table, then what is left of it, split at `max_order`."""
    largest = max_order(case, product)
    planned = defaultdict(list)
    for row in case.jobs:
        planned[row.order].append(row)
    result: list[Job] = []
    for order in case.orders_of(product):
        left = order.quantity
        for row in planned.get(order.order, ()):
            result.append(Job(order, row.quantity, row))
            left -= row.quantity
        while largest is not None and left > largest:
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
    total_rate = sum(line.rate for line in used)
    if not total_rate:
        return 0
    ordered = sum(order.quantity for order in case.orders_of(product))
    quantity = ordered + sum(line.running_quantity for line in used)
    return floor(Fraction(len(used) ** 2 * quantity) / total_rate + Fraction(1, 2))


Names: TypeAlias = tuple[tuple[str, int], ...]


class Setups:
    """Setup minutes between two states. A state is a reference, or None for a clean line."""

    def __init__(self, case: Case) -> None:
        self._colour_of = case.colour_of
        self._tone_of = {row.colour: row.tone for row in case.colours}
        self._rows = {(row.source, row.target): row.minutes for row in case.setups}
        self._named = {name for pair in self._rows for name in pair}

    def family(self, reference: str | None) -> Names:
        """The names by which rows reach a state, with how specific each is.

        States of one family have the same setups to and from every other state.
        """
        names: list[tuple[str | None, int]]
        if reference is None:
            names = [(CLEAN, 3), ("light", 1), (ANY, 0)]
        else:
            colour = self._colour_of.get(reference)
            names = [(reference, 3), (colour, 2), (self._tone_of.get(colour or ""), 1), (ANY, 0)]
        return tuple((name, rank) for name, rank in names if name is not None and name in self._named)

    def between_families(self, source: Names, target: Names) -> int | None:
        matches = [
            (rank + other_rank, rank, self._rows[name, other])
            for name, rank in source
            for other, other_rank in target
            if (name, other) in self._rows
        ]
        return max(matches)[2] if matches else None

    def minutes(self, source: str | None, target: str | None) -> int | None:
        """None where no row matches."""
        return 0 if source == target else self.between_families(self.family(source), self.family(target))
