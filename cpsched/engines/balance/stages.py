"""The objectives of step 1, one after another. Arithmetic settles a stage where it can; else a solver."""

from dataclasses import replace
from math import ceil, inf

import numpy as np

from cpsched.engines.balance.levelling import level, levelled, line_counts, relevelled
from cpsched.engines.balance.loads import Loads, Shares
from cpsched.engines.balance.model import Figure, ShareModel, figures
from cpsched.engines.linear import LinearSolver
from cpsched.engines.run import Run

TIE = 1.0
"""Spreads this many minutes apart count as equal."""

_PRECISION = 0.1  # minutes
_BRIEFLY = 0.5  # seconds
_COUNTS_SOLVED = 3
_PARTS_A_SECOND = 20_000


def balance_with(solver: LinearSolver, loads: Loads, run: Run) -> Shares:
    """Always answers: with the constructed start if there is no time for more."""
    if not len(loads.quantity):
        return Shares(loads, np.zeros(loads.pace.shape), loads.required, proved=True)
    # The user's options are for step 2: here our own parameters guard the proofs.
    run = replace(run.unwatched(), workers=1, solver_options=(), solver_log=None)
    stages = _Stages(solver, _start(solver, loads, run.share(0.6)), run)
    stages.keep_limits()
    stages.keep_least_spread()
    stages.keep_fewest_lines()
    stages.minimise("max_load", _lowest_max_load(loads, int(stages.best.used.sum())), _PRECISION)
    proved = stages.proved
    # The rest only breaks ties.
    if stages.best.spread < 2 * TIE:
        stages.minimise("spread", 0, 3 * _PRECISION, _BRIEFLY)
    if loads.tidy and len(loads.limit):
        stages.same_lines = True
        stages.minimise("clutter", 0, 0.5, _BRIEFLY)
    return replace(stages.best, proved=proved)


def _start(solver: LinearSolver, loads: Loads, run: Run) -> Shares:
    """Adds the fastest lines until they can be level. A solver is far quicker on given lines than on any."""

    def rank(shares: Shares) -> tuple[float, int, float]:
        return round(shares.overflow.sum() / loads.crumb), shares.extra_lines.sum(), max(TIE, shares.spread)

    most = int((loads.required | loads.able.any(axis=0)).sum())
    tried: list[Shares] = []
    for count in line_counts(_fewest_lines(loads, 0.0), most):
        if tried and (run.budget.over() or rank(tried[-1]) == (0, 0, TIE)):
            break
        shares = levelled(loads, count, run.budget)
        if len(tried) < _COUNTS_SOLVED and count < most:
            trial = _Stages(solver, shares, run.share(0.7, _BRIEFLY), same_lines=True)
            trial.keep_limits()
            trial.minimise("spread", TIE - 2 * _PRECISION, _PRECISION)
            shares = trial.best
        tried.append(shares)
    # Where each line fits little of the work, a few lines are a poor answer to be left with.
    if (min(map(rank, tried))[0] or loads.timed) and tried[-1].used.sum() < most:
        tried.append(levelled(loads, most, run.budget))
    return min(tried, key=rank)


def _fewest_lines(loads: Loads, overflow: float) -> int:
    """No fewer have the room."""
    rooms = np.sort(loads.room[~loads.required])[::-1]
    short = (loads.quantity.sum() - overflow) * (1 - 1e-12) - loads.room[loads.required].sum()
    more = int(np.searchsorted(np.cumsum([0.0, *rooms]), short))
    return max(1, int(loads.required.sum()) + min(more, len(rooms)))


def _lowest_max_load(loads: Loads, count: int) -> float:
    """What `count` lines would reach if the fastest could make anything at their best rate."""
    rate = loads.rate.max(axis=0)
    lines = np.lexsort((-rate, ~loads.required))[:count]
    lines = lines[rate[lines] > 0]
    total = loads.quantity.sum()
    even = level(loads.held_minutes[lines], rate[lines], np.full(len(lines), total), total)
    return max(even, float(loads.held_minutes.max()))


class _Stages:
    """The best shares so far, and the range to which earlier stages hold each figure."""

    def __init__(self, solver: LinearSolver, start: Shares, run: Run, same_lines: bool = False) -> None:
        self.best, self.proved, self.same_lines = start, True, same_lines
        self._solver, self._run, self._loads = solver, run, start.loads
        self._kept: dict[Figure, tuple[float, float]] = {}

    def minimise(self, figure: Figure, floor: float, precision: float, seconds: float = inf) -> None:
        """Lower a figure to `floor` or as far as it goes, and keep it there from now on."""
        if figure in ("max_load", "spread") and not self._run.budget.over():
            self._consider(relevelled(self.best, self._run.share(0.1).budget), figure)
        if figures(self.best)[figure] > floor + precision:
            bound = self._improve(figure, floor, precision, self._run.share(0.6, seconds))
            self.proved &= bool(figures(self.best)[figure] <= max(floor, bound) + 2 * precision - 1e-9)
        reached = figures(self.best)[figure]
        whole = figure in ("extra_lines", "lines", "clutter") or (figure == "overflow" and not reached)
        self._kept[figure] = (0, reached if whole else reached + precision / 2)

    def keep_limits(self) -> None:
        """A colour gets a further line before a line gets more than its room."""
        self.minimise("overflow", 0, 10 * self._loads.crumb)
        self.minimise("extra_lines", 0, 0.5)

    def keep_least_spread(self) -> None:
        self.minimise("spread", TIE - _PRECISION, _PRECISION)
        least = self.best.spread
        self._kept["spread"] = (0, TIE + (_PRECISION if least <= TIE + _PRECISION else least))

    def keep_fewest_lines(self) -> None:
        self.minimise("lines", _fewest_lines(self._loads, self._kept["overflow"][1]), 0.5)
        count = int(self.best.used.sum())
        self._kept["lines"] = (count, count)
        if self.best.max_load > _lowest_max_load(self._loads, count) + _PRECISION:
            self._consider(levelled(self._loads, count, self._run.share(0.2).budget), "max_load")

    def _consider(self, shares: Shares, figure: Figure) -> None:
        reached = figures(shares)
        within = all(reached[name] <= most for name, (_, most) in self._kept.items())
        if within and reached[figure] < figures(self.best)[figure]:
            self.best = shares

    def _improve(self, figure: Figure, floor: float, precision: float, run: Run) -> float:
        """Returns a bound on the figure."""
        if self._loads.able.sum() > _PARTS_A_SECOND * run.budget.left():
            return floor
        reached = figures(self.best)
        overflow = self._kept["overflow"][1] if self._kept else reached["overflow"] + precision
        model = ShareModel(self._loads, overflow, with_clutter=figure == "clutter")
        if self.same_lines:
            model.keep_lines(self.best.used)
        for name, (least, most) in {**self._kept, figure: (floor, reached[figure] + precision)}.items():
            column = model.figure[name]
            model.linear.lower[column] = least
            model.linear.upper[column] = ceil(most - 0.5) if model.linear.integer[column] else most
        model.linear.minimise([(1, model.figure[figure])])
        answer = self._solver(model.linear, run, model.hint(self.best), precision)
        if answer.values is None:
            return floor
        found = model.shares(answer.values)
        if figures(found)[figure] < reached[figure] - precision / 2:
            self.best = found
        return answer.bound
