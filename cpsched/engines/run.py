"""What an engine is given besides the problem: time, cores, a seed and someone to tell."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from threading import Event, Lock
from time import monotonic
from typing import TypeAlias

from cpsched.model.solver_options import SolverOptions, Value


class _Time:
    """What all clocks read, so that a study's stands still with that of the solve which has to compile."""

    def __init__(self) -> None:
        self._lock, self._state = Lock(), (0, 0.0, 0.0)

    def read(self) -> float:
        pauses, seconds, since = self._state
        return seconds if pauses else seconds + monotonic() - since

    @property
    def is_paused(self) -> bool:
        return self._state[0] > 0

    def count_pauses(self, change: int) -> None:
        with self._lock:
            self._state = self._state[0] + change, self.read(), monotonic()


_TIME = _Time()


@contextmanager
def clocks_paused() -> Iterator[None]:
    _TIME.count_pauses(1)
    try:
        yield
    finally:
        _TIME.count_pauses(-1)


class Clock:
    """Seconds since the run began, without first compilations. Setting `stop` ends every budget."""

    def __init__(self, stop: Event | None = None) -> None:
        self.stop = stop or Event()
        self._began = _TIME.read()

    def now(self) -> float:
        return _TIME.read() - self._began

    @property
    def is_paused(self) -> bool:
        return _TIME.is_paused


class Budget:
    """The seconds that a piece of work may take.

    A `repeatable` budget ignores the clock: `left` is a nominal figure, which falls only as work is
    counted or a share is handed out.
    """

    def __init__(self, seconds: float, clock: Clock | None = None, repeatable: bool = False) -> None:
        self.clock = clock or Clock()
        self.repeatable = repeatable
        self._end = seconds if repeatable else self.clock.now() + seconds
        self._parent: Budget | None = None
        self._cancelled = False

    @property
    def cancelled(self) -> bool:
        """Whether to stop now, whatever time is left."""
        return self._cancelled or self.clock.stop.is_set() or bool(self._parent and self._parent.cancelled)

    def cancel(self) -> None:
        self._cancelled = True

    def left(self) -> float:
        if self.cancelled:
            return 0.0
        return max(0.0, self._end if self.repeatable else self._end - self.clock.now())

    def spend(self, seconds: float) -> None:
        """Count work that takes about this long. Only a repeatable budget needs telling."""
        if self.repeatable:
            self._end -= seconds

    def over(self) -> bool:
        return self.left() <= 0

    def share(self, fraction: float = 1.0, at_most: float = float("inf"), at_least: float = 0) -> "Budget":
        """`at_least` may run past this budget's end."""
        seconds = max(at_least, min(self.left() * fraction, at_most))
        self.spend(seconds)
        child = Budget(seconds, self.clock, self.repeatable)
        child._parent = self
        return child


class Watcher:
    """Hears how a run goes, from any thread. This one ignores it."""

    def found(self, lateness: int, objective: int) -> None:
        """A solution of the whole problem that the engine was given."""

    def bounded(self, bound: int) -> None:
        """A proved lower bound on its objective."""

    def shortened(self, lateness: int, makespan: int, bound: int) -> None:
        """The best so far while the makespan is worked on, and a proved lower bound on that."""

    def built(self, variables: int, constraints: int) -> None:
        """A model of this size went to a solver."""


class SizesOnly(Watcher):
    """For trials, such as on other lines, whose figures say nothing about the plan."""

    def __init__(self, whole: Watcher) -> None:
        self._whole = whole

    def built(self, variables: int, constraints: int) -> None:
        self._whole.built(variables, constraints)


@dataclass(frozen=True)
class SolverCall:
    """One call of a solver, once it has ended. `parameters` are all that were set, ours and the user's.

    A call on a part is told of only to be counted: it has no parameters and no log.
    """

    solver: str
    version: str
    parameters: Mapping[str, Value]
    log: str
    is_part: bool = False


SolverLog: TypeAlias = Callable[[SolverCall], None]
"""Hears of each call, on any thread."""


@cache
def _warn_once(notice: str) -> None:
    logging.getLogger(__name__).warning("%s", notice)


@dataclass(frozen=True)
class Run:
    """With `lateness_only`, the objective does not matter, and a lateness of `enough` or less will do.

    With `yes_or_no` as well, so will a proof that `enough` cannot be reached. `notify` takes what the user
    must be told, however often it is said. With `is_tiny`, CP-SAT is done sooner without the outline.
    """

    budget: Budget
    seed: int = 0
    workers: int = 1
    watcher: Watcher = field(default_factory=Watcher)
    lateness_only: bool = False
    enough: int = 0
    yes_or_no: bool = False
    solver_options: SolverOptions = ()
    solver_log: SolverLog | None = None
    is_part: bool = False
    is_tiny: bool = False
    notify: Callable[[str], None] = _warn_once

    @property
    def keeps_logs(self) -> bool:
        return self.solver_log is not None and not self.is_part

    def share(self, fraction: float = 1.0, at_most: float = float("inf"), at_least: float = 0) -> "Run":
        return replace(self, budget=self.budget.share(fraction, at_most, at_least))

    def unwatched(self) -> "Run":
        return replace(self, watcher=Watcher())

    def on_part(self) -> "Run":
        """For one of many small calls: it takes the solver options, and is counted but not logged."""
        return replace(self, is_part=True)

    def record(self, solver: str, parameters: Mapping[str, Value], log: str) -> None:
        if self.solver_log is not None:
            from cpsched.engines.parameters import solver_version

            told = ({}, "") if self.is_part else (parameters, log)
            self.solver_log(SolverCall(solver, solver_version(solver), *told, self.is_part))
