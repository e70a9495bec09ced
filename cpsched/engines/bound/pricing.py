"""All the lines' cheapest sequences at given duals, and the bound that they add up to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from cpsched.engines.bound.layout import Goal, lay_out_tracks
from cpsched.engines.bound.master import Rows
from cpsched.engines.bound.pricer import Found, Pricer
from cpsched.engines.problem import Floats, Problem
from cpsched.engines.run import Budget
from cpsched.engines.timing import Column, columns_of

_GRID_TICKS, FIRST_WIDTH = 600, 200
_TICKS_PER_JOB_ON_A_LINE = 50
_COLUMNS_PER_LINE = 12

Vector: TypeAlias = tuple[int, float, Floats]
"""A sequence's line, its cost, and its use of the rows."""


@dataclass(frozen=True)
class Priced:
    """`bound` is proved. `estimate` is what it would be if no cheaper sequence has been missed."""

    bound: float
    estimate: float
    line_bounds: list[float]
    columns: list[Vector]


_CANCELLED = Priced(-math.inf, -math.inf, [], [])


def usual_ticks(problem: Problem) -> int:
    return min(_GRID_TICKS, _TICKS_PER_JOB_ON_A_LINE * (1 + problem.num_jobs // problem.num_lines))


def seconds_to_price(problem: Problem) -> float:
    """Roughly, on one core: every line's relaxation, on the usual grid."""
    able, family = (problem.duration > 0).T, problem.family[problem.state]
    families = len(np.unique(family))
    foreign = [families - len(np.unique(family[jobs])) for jobs in able]
    seconds = 3e-6 * able.sum(axis=1) @ (2 + problem.num_families - np.array(foreign))
    return float(seconds * (2 if problem.lines_close else 1))


class Pricing:
    """`columns` gains every true sequence that it finds. `fineness` multiplies the grid's ticks."""

    def __init__(self, goal: Goal, fineness: float = 1) -> None:
        problem, self._goal, self.rows = goal.problem, goal, Rows(goal)
        tracks = lay_out_tracks(goal, math.ceil(fineness * usual_ticks(problem)))
        self.seconds = fineness * seconds_to_price(problem)
        self._pricers = Pricer.for_tracks(tracks, problem.num_jobs)
        self.columns = set(columns_of(problem, goal.best))

    def as_vector(self, column: Column) -> Vector:
        visits = np.zeros(self.rows.jobs)
        visits[[node for node in column.nodes if node < len(visits)]] = 1
        return column.line, self._goal.cost(column), self.rows.use(visits, visits, column.lateness)

    def relaxed_on(self, line: int, duals: Floats) -> tuple[float, Vector]:
        """A bound on the line's sequences, and the relaxed one that gives it."""
        prices, pricer = self.rows.prices(duals), self._pricers[line]
        bound = pricer.relax(prices)
        use = self.rows.use(*pricer.trace(prices))
        return bound, (line, bound + float(use @ duals), use)

    def exactly_on(
        self, line: int, duals: Floats, width: int, budget: Budget
    ) -> tuple[float, float, list[Vector]]:
        """A bound on the line's sequences, the cost of the cheapest that is found, and a few such."""
        prices, pricer = self.rows.prices(duals), self._pricers[line]
        relaxed = pricer.relax(prices)
        found = pricer.search(prices, math.inf, FIRST_WIDTH, budget)
        cheapest, least = found.cheapest(_COLUMNS_PER_LINE), found.least
        if found.complete_below < least and width > FIRST_WIDTH:
            found = pricer.search(prices, least, width, budget)
            cheapest += found.cheapest(_COLUMNS_PER_LINE)
        self.columns.update(cheapest)
        vectors = list(map(self.as_vector, dict.fromkeys(cheapest)))
        return max(relaxed, found.complete_below), min(least, found.least), vectors

    def relaxed(self, duals: Floats, budget: Budget) -> Priced:
        bounds, columns = [], []
        for line in range(len(self._pricers)):
            if budget.cancelled:
                return _CANCELLED
            bound, column = self.relaxed_on(line, duals)
            bounds.append(bound)
            columns.append(column)
        total = float(duals @ self.rows.demand) + sum(bounds)
        return Priced(total, total, bounds, columns)

    def exactly(self, duals: Floats, width: int, budget: Budget) -> Priced:
        bounds, estimate, columns = [], 0.0, []
        for line in range(len(self._pricers)):
            if budget.cancelled:
                return _CANCELLED
            bound, least, cheapest = self.exactly_on(line, duals, width, budget)
            bounds.append(bound)
            estimate += least
            columns += cheapest
        paid = float(duals @ self.rows.demand)
        return Priced(paid + sum(bounds), paid + estimate, bounds, columns)

    def up_to(self, duals: Floats, limits: Sequence[float], width: int, budget: Budget) -> Iterator[Found]:
        """Each line's sequences that cost at most its limit."""
        prices = self.rows.prices(duals)
        for pricer, limit in zip(self._pricers, limits, strict=True):
            pricer.relax(prices)
            yield pricer.search(prices, limit, width, budget, cheapest_only=False)
