"""The linear model of step 1. Each figure that a stage minimises is one of its columns."""

from typing import Literal, TypeAlias

import numpy as np

from cpsched.engines.balance.loads import NO_COLOUR, Loads, Shares
from cpsched.engines.linear import ABSENT, Bools, Linear, Term, read
from cpsched.engines.problem import Floats

Figure: TypeAlias = Literal["overflow", "extra_lines", "spread", "lines", "max_load", "clutter"]

_TICK = 0.025  # minutes

# Clutter: what a map costs step 2. A change of tone is the dearest setup.
_PAIR, _SET_UP_PAIR, _TONE, _TOKEN = 2, 1, 3, 2


def figures(shares: Shares) -> dict[Figure, float]:
    loads = shares.loads
    clutter = _pair_prices(loads)[shares.pairs].sum() + _TONE * _tones(loads, shares.pairs).sum()
    return {
        "overflow": float(shares.overflow.sum()),
        "extra_lines": float(shares.extra_lines.sum()),
        "spread": shares.spread,
        "lines": float(shares.used.sum()),
        "max_load": shares.max_load,
        "clutter": float(clutter + _TOKEN * _tokens(shares).sum()),
    }


def _pair_prices(loads: Loads) -> Floats:
    return np.where(loads.held, 0.0, np.where(loads.set_up, _SET_UP_PAIR, _PAIR))


def _tones(loads: Loads, pairs: Bools) -> Bools:
    """By tone and line."""
    table = np.zeros((loads.tone.max(initial=-1) + 1, len(loads.room)), bool)
    np.logical_or.at(table, loads.tone, pairs)
    return table


def _tokens(shares: Shares) -> Bools:
    """Pairs with a share that no job fits in."""
    loads = shares.loads
    small = loads.by_colour(shares.quantity) < loads.smallest_job[:, None] - 2 * loads.crumb
    return shares.pairs & ~loads.held & small


