"""Column generation for many jobs: each line's new sequence moves the prices before the next is priced."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from cpsched.engines.bound.bundle import Bundle
from cpsched.engines.bound.generation import Generation
from cpsched.engines.bound.pricing import FIRST_WIDTH, Vector, seconds_to_price, usual_ticks
from cpsched.engines.problem import Floats, Problem
from cpsched.engines.run import Budget
from cpsched.engines.timing import columns_of

_PASSES, _FEWEST_PASSES, _PASSES_PER_BOUND = 45, 30, 15
_RELAXED_STRIDES, _TRUE_STRIDES = (1, 0.07), (0.3, 0.01)
"""At the first pass and the last, in units of the objective per job."""
_WIDTHS = 800, 3200
_FEWEST_TICKS_PER_JOB, _MOST_TICKS_PER_JOB, _MOST_CELLS = 20, 100, 4_000_000


def fineness_within(problem: Problem, budget: Budget) -> float | None:
    """The finest useful grid, as a multiple of the usual, that time and memory allow. None if too coarse."""
    times = budget.left() / (_FEWEST_PASSES * seconds_to_price(problem))
    ticks = usual_ticks(problem)
    per_job = ticks * problem.num_lines / problem.num_jobs
    most = min(max(2, _MOST_TICKS_PER_JOB / per_job), _MOST_CELLS / ticks / problem.num_jobs)
    fineness = min(most, max(1, times / 3), times)
    if fineness < max(0.5, _FEWEST_TICKS_PER_JOB / per_job):
        return None
    return 2.0 ** math.floor(math.log2(fineness))  # A tick is a power of two minutes.


class LineByLine:
    """Raises the generation's bound on the objective, until that is `enough`."""

    def __init__(self, generation: Generation, enough: Callable[[], int]) -> None:
        self._generation, self._pricing, self._enough = generation, generation.pricing, enough
        self._goal = generation.goal
        self._seconds_per_line = self._pricing.seconds / self._goal.problem.num_lines + 1e-3

    def raise_relaxed(self, budget: Budget, known: int) -> bool:
        """False if it gives up, because it stays far below the bound that is `known`."""

        def cheapest(line: int, duals: Floats) -> list[Vector]:
            return [self._pricing.relaxed_on(line, duals)[1]]

        problem, centre = self._goal.problem, self._generation.duals.copy()
        # A reference that some line has already may need no setup.
        centre[problem.num_jobs : -1] *= ~np.isin(problem.state, [head.state for head in problem.heads])
        bundle, kept = self._bundle(centre, 0.5), 0.1 * budget.left()
        for duals in self._centres(bundle, _RELAXED_STRIDES, cheapest, budget, kept):
            self._generation.keep(self._pricing.relaxed(duals, budget), duals)
            if self._generation.proved() < 0.9 * known:
                return False
        return True

    def raise_exact(self, budget: Budget) -> None:
        """For as long as it gains. This needs the goal's lateness to be the least."""

        def cheapest(line: int, duals: Floats) -> list[Vector]:
            return self._pricing.exactly_on(line, duals, FIRST_WIDTH, budget)[2]

        generation, allowed = self._generation, budget.left()
        if self._bound_exactly(generation.duals, budget) > _WIDTHS[0]:
            return  # The prices would only learn which sequences a narrow search misses.
        bundle, kept = self._bundle(generation.duals, 0), 3 * (allowed - budget.left())
        for duals in self._centres(bundle, _TRUE_STRIDES, cheapest, budget, kept):
            before = generation.proved()
            self._bound_exactly(duals, budget)
            if generation.proved() - before < 0.02 * (self._enough() - before):
                return

    def _bundle(self, centre: Floats, rebate_scale: float) -> Bundle:
        goal, jobs = self._goal, self._goal.problem.num_jobs
        late_scale = jobs / goal.allowed_lateness**2 if goal.allowed_lateness else 0
        least, scales = np.repeat([[-np.inf, 0, 0], [1, rebate_scale, late_scale]], [jobs, jobs, 1], axis=1)
        solution = map(self._pricing.as_vector, columns_of(goal.problem, goal.best))
        per_job = (goal.value - goal.fixed) / jobs
        return Bundle(centre, self._pricing.rows.demand, least, per_job * scales, solution)

    def _centres(
        self,
        bundle: Bundle,
        strides: tuple[float, float],
        cheapest: Callable[[int, Floats], list[Vector]],
        budget: Budget,
        kept: float,
    ) -> Iterator[Floats]:
        """After every few passes. If time is short, the stride falls sooner; `kept` seconds are left over."""
        (first, last), allowed = strides, budget.left() - kept
        for number in range(1, _PASSES + 1):
            if allowed <= 0 or budget.over() or self._generation.proved() >= self._enough():
                return
            for line in bundle.shuffled_lines():
                if (used := 1 - (budget.left() - kept) / allowed) >= 1:
                    yield bundle.centre
                    return
                bundle.stride = first * (last / first) ** max(number / _PASSES, used)
                bundle.take(line, cheapest(line, bundle.duals))
                budget.spend(self._seconds_per_line)
            if number % _PASSES_PER_BOUND == 0:
                yield bundle.centre

    def _bound_exactly(self, duals: Floats, budget: Budget) -> float:
        """The search widens while that may give a better bound. Returns the width that was enough."""
        for width in _WIDTHS:
            if budget.over():
                break
            priced = self._pricing.exactly(duals, width, budget)
            self._generation.keep(priced, duals)
            if priced.estimate - self._generation.bound <= 1e-4 * self._goal.value:
                return width
        return math.inf
