"""Turns what engines report into `Progress`."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from threading import Lock

from cpsched.engines.run import Budget, Watcher
from cpsched.model.plan import Statistics
from cpsched.model.progress import Progress


class Reporter(Watcher):
    """Passes on improvements only, one at a time."""

    def __init__(self, budget: Budget, listen: Callable[[Progress], None] | None) -> None:
        self._budget, self._listen, self._lock = budget, listen, Lock()
        self._latest = Progress(product="", stage="", seconds=0, seconds_left=0)
        self._size = 0, 0
        self._closed = False

    def begin(self, product: str, stage: str) -> None:
        """Figures start afresh, since those of other lines are not comparable."""
        with self._lock:
            self._tell(Progress(product=product, stage=stage, seconds=0, seconds_left=0))

    def found(self, lateness: int, objective: int) -> None:
        with self._lock:
            best = self._latest
            known = inf if best.objective is None else best.objective
            if best.lateness is None or (lateness, objective) < (best.lateness, known):
                self._tell(replace(best, lateness=lateness, objective=objective))

    def shortened(self, lateness: int, makespan: int, bound: int) -> None:
        with self._lock:
            best = now = self._latest
            if best.makespan is None or (lateness, makespan) < (best.lateness, best.makespan):
                now = replace(now, lateness=lateness, makespan=makespan)
            if bound > (best.makespan_bound or 0):
                now = replace(now, makespan_bound=bound)
            if now != best:
                self._tell(now)

    def bounded(self, bound: int) -> None:
        with self._lock:
            if self._latest.bound is None or bound > self._latest.bound:
                self._tell(replace(self._latest, bound=bound))

    def built(self, variables: int, constraints: int) -> None:
        self._size = max(self._size, (variables, constraints))

    def close(self) -> Statistics:
        """A solver that is still winding down is not heard after this."""
        self._closed = True
        variables, constraints = self._size
        clock = self._budget.clock
        return Statistics(
            seconds=clock.now(), variables=variables, constraints=constraints, interrupted=clock.stop.is_set()
        )

    def _tell(self, progress: Progress) -> None:
        self._latest = replace(progress, seconds=self._budget.clock.now(), seconds_left=self._budget.left())
        if self._listen is not None and not self._closed:
            self._listen(self._latest)
