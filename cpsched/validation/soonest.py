"""How soon an order can end, alone in the plant."""

from fractions import Fraction
from typing import TypeAlias

from cpsched.model import arithmetic
from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Order
from cpsched.model.deadlines import release
from cpsched.model.like_lines import Group, lines_at_one_rate, rates_go_by
from cpsched.model.line_start import opens_at, running_minutes
from cpsched.model.open_time import OpenTime

_Way: TypeAlias = tuple[Fraction, OpenTime, int]
"""A line's rate, its open time, and when it is free."""


class SoonestEnds:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._largest = {product: arithmetic.max_order(case, product) for product in case.product_names}
        self._least_cut: dict[str, Fraction] = {}
        for job in case.jobs:
            self._least_cut[job.order] = min(job.quantity, self._least_cut.get(job.order, job.quantity))
        self._first_free: dict[Group, dict[OpenTime, int]] = {}
        self._ways: dict[object, list[_Way]] = {}

    def of(self, order: Order) -> int:
        """Of the order's largest job. Lines after the first in time are not tried."""
        case, due, size = self._case, self._case.due_minute(order) or 0, order.quantity
        for most in (self._largest[order.product], self._least_cut.get(order.order)):
            size = min(size, most) if most else size
        if order.line is None and case.settings.split_parts != 1:
            size = min(size, order.quantity / case.settings.split_parts)
        if (key := (order.product, order.line, rates_go_by(case, order.reference))) not in self._ways:
            self._ways[key] = self._unbeaten(order)
        first, ends = release(case, order), []
        for rate, time, free in self._ways[key]:
            ends.append(time.finish(max(first, free), arithmetic.duration(case, size, rate)))
            if ends[-1] <= due:
                break
        return min(ends)

    def _unbeaten(self, order: Order) -> list[_Way]:
        """Without the lines for which another with the same hours is as fast, and free sooner."""
        case, ways = self._case, list[_Way]()
        for group in [(order.line,)] if order.line else lines_at_one_rate(case, order.reference):
            line = case.line_named[group[0]]
            if line.product == order.product and (rate := case.rate(line, order.reference)):
                ways += [(rate, time, free) for time, free in self._free_by_hours(group).items()]
        kept, soonest = [], dict[OpenTime, int]()
        for rate, time, free in sorted(ways, key=lambda way: way[0], reverse=True):
            if time not in soonest or free < soonest[time]:
                kept.append((rate, time, free))
                soonest[time] = free
        return kept

    def _free_by_hours(self, group: Group) -> dict[OpenTime, int]:
        if group not in self._first_free:
            case, first = self._case, self._first_free.setdefault(group, {})
            for name in group:
                line, time = case.line_named[name], open_time(case, name)
                free = max(time.finish(0, running_minutes(case, line)), opens_at(case, line))
                first[time] = min(free, first.get(time, free))
        return self._first_free[group]
