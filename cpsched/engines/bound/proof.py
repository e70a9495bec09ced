"""Raises a bound until it meets the best solution, which it may improve on the way."""

import math
from collections.abc import Callable, Iterable

from cpsched.engines.bound.generation import Generation, seconds_per_round
from cpsched.engines.bound.layout import Goal
from cpsched.engines.bound.line_by_line import LineByLine
from cpsched.engines.bound.partition import distinct, partition
from cpsched.engines.bound.pool import Pool
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import Problem
from cpsched.engines.run import Run
from cpsched.engines.stretches import has_fixed_order
from cpsched.engines.timing import Column
from cpsched.model.engine_names import Engine

COLUMNS_RECOMBINED = 2500
_FIRST_LISTED, _MOST_LISTED = 6000, 400_000
_WIDEST, _MOST_PARTITIONED = 80_000, 10_000

_MOST_JOBS = 3000
"""Above this, even the estimate of the time takes seconds."""


def can_be_priced(problem: Problem) -> bool:
    lines = range(problem.num_lines)
    if not 0 < problem.num_jobs <= _MOST_JOBS or not problem.lines_are_independent:
        return False
    return all(has_fixed_order(problem, line) for line in lines)


def seconds_to_bound(problem: Problem) -> float:
    """Roughly how long column generation takes on one core; for ever where it does not apply."""
    if not can_be_priced(problem):
        return math.inf
    rounds = 1.5 * problem.num_jobs * max(1, problem.num_jobs / problem.num_lines / 12) ** 2
    return rounds * seconds_per_round(problem)


class Proof:
    """Works on the incumbent's lateness, or on its objective."""

    def __init__(self, problem: Problem, incumbent: Incumbent, run: Run, fineness: float = 1) -> None:
        best, of_lateness = incumbent.outcome.solution, run.lateness_only
        assert best is not None
        self._incumbent, self._goal = incumbent, Goal(problem, best, of_lateness)
        self._ceiling = run.enough + 1 if of_lateness and run.yes_or_no else None
        self._generation = Generation(self._goal, self._tell, fineness)
        self._listed, self._tried = _FIRST_LISTED, 0
        self._is_exact = of_lateness or incumbent.outcome.least_late

    def _tell(self, bound: int, by: Engine = "column generation") -> None:
        self._incumbent.bound(min(bound, self._goal.value), self._goal.of_lateness, by)

    def _to_beat(self) -> int:
        best = self._incumbent.outcome.solution
        assert best is not None
        value = self._goal.cost(best)
        return value if self._ceiling is None else min(value, self._ceiling)

    def come_near(self, run: Run, relaxed_share: float) -> None:
        """For the objective: nearly the bound of `raise_bound`, and far sooner if there are many jobs.

        Relaxed sequences get up to that share of the time, and true ones what is left.
        """
        by_line = LineByLine(self._generation, self._to_beat)
        # A repeatable budget gets nothing back from a share, so none is made where all may be used.
        own = run.budget.share(relaxed_share) if self._is_exact and relaxed_share < 1 else run.budget
        if by_line.raise_relaxed(own, self._proved()) and self._is_exact:
            by_line.raise_exact(run.budget)

    def is_within(self, gap: float) -> bool:
        return self._generation.proved() >= (1 - gap) * self._to_beat()

    def raise_bound(self, run: Run, known: Callable[[], Iterable[Column]]) -> None:
        self._generation.raise_relaxed(run.budget.share(0.7 if self._is_exact else 1), self._to_beat)
        if self._is_exact and not run.budget.over():
            self._generation.raise_exact(run.budget, self._to_beat, known())

    def close_gap(self, run: Run) -> None:
        """List the sequences that a better solution could use, or ever more of them, and try them all."""
        generation, count = self._generation, self._listed
        if self._tried == self._to_beat():
            return
        self._tried = self._to_beat()
        # A bound of nothing comes from prices of nothing, at which there are far too many sequences to list.
        most = _MOST_LISTED if generation.proved() > self._goal.fixed else _FIRST_LISTED
        while self._is_exact and generation.bound > -math.inf and count <= most:
            if self._proved() >= self._to_beat() or run.budget.over():
                return
            gap = self._to_beat() - 1 - self._goal.fixed - generation.bound + 4 * generation.rounding
            width = min(_WIDEST, 2 * count // self._goal.problem.num_lines)
            pool = Pool(generation, list(generation.within(gap, width, run.budget)), count)
            # Every solution up to this value is made of listed sequences.
            at_most = min(self._to_beat(), generation.proved(generation.bound + pool.reach)) - 1
            if at_most >= self._proved():
                self._tell(pool.narrow(at_most, run.budget))
            if at_most >= self._proved() and len(pool) <= _MOST_PARTITIONED:
                self._partition(pool.columns(), at_most, run, proves=True)
            if self._proved() < self._to_beat() and (promising := pool.promising()):
                self._partition(promising, self._to_beat() - 1, run.share(0.3), proves=False)
            self._listed, count = count, 8 * count

    def _proved(self) -> int:
        return self._incumbent.bound_on(self._goal.of_lateness)

    def recombine(self, columns: Iterable[Column], run: Run) -> None:
        """Look for a better solution among the best of these and the generated sequences."""
        generation = self._generation
        if run.budget.over() or generation.bound == -math.inf:
            return
        ranked = sorted(distinct({*columns, *generation.pricing.columns}), key=generation.excess)
        self._partition(ranked[:COLUMNS_RECOMBINED], self._to_beat() - 1, run, proves=False)

    def _partition(self, columns: list[Column], at_most: int, run: Run, proves: bool) -> None:
        solution, bound = partition(self._goal, distinct(columns), at_most, run)
        self._incumbent.offer(solution, "set partition")
        if proves:
            self._tell(bound, "set partition")
