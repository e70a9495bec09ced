"""A bound on lateness that rises for as long as it is given.

Each job has a price, and each line takes its cheapest way at those prices, whatever the other lines do. Any
prices give a bound. They are tuned on a coarse grid of time first, and then on ever finer ones.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from cpsched.engines.bound.ascent import Ascent
from cpsched.engines.bound.networks import Grid, LineLayout, like_lines
from cpsched.engines.bound.paths import NO_WAY, Network, Room, Tick, Ways, cheapest_way
from cpsched.engines.compiled import records
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import NEVER, Floats, Problem, Solution
from cpsched.engines.run import Budget

_SECONDS_PER_STEP, _SECONDS_PER_LINE = 1.5e-9, 3e-5
_MOST_CELLS, _MOST_ARCS, _MOST_STEPS_AT_ONCE = 2_000_000, 6_000_000, 300_000_000
"""A line's table, and all lines' arcs, take some 100 MB each; a line that is begun takes under a second."""
_FINEST_SCALE = 1 << 10
_FIRST_STEP, _LATER_STEP = 0.01, 0.002
_PASSES_PER_JOB, _PATIENCE = 5, 2


class Relaxation:
    """The lines on one grid. `seconds` is about how long it takes to price them all."""

    def __init__(self, problem: Problem, lines: dict[int, int], grid: Grid) -> None:
        self.grid, self._counts = grid, list(lines.values())
        self._layouts = [LineLayout(problem, line, grid) for line in lines]
        self._outside = np.min([layout.outside for layout in self._layouts], axis=0)
        self._shape = max(own.ticks for own in self._layouts), max(own.rows for own in self._layouts)
        self.seconds = sum(_SECONDS_PER_LINE + _SECONDS_PER_STEP * own.steps for own in self._layouts)
        # No job is later than this, and none earns more, so that a way's sum stays well within 64 bits.
        self._most = 1 + int(problem.weight.max()) * (grid.horizon - min(0, int(problem.due.min())))
        terms = self._shape[0] + 2 * problem.num_jobs
        self._scale = min(_FINEST_SCALE, NO_WAY // (8 * self._most * terms))

    @property
    def fits(self) -> bool:
        return (
            self._scale > 0
            and math.prod(self._shape) <= _MOST_CELLS
            and sum(layout.arcs for layout in self._layouts) <= _MOST_ARCS
            and max(layout.steps for layout in self._layouts) <= _MOST_STEPS_AT_ONCE
        )

    @cached_property
    def beam(self) -> int:
        """A width that makes pricing quicker and seldom wrong; or NEVER."""
        minutes = max(layout.beam for layout in self._layouts)
        return 1 + minutes // self.grid.tick if minutes else NEVER

    @cached_property
    def _networks(self) -> list[Network]:
        return [layout.network(self._scale) for layout in self._layouts]

    @cached_property
    def _room(self) -> Room:
        return Room(records(Ways, self._shape), records(Tick, self._shape[0]))

    def at(self, prices: Floats, budget: Budget, beam: int = NEVER) -> tuple[Fraction, Floats] | None:
        """The bound, without what the heads add, and its slope. None if time runs out.

        With a `beam`, it is only an estimate.
        """
        whole = (np.nan_to_num(prices).clip(-self._most, self._most) * self._scale).astype(np.int64)
        outside = np.minimum(self._outside, self._most) * self._scale
        total, slope = int(np.minimum(whole, outside).sum()), 1.0 * (whole < outside)
        for network, count in zip(self._networks, self._counts, strict=True):
            if budget.over():
                return None
            visits = np.zeros_like(whole)
            total += count * int(cheapest_way(network, whole, self._room, beam, visits))
            slope -= count * visits
        budget.spend(self.seconds)
        return Fraction(total, self._scale), slope


class LatenessBound:
    """Tells the incumbent of each better bound. Resources are ignored."""

    def __init__(self, problem: Problem, incumbent: Incumbent) -> None:
        self._problem, self._incumbent, self._lines = problem, incumbent, like_lines(problem)
        best = incumbent.outcome.solution
        assert best is not None
        able = problem.duration > 0
        self._minutes = problem.duration.sum(axis=1) / able.sum(axis=1) + np.mean(best.setup)
        self._horizon = _horizon(problem, best) + int(self._minutes.mean())
        self._prices = _first_prices(problem, best, self._minutes, self._horizon)
        self._ascent = Ascent(self._prices, np.sqrt(self._minutes / self._minutes.mean()))
        self._step = _FIRST_STEP

    def raise_within(self, budget: Budget) -> None:
        """It ends sooner if it can get no further."""
        relaxation = self._first_relaxation(budget)
        while relaxation is not None and not budget.over():
            finer = self._finer(relaxation)
            if finer is not None or relaxation.beam < NEVER:
                seconds = self._climb(relaxation, budget.share(0.45 if finer else 0.7), relaxation.beam)
                if relaxation.beam < NEVER:
                    self._value(relaxation, self._prices, budget, NEVER)
            if finer is None or 3 * seconds > budget.left():
                self._climb(relaxation, budget, NEVER)
                return
            relaxation = finer

    def _first_relaxation(self, budget: Budget) -> Relaxation | None:
        """The finest with time to tune its prices; failing that, one with time for a few."""
        problem, seconds, typical = self._problem, budget.left(), np.median(self._minutes)
        if problem.num_jobs * len(self._lines) > _MOST_ARCS // 3:
            return None
        tick = 1 << int(math.log2(max(1, typical / 16)))
        for grid in [(tick, True), (2 * tick, True), *((tick << shift, False) for shift in range(4))]:
            if budget.over():
                return None
            relaxation = Relaxation(problem, self._lines, Grid(self._horizon, *grid))
            if relaxation.fits and 20 * relaxation.seconds < seconds:
                break
        else:
            return relaxation if relaxation.fits and 3 * relaxation.seconds < seconds else None
        while 2 * _PASSES_PER_JOB * problem.num_jobs * relaxation.seconds < seconds:
            if (finer := self._finer(relaxation)) is None:
                break
            relaxation = finer
        return relaxation

    def _finer(self, relaxation: Relaxation) -> Relaxation | None:
        grid = relaxation.grid
        if grid.tick == 1:
            return None
        finer = Relaxation(self._problem, self._lines, replace(grid, tick=grid.tick // 2))
        return finer if finer.fits else None

    def _climb(self, relaxation: Relaxation, budget: Budget, beam: int) -> float:
        """Improve the prices until that stops paying. Returns how long each try has taken."""
        seconds, tries, patience = budget.left(), 1, 30 + _PATIENCE * self._problem.num_jobs
        if (found := self._value(relaxation, self._prices, budget, beam)) is None:
            return seconds
        best = mark = found[0]
        length = self._step * max(1.0, math.hypot(*self._prices))
        self._ascent.begin_at(self._prices, found[1], length)
        self._step = _LATER_STEP
        while found[1].any() and (found := self._value(relaxation, self._ascent.point, budget, beam)):
            tries += 1
            if found[0] > best:
                best, self._prices = found[0], self._ascent.point
            if tries % patience == 0:
                if best - mark <= (2e-5 if relaxation.grid.tick == 1 else 1e-3) * abs(best) + 0.01:
                    break
                mark = best
            self._ascent.step(found[1])
        return (seconds - budget.left()) / tries

    def _value(
        self, relaxation: Relaxation, prices: Floats, budget: Budget, beam: int
    ) -> tuple[Fraction, Floats] | None:
        found = relaxation.at(prices, budget, beam)
        if found is not None and beam == NEVER:
            bound = self._problem.fixed_lateness + math.ceil(found[0])
            self._incumbent.bound(bound, of_lateness=True, by="shortest paths")
        return found


def _horizon(problem: Problem, best: Solution) -> int:
    """Any is sound. Long after the last late job, there is little to gain."""
    ends = np.array(best.end[: problem.num_jobs])
    counts = (problem.weight > 0) & (problem.due < NEVER)
    return int(min(ends[counts].max(initial=0), 2 * ends[counts & (ends > problem.due)].max(initial=0)))


def _first_prices(problem: Problem, best: Solution, minutes: Floats, horizon: int) -> Floats:
    """What each job costs at its best time, if a line's minute costs the weight of the late jobs after it."""
    ends, times = np.array(best.end[: problem.num_jobs]), np.linspace(0, horizon, 100)
    late = ends > problem.due
    rent = (problem.weight[late] * np.minimum(times[:, None], ends[late])).sum(axis=1) / problem.num_lines
    lines = range(problem.num_lines)
    worked = np.mean([problem.open_time(line).worked_by(horizon) for line in lines])
    span = minutes * horizon / max(1.0, float(worked))
    free = np.mean([max(head.free_at, head.opens) for head in problem.heads])
    starts = np.vstack([np.tile(times[:, None], len(span)), np.minimum(problem.due - span, horizon)])
    starts = np.maximum(starts, np.maximum(free, problem.release))
    costs = problem.weight * np.maximum(0, starts + span - problem.due)
    prices: Floats = (costs + np.interp(starts + span, times, rent) - np.interp(starts, times, rent)).min(
        axis=0
    )
    return prices
