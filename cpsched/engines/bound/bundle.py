"""Prices that follow each new sequence at once: a proximal bundle method, solved a line at a time.

Each line has a mix of its known sequences. The duals are a centre, plus a stride times the demand that the
mixes leave unmet, and the centre follows them. Shares pass from a line's dearest sequence to its cheapest,
as in pairwise Frank-Wolfe. Unlike the simplex method it is never exact, but it comes near in a few dozen
passes over the lines, however many jobs there are.
"""

from collections.abc import Iterable

import numpy as np

from cpsched.engines.bound.pricing import Vector
from cpsched.engines.problem import Floats

_TRADES_PER_PRICING = 30


class _Mix:
    """One line's sequences, as the entries of a sparse matrix, and how much it takes of each."""

    def __init__(self) -> None:
        self._costs, self._shares, self._amounts = np.zeros((3, 0))
        self._owners, self._rows = np.zeros((2, 0), np.int64)

    def add(self, cost: float, use: Floats, share: float) -> None:
        rows = np.flatnonzero(use)
        self._owners = np.append(self._owners, np.full(len(rows), len(self._costs)))
        self._rows, self._amounts = np.append(self._rows, rows), np.append(self._amounts, use[rows])
        self._costs, self._shares = np.append(self._costs, cost), np.append(self._shares, share)

    def reduced_costs(self, duals: Floats) -> Floats:
        paid = np.bincount(self._owners, self._amounts * duals[self._rows], len(self._costs))
        return self._costs - paid

    def trade(self, duals: Floats, strides: Floats) -> Floats:
        """Pass on shares until the duals would make both sequences cost the same. Returns the rows' gain."""
        costs = self.reduced_costs(duals)
        cheapest, dearest = costs.argmin(), np.where(self._shares > 0, costs, -np.inf).argmax()
        signs = np.zeros(len(costs))
        signs[cheapest] += 1
        signs[dearest] -= 1
        change = np.bincount(self._rows, self._amounts * signs[self._owners], len(duals))
        resistance = max(1e-9, (strides * change * change).sum())
        share = min(self._shares[dearest], (costs[dearest] - costs[cheapest]) / resistance)
        self._shares += share * signs
        gain: Floats = share * change
        return gain


class Bundle:
    """Bounds never rest on its answers: any duals give a valid one."""

    def __init__(
        self, centre: Floats, demand: Floats, least: Floats, scales: Floats, solution: Iterable[Vector]
    ) -> None:
        """No dual is below its `least`, and each moves by its share of `scales`, times the `stride`."""
        self.centre, self.stride = centre, 1.0
        self._least, self._scales, self._unmet = least, scales, demand.copy()
        self._mixes: dict[int, _Mix] = {}
        self._random = np.random.default_rng(0)
        for line, cost, use in solution:
            self._mixes[line] = _Mix()
            self._mixes[line].add(cost, use, share=1)
            self._unmet -= use

    @property
    def duals(self) -> Floats:
        return np.maximum(self._least, self.centre + self.stride * self._scales * self._unmet)

    def shuffled_lines(self) -> list[int]:
        return list(self._random.permutation(len(self._mixes)).tolist())

    def take(self, line: int, columns: Iterable[Vector]) -> None:
        """The line's cheapest sequences at the present duals."""
        duals, mix = self.duals, self._mixes[line]
        to_beat = mix.reduced_costs(duals).min()
        for _, cost, use in columns:
            if cost - (use * duals).sum() < to_beat - 1e-6:
                mix.add(cost, use, share=0)
        self._trade(line)
        self.centre = self.centre + (duals - self.centre) / len(self._mixes)
        for other in self._random.integers(len(self._mixes), size=_TRADES_PER_PRICING).tolist():
            self._trade(other)

    def _trade(self, line: int) -> None:
        self._unmet -= self._mixes[line].trade(self.duals, self.stride * self._scales)
