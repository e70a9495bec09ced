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
from cpsched.engines.bound.rents import Rents
from cpsched.engines.compiled import records
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import NEVER, Floats, Ints, Problem, Solution
from cpsched.engines.run import Budget

_SECONDS_PER_STEP, _SECONDS_PER_LINE = 1.5e-9, 3e-5
_MOST_CELLS, _MOST_ARCS, _MOST_STEPS_AT_ONCE = 2_000_000, 6_000_000, 300_000_000
"""A line's table, and all lines' arcs, take some 100 MB each; a line that is begun takes under a second."""
_FINEST_SCALE = 1 << 10
_FIRST_STEP, _LATER_STEP = 0.01, 0.002
_PASSES_PER_JOB, _PATIENCE = 5, 2
_FEW_JOBS = 100


class Relaxation:
    """The lines on one grid. `seconds` is about how long it takes to price them all."""

    def __init__(self, problem: Problem, lines: dict[int, int], grid: Grid) -> None:
        self.grid, self._counts = grid, list(lines.values())
        self.layouts = [LineLayout(problem, line, grid) for line in lines]
        self._outside = np.min([layout.outside for layout in self.layouts], axis=0)
        self.shape = max(own.ticks for own in self.layouts), max(own.rows for own in self.layouts)
        self.seconds = sum(_SECONDS_PER_LINE + _SECONDS_PER_STEP * own.steps for own in self.layouts)
        # No job is later than this, and none earns more, so that a way's sum stays well within 64 bits.
        self._most = 1 + int(problem.weight.max()) * (grid.horizon - min(0, int(problem.due.min())))
        terms = self.shape[0] + 2 * problem.num_jobs
        self.scale = min(_FINEST_SCALE, NO_WAY // (8 * self._most * terms))

    @property
    def fits(self) -> bool:
        return (
            self.scale > 0
            and math.prod(self.shape) <= _MOST_CELLS
            and sum(layout.arcs for layout in self.layouts) <= _MOST_ARCS
            and max(layout.steps for layout in self.layouts) <= _MOST_STEPS_AT_ONCE
        )

    @cached_property
    def beam(self) -> int:
        """A width that makes pricing quicker and seldom wrong; or NEVER."""
        minutes = max(layout.beam for layout in self.layouts)
        return 1 + minutes // self.grid.tick if minutes else NEVER

    @cached_property
    def networks(self) -> list[Network]:
        return [layout.network(self.scale) for layout in self.layouts]

    @cached_property
    def _room(self) -> Room:
        return Room(records(Ways, self.shape), records(Tick, self.shape[0]))

    def scaled(self, prices: Floats) -> tuple[Ints, Ints]:
        """The prices, and the least that each job costs if the ways leave it out."""
        whole = (np.nan_to_num(prices).clip(-self._most, self._most) * self.scale).astype(np.int64)
        return whole, np.minimum(self._outside, self._most) * self.scale

    def at(self, prices: Floats, budget: Budget, beam: int = NEVER) -> tuple[Fraction, Floats] | None:
        """The bound, without what the heads add, and its slope. None if time runs out.

        With a `beam`, it is only an estimate.
        """
        whole, outside = self.scaled(prices)
        total, slope = int(np.minimum(whole, outside).sum()), (whole < outside).astype(np.float64)
        for network, count in zip(self.networks, self._counts, strict=True):
            if budget.over():
                return None
            visits = np.zeros_like(whole)
            total += count * int(cheapest_way(network, whole, self._room, beam, visits))
            slope -= count * visits
        budget.spend(self.seconds)
        return Fraction(total, self.scale), slope


class LatenessBound:
    """Tells the incumbent of each better bound. Resources are ignored."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, best: Solution, prices: Floats | None = None
    ) -> None:
        self._problem, self._incumbent, self._lines = problem, incumbent, like_lines(problem)
        self._best, self._step = best, _FIRST_STEP
        able = problem.duration > 0
        self._minutes = problem.duration.sum(axis=1) / able.sum(axis=1) + np.mean(best.setup)
        self._horizon = _horizon(problem, best) + int(self._minutes.mean())
        self.prices: Floats = np.zeros(problem.num_jobs) if prices is None else prices
        self._ascent = Ascent(self.prices, np.sqrt(self._minutes / self._minutes.mean()))

    def raise_within(self, budget: Budget) -> None:
        """It ends sooner if it can get no further."""
        if self._best.lateness <= self._problem.fixed_lateness:
            return
        if (relaxation := self._first_relaxation(budget)) is None:
            return
        rents = Rents(self._problem, self._minutes, self._horizon)
        guesses = [rents.of_plan(self._best)]
        if self._problem.num_jobs > _FEW_JOBS:  # There is time for few steps, and the plan may be poor.
            guesses.append(rents.of_fluid())
        while not budget.over():
            finer, beam = self._finer(relaxation), relaxation.beam
            share = 0.45 if finer else 0.7 if beam < NEVER else 1
            starts = [rents.prices(guess, relaxation.grid.tick) for guess in guesses]
            seconds = self._climb(relaxation, budget.share(share), beam, starts)
            if beam < NEVER:
                self._value(relaxation, self.prices, budget, NEVER)
            if finer is None or 20 * seconds > budget.left():
                if share < 1:
                    last = finer if finer and 4 * seconds < budget.left() else relaxation
                    self._climb(last, budget, NEVER, [])
                return
            relaxation = finer

    def finest(self) -> Relaxation | None:
        """The finest grid on which there is room for a table of every line at once."""
        for shift in range(max(1, self._horizon.bit_length() - 6)):
            relaxation = Relaxation(self._problem, self._lines, Grid(self._horizon, 1 << shift))
            if relaxation.fits and len(self._lines) * math.prod(relaxation.shape) <= _MOST_CELLS:
                return relaxation
        return None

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
        # With time for too few steps to matter, the first prices are best tried on a fine grid.
        passes = _PASSES_PER_JOB * problem.num_jobs
        passes = passes if 0.1 * passes * relaxation.seconds < seconds else 8
        while 2 * passes * relaxation.seconds < seconds:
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

    def _climb(self, relaxation: Relaxation, budget: Budget, beam: int, starts: list[Floats]) -> float:
        """Improve the prices, or the best of `starts`, while that pays. Returns how long a try has taken."""
        seconds, patience = budget.left(), 30 + _PATIENCE * self._problem.num_jobs
        starts = [self.prices, *starts] if self.prices.any() or not starts else starts
        tried = [(own, start) for start in starts if (own := self._value(relaxation, start, budget, beam))]
        if not tried:
            return seconds
        (best, slope), self.prices = max(tried, key=lambda pair: pair[0][0])
        self._ascent.begin_at(self.prices, slope, self._step * max(1.0, math.hypot(*self.prices)))
        tries, mark, self._step = len(tried), best, _LATER_STEP
        while slope.any() and (found := self._value(relaxation, self._ascent.point, budget, beam)):
            tries, (value, slope) = tries + 1, found
            if value > best:
                best, self.prices = value, self._ascent.point
            if tries % patience == 0:
                if best - mark <= (2e-5 if relaxation.grid.tick == 1 else 1e-3) * abs(best) + 0.01:
                    break
                mark = best
            self._ascent.step(slope)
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