class ShareModel:
    """`part[batch, line]` of each batch goes to a line that is `used` and has its colour (`pair`)."""

    def __init__(self, loads: Loads, most_overflow: float, with_clutter: bool) -> None:
        self.linear = Linear()
        self.figure: dict[Figure, int] = {}
        self._loads = loads
        self._possible = loads.held | (loads.by_colour(loads.able) > 0)
        self._minutes = loads.quantity[:, None] * loads.pace
        self._room_taken = loads.quantity[:, None] * loads.bulk
        # Rounding every part of a line to a step must stay within a crumb and a few ticks.
        steps = np.maximum(self._minutes.max(axis=1) / _TICK, self._room_taken.max(axis=1) / loads.crumb)
        steps = np.ceil(steps * max(1, len(loads.quantity) / 2))
        self._part = self.linear.continuous("part", loads.able, 0, 1, 1 / steps[:, None])
        self._used = self.linear.whole("used", loads.required | loads.able.any(axis=0), loads.required)
        self._pair = self.linear.whole("pair", self._possible, loads.held)
        self._tone = np.full(_tones(loads, loads.held).shape, ABSENT)
        self._token = np.full(self._pair.shape, ABSENT)
        self._share_each_batch()
        self._limit_lines_per_colour()
        self._limit_quantity(most_overflow)
        self._measure_loads(most_overflow)
        if with_clutter:
            self._measure_clutter()

    def keep_lines(self, used: Bools) -> None:
        columns = self._used[self._used != ABSENT]
        self.linear.lower[columns] = self.linear.upper[columns] = used[self._used != ABSENT]

    def hint(self, shares: Shares) -> Floats:
        reached = figures(shares)
        settings: list[Term] = [(reached[name], column) for name, column in self.figure.items()]
        settings += [
            (shares.quantity / self._loads.quantity[:, None], self._part),
            (shares.used, self._used),
            (shares.pairs, self._pair),
            (shares.extra_lines, self._extra),
            (shares.overflow, self._over),
            (_tones(self._loads, shares.pairs), self._tone),
            (_tokens(shares), self._token),
        ]
        values = self.linear.point(settings).clip(self.linear.lower, self.linear.upper)
        values[self.figure["max_load"]] = max(values[self.figure["max_load"]], shares.max_load)
        return values

    def shares(self, values: Floats) -> Shares:
        """Drops the dust that a solver's tolerances leave on closed lines and pairs."""
        used = read(values, self._used) > 0.5
        open_pairs = np.vstack([read(values, self._pair) > 0.5, used])[self._loads.colour]
        part = read(values, self._part)
        part = np.where(open_pairs & used & (part > 1e-7), part, 0.0)
        return Shares(self._loads, part * (self._loads.quantity / part.sum(axis=1))[:, None], used)

    def _share_each_batch(self) -> None:
        self.linear.rows("whole_batch", [(1, self._part)], 1, 1)
        batch, line = np.nonzero(self._loads.able)
        colour = self._loads.colour[batch]
        gate = np.vstack([self._pair, self._used])[colour, line]  # NO_COLOUR picks the last row.
        self.linear.rows("has_colour", [(1, self._part[batch, line]), (-1, gate)], upper=0)
        colour, line = np.nonzero(self._possible)
        self.linear.rows("in_use", [(1, self._pair[colour, line]), (-1, self._used[line])], upper=0)
        self._total("lines", [(1, self._used)], len(self._used))

    def _limit_lines_per_colour(self) -> None:
        beyond = self._possible.sum(axis=1) - self._loads.limit
        self._extra = self.linear.whole("extra", beyond > 0, 0, beyond)
        self.linear.rows("limit", [(1, self._pair), (-1, self._extra)], upper=self._loads.limit)
        self._total("extra_lines", [(1, self._extra)], beyond.clip(min=0).sum())

    def _limit_quantity(self, most_overflow: float) -> None:
        loads, step = self._loads, self._loads.crumb / 4
        self._over = self.linear.continuous("over", np.ones(len(loads.room)), 0, most_overflow, step)
        room = np.minimum(loads.room, loads.quantity @ (loads.able * loads.bulk)) + loads.crumb
        terms: list[Term] = [(self._room_taken.T, self._part.T), (-room, self._used), (-1, self._over)]
        self.linear.rows("capacity", terms, upper=0)
        total = self._column("overflow", most_overflow, step)
        self.linear.row("overflow", [(1, self._over), (-1, total)], upper=0)

    def _measure_loads(self, most_overflow: float) -> None:
        loads = self._loads
        full = (loads.room + loads.crumb + most_overflow) * (loads.pace / loads.bulk).max(axis=0)
        highest = float((loads.held_minutes + np.minimum(full, self._minutes.sum(axis=0))).max()) + 1
        top, spread = self._column("max_load", highest, _TICK), self._column("spread", highest, _TICK)
        load: list[Term] = [(self._minutes.T, self._part.T), (-1, top)]
        self.linear.rows("highest", load, upper=-loads.held_minutes)
        idle = np.where(loads.required, 0.0, highest)
        self.linear.rows(
            "lowest", [*load, (1, spread), (-idle, self._used)], lower=-loads.held_minutes - idle
        )

    def _measure_clutter(self) -> None:
        loads, linear = self._loads, self.linear
        self._tone = linear.whole("tone", _tones(loads, self._possible))
        colour, line = np.nonzero(self._possible)
        tone = self._tone[loads.tone[colour], line]
        linear.rows("has_tone", [(1, self._pair[colour, line]), (-1, tone)], upper=0)
        self._token = linear.whole("token", self._possible & ~loads.held)
        for colour in set(loads.colour.tolist()) - {NO_COLOUR}:
            batches, lines = loads.colour == colour, self._token[colour] != ABSENT
            least = max(0.0, loads.smallest_job[colour] - loads.crumb)
            share = (loads.quantity[batches], self._part[batches].T[lines])
            flags: list[Term] = [(-least, self._pair[colour, lines]), (least, self._token[colour, lines])]
            linear.rows("holds_a_job", [share, *flags], lower=0)
        terms: list[Term] = [(_pair_prices(loads), self._pair), (_TONE, self._tone), (_TOKEN, self._token)]
        self._total("clutter", terms, (_PAIR + _TONE + _TOKEN) * self._possible.sum())

    def _column(self, name: Figure, upper: float, step: float) -> int:
        self.figure[name] = int(self.linear.continuous(name, True, 0, upper, step))
        return self.figure[name]

    def _total(self, name: Figure, terms: list[Term], upper: float) -> None:
        self.figure[name] = int(self.linear.whole(name, True, 0, upper))
        self.linear.row(name, [*terms, (-1, self.figure[name])], 0, 0)
