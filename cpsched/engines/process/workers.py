"""Solvers' processes, each of which answers one request after another."""

import atexit
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from queue import Empty
from time import monotonic

from cpsched.engines.process.child import Failure
from cpsched.engines.process.parent import Child
from cpsched.engines.run import Run

_GRACE_SECONDS = 0.2
_GRACE_FOR_A_PART = 1.0  # Or each would be lost to starting the process that the one before had ended.

_idle: defaultdict[str, list[Child]] = defaultdict(list)
"""Starting a process takes longer than many a solve, so one that has answered is kept."""


@dataclass(frozen=True)
class Interrupt:
    """Answer the last request now."""


def news_of(
    function: str, request: object, answer: type, run: Run, patience: float = 0
) -> Generator[object, None, None]:
    """What a worker that runs `function` tells, up to its `answer`.

    It is ended if it overruns the budget, or does not heed an `Interrupt` within `patience` seconds.
    """
    budget, grace = run.budget, _GRACE_FOR_A_PART if run.is_part else _GRACE_SECONDS
    worker = next(_idle_workers(function), None) or Child(function)
    last_moment = inf if budget.repeatable else monotonic() + budget.left() + grace
    message: object = None
    interrupted = False
    try:
        worker.send(request)
        while not isinstance(message, answer | Failure) and monotonic() < last_moment:
            if budget.cancelled and not interrupted:
                interrupted = True
                if patience:
                    worker.send(Interrupt())
                last_moment = min(last_moment, monotonic() + patience)
            with suppress(Empty):
                message = worker.news.get(timeout=0.02)
                yield message
    finally:
        if isinstance(message, answer):
            _idle[function].append(worker)
        else:
            worker.close()


def _idle_workers(function: str) -> Iterator[Child]:
    with suppress(IndexError):
        while True:
            if (worker := _idle[function].pop()).alive:
                yield worker


@atexit.register
def _end_idle_workers() -> None:
    for function in list(_idle):
        for worker in _idle_workers(function):
            worker.close()
