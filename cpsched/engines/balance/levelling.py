"""Shares without a solver: each colour in turn is lifted off its lines and poured on the lowest ones."""

from collections.abc import Iterator

import numpy as np

from cpsched.engines.balance.loads import NO_COLOUR, Loads, Shares
from cpsched.engines.linear import Bools
from cpsched.engines.problem import Floats, Ints
from cpsched.engines.run import Budget

_MOST_POURS = 1500
_MOST_ROUNDS = 40
_SETTLED = 0.002  # minutes


def levelled(loads: Loads, count: int, budget: Budget) -> Shares:
    """Level loads on `count` lines, or on as many as it takes to give every batch one.

    It goes beyond a limit or a line's room where it finds no other way. One round is always made.
    """
    return relevelled(Shares(loads, np.zeros(loads.pace.shape), _fastest_lines(loads, count)), budget)


def relevelled(shares: Shares, budget: Budget) -> Shares:
    """The same lines, levelled from where these shares leave them."""
    loads, levels = shares.loads, _Levels(shares)
    colours = _hardest_first(loads)
    for _ in range(np.clip(_MOST_POURS // max(1, len(loads.quantity)), 2, _MOST_ROUNDS)):
        before = levels.minutes.copy()
        for colour in colours:
            levels.pour_again(colour)
        if budget.over() or np.abs(levels.minutes - before).max(initial=0.0) < _SETTLED:
            break
    return Shares(loads, levels.quantity, shares.used)


def line_counts(fewest: int, most: int) -> Iterator[int]:
    """The counts worth a try: every one at first, then in growing strides."""
    count = fewest
    while count < most:
        yield count
        count += max(1, (count - fewest) // 2)
    yield most


def level(minutes: Floats, rate: Floats, room: Floats, quantity: float) -> float:
    """The load up to which these lines fill when they share `quantity`, each within its `room`."""
    bends = np.concatenate([minutes, minutes + room / rate])
    order = np.argsort(bends, kind="stable")
    slopes = np.cumsum(np.concatenate([rate, -rate])[order])[:-1].clip(min=0.0)
    poured = np.concatenate([[0.0], np.cumsum(slopes * np.diff(bends[order]))])
    return float(np.interp(quantity, poured, bends[order]))


def _fastest_lines(loads: Loads, count: int) -> Bools:
    ranked = np.argsort(-(loads.quantity[:, None] * loads.rate).sum(axis=0), kind="stable")
    used = loads.required.copy()
    cover(loads.able, used, ranked)
    others = ranked[(loads.able.any(axis=0) & ~used)[ranked]]
    used[others[: max(0, count - used.sum())]] = True
    return used


def cover(able: Bools, chosen: Bools, ranked: Ints) -> None:
    """Choose further lines until every batch has one: those that serve most, then by rank."""
    while len(left := np.flatnonzero(~(able & chosen).any(axis=1))):
        chosen[ranked[able[left][:, ranked].sum(axis=0).argmax()]] = True


def _hardest_first(loads: Loads) -> list[int]:
    """Colours with no line to choose, then by the quantity that each of their lines must take."""

    def ease(colour: int) -> tuple[int, float]:
        if colour == NO_COLOUR:
            return 2, 0.0
        limit = loads.limit[colour]
        return int(loads.held[colour].sum() < limit), -loads.quantity[loads.colour == colour].sum() / limit

    return sorted(np.unique(loads.colour).tolist(), key=ease)


class _Levels:
    def __init__(self, shares: Shares) -> None:
        self._loads = shares.loads
        self._able = shares.loads.able & shares.used
        self._room = shares.room_left
        self.quantity = shares.quantity.copy()
        self.minutes = shares.minutes.copy()

    def pour_again(self, colour: int) -> None:
        batches = np.flatnonzero(self._loads.colour == colour)
        for batch in batches.tolist():
            self._add(batch, -self.quantity[batch])
        chosen = self._lines_for(colour, self._able[batches])
        for batch in batches[np.argsort(self._able[batches].sum(axis=1), kind="stable")]:
            self._pour(batch, chosen)

    def _lines_for(self, colour: int, able: Bools) -> Bools:
        useful: Bools = np.logical_or.reduce(able, axis=0)
        if colour == NO_COLOUR:
            return useful
        lowest = np.lexsort((-self._room, self.minutes, self._room <= self._loads.crumb))
        chosen: Bools = self._loads.held[colour].copy()
        cover(able, chosen, lowest)
        others = lowest[useful[lowest] & ~chosen[lowest]]
        chosen[others[: max(0, self._loads.limit[colour] - chosen.sum())]] = True
        return chosen

    def _pour(self, batch: int, chosen: Bools) -> None:
        quantity, able = self._loads.quantity[batch], self._able[batch]
        room = self._room.clip(min=0.0) / self._loads.bulk[batch]
        while (short := quantity - room[able & chosen].sum()) > self._loads.crumb:
            spare = room * (able & ~chosen)
            if not spare.any():
                break
            chosen[spare.argmax()] = True
        lines = np.flatnonzero(able & chosen)
        minutes, rate = self.minutes[lines], self._loads.rate[batch, lines]
        share = np.zeros(len(room))
        if short >= 0:
            share[lines] = room[lines] + short / len(lines)
        else:
            top = level(minutes, rate, room[lines], quantity)
            share[lines] = np.clip((top - minutes) * rate, 0.0, room[lines])
        share[share < 1e-9 * quantity] = 0.0
        if not share.any():  # Too little to raise any level in floating point.
            share[lines[minutes.argmin()]] = quantity
        self._add(batch, share)

    def _add(self, batch: int, share: Floats) -> None:
        self.quantity[batch] += share
        self.minutes += share * self._loads.pace[batch]
        self._room -= share * self._loads.bulk[batch]
