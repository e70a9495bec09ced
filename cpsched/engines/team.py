"""Workers that improve solutions side by side, one on each core."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Generic, TypeVar

from cpsched.engines.background import in_background
from cpsched.engines.run import Run

Member = TypeVar("Member")


class Team(ABC, Generic[Member]):
    """The first member works on the caller's thread. A repeatable run has no others."""

    def __init__(self, member: Callable[[int], Member], run: Run) -> None:
        self._members = list(map(member, range(1 if run.budget.repeatable else run.workers)))

    @property
    def size(self) -> int:
        return len(self._members)

    @abstractmethod
    def _work(self, member: Member, run: Run, rounds: float) -> None: ...

    def improve(self, run: Run, rounds: float = math.inf) -> None:
        """Until the budget is over, or each member has done so many rounds."""
        with self._others_working(run, rounds):
            self._work(self._members[0], run, rounds)

    def improve_after(self, task: Callable[[Run], object], run: Run) -> None:
        """One core does the task before it joins the others, whose rounds are not cut short for it."""
        with self._others_working(run, math.inf):
            try:
                task(replace(run, workers=1))
            except BaseException:
                run.budget.cancel()
                raise
            self._work(self._members[0], run, math.inf)

    @contextmanager
    def alongside(self, run: Run) -> Iterator[Run]:
        """Work on all cores but one while the block runs, and give it the run for that one."""
        beside = run if run.budget.repeatable else run.share()
        with self._others_working(beside, math.inf):
            try:
                yield replace(run, workers=1)
            finally:
                if beside is not run:
                    beside.budget.cancel()

    @contextmanager
    def _others_working(self, run: Run, rounds: float) -> Iterator[None]:
        threads = [in_background(partial(self._work, member, run, rounds)) for member in self._members[1:]]
        yield
        wait(threads)
        for thread in threads:
            thread.result()
