"""The objectives of step 1, one after another. Arithmetic settles a stage where it can; else a solver."""

from dataclasses import replace
from math import ceil, inf

import numpy as np

from cpsched.engines.balance.levelling import level, levelled, line_counts, relevelled
from cpsched.engines.balance.model import Figure, ShareModel, figures
from cpsched.engines.linear import LinearSolver
from cpsched.engines.loads import Loads, Shares
from cpsched.engines.run import Budget, Run

TIE = 1.0
"""Spreads this many minutes apart count as equal."""

_PRECISION = 0.1  # minutes
_TIE_BREAK_SECONDS = 0.5
_PARTS_A_SECOND = 20_000


def balance_with(solver: LinearSolver, loads: Loads, run: Run) -> Shares:
    """Always answers: with the constructed start if there is no time for more."""
    if not len(loads.quantity):
        return Shares(loads, np.zeros(loads.pace.shape), loads.required, proved=True)
    stages = _Stages(solver, _start(loads, run.share(0.4).budget), replace(run.unwatched(), workers=1))
    stages.minimise("overflow", 0, 10 * loads.crumb)
    stages.minimise("extra_lines", 0, 0.5)
    if (loads.able.any(axis=0) & ~loads.required).any():
        stages.choose_line_count()
    stages.minimise("max_load", _lowest_max_load(loads, int(stages.best.used.sum())), _PRECISION)
    proved = stages.proved
    # The rest only breaks ties.
    stages.minimise("spread", 0, max(3 * _PRECISION, stages.best.spread / 500), _TIE_BREAK_SECONDS)
    if loads.tidy and len(loads.limit):
        stages.minimise("clutter", 0, 0.5, _TIE_BREAK_SECONDS)
    return replace(stages.best, proved=proved)


def _start(loads: Loads, budget: Budget) -> Shares:
    def rank(shares: Shares) -> tuple[float, int, float]:
        return round(shares.overflow.sum() / loads.crumb), shares.extra_lines.sum(), max(TIE, shares.spread)

    most = int((loads.required | loads.able.any(axis=0)).sum())
    tried: list[Shares] = []
    for count in line_counts(_fewest_lines(loads, 0.0), most):
        if tried and (budget.over() or rank(tried[-1]) == (0, 0, TIE)):
            break
        tried.append(levelled(loads, count, budget))
    if min(map(rank, tried))[0] and tried[-1].used.sum() < most:
        tried.append(levelled(loads, most, budget))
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

    def __init__(self, solver: LinearSolver, start: Shares, run: Run) -> None:
        self.best, self.proved = start, True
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

    def choose_line_count(self) -> None:
        """The fewest lines among those with the least spread. Later stages keep only their number."""
        self.minimise("spread", TIE - _PRECISION, _PRECISION)
        least = self.best.spread
        self._kept["spread"] = (0, TIE + (_PRECISION if least <= TIE + _PRECISION else least))
        self.minimise("lines", _fewest_lines(self._loads, self._kept["overflow"][1]), 0.5)
        count = int(self.best.used.sum())
        self._kept["lines"] = (count, count)
        del self._kept["spread"]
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
        if figure == "clutter":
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
