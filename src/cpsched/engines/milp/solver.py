"""Runs a MILP solver within a budget, in a process of its own.

Only so can it be stopped at once: MathOpt cannot interrupt HiGHS at all, nor SCIP inside a long LP. It also
keeps what the solvers print, and their crashes, from the user.
"""

import atexit
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from threading import Thread

import numpy as np

from cpsched.engines.linear import Answer, Floats, Linear
from cpsched.engines.milp.messages import Bound, Failure, Incumbent, Request
from cpsched.engines.run import Budget, Run
from cpsched.errors import InputError
from cpsched.options import SolverName

_GRACE_SECONDS = 0.15
_WORK_A_SECOND = 300_000  # nodes x (rows + columns)


class _Worker:
    def __init__(self) -> None:
        self.parent = os.getpid()
        self.news: SimpleQueue[object] = SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "cpsched.engines.milp.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
        )
        Thread(target=self._receive, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self.parent == os.getpid() and self._process.poll() is None

    def send(self, request: Request) -> None:
        """From a thread, because the pipe blocks until the process has started."""
        Thread(target=self._write, args=(pickle.dumps(request),), daemon=True).start()

    def kill(self) -> None:
        assert self._process.stdin is not None
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()

    def _write(self, request: bytes) -> None:
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):
            self._process.stdin.write(request)
            self._process.stdin.flush()

    def _receive(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as replies, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.news.put(pickle.load(replies))
        self.news.put(Failure("its process ended"))


_idle: list[_Worker] = []
"""Starting a process takes longer than many a solve, so one that has answered is kept."""


def _idle_workers() -> Iterator[_Worker]:
    with suppress(IndexError):
        while True:
            if (worker := _idle.pop()).alive:
                yield worker


@atexit.register
def _end_idle_workers() -> None:
    for worker in _idle_workers():
        worker.kill()


def solve_linear(
    solver: SolverName,
    linear: Linear,
    run: Run,
    hint: Floats | None,
    gap: float,
    on_incumbent: Callable[[Floats], None] = lambda _: None,
    on_bound: Callable[[float], None] = lambda _: None,
) -> Answer:
    """A solver that is stopped, or fails, leaves the best point and bound that it had told of."""
    so_far = Answer()
    if run.budget.over():
        return so_far
    run.watcher.built(linear.num_columns, linear.num_rows)
    with (
        TemporaryDirectory(prefix="cpsched-", ignore_cleanup_errors=True) as folder,
        closing(_news(_request(solver, linear, run, hint, gap, Path(folder, "found")), run.budget)) as news,
    ):
        for message in news:
            if isinstance(message, Incumbent):
                so_far = Answer(message.values, so_far.bound)
                on_incumbent(message.values)
            elif isinstance(message, Bound):
                so_far = Answer(so_far.values, message.value)
                on_bound(message.value)
            elif isinstance(message, Answer):
                return Answer(so_far.values if message.values is None else message.values, message.bound)
    return so_far


def _request(
    solver: SolverName, linear: Linear, run: Run, hint: Floats | None, gap: float, scratch: Path
) -> Request:
    seconds, repeatable = run.budget.left(), run.budget.repeatable
    nodes = int(min(1 + seconds * _WORK_A_SECOND / (linear.num_rows + linear.num_columns), 2**31 - 1))
    scratch.touch()
    return Request(
        solver=solver,
        linear=linear,
        hint=hint,
        gap=gap,
        seed=run.seed,
        threads=1 if repeatable else run.workers,
        deadline=None if repeatable else time.time() + seconds,
        nodes=nodes if repeatable else None,
        scratch=str(scratch),
    )


def _news(request: Request, budget: Budget) -> Generator[object, None, None]:
    worker = next(_idle_workers(), None) or _Worker()
    last_moment = np.inf if request.deadline is None else time.monotonic() + budget.left() + _GRACE_SECONDS
    message: object = None
    try:
        worker.send(request)
        while (
            not (isinstance(message, Answer | Failure) or budget.cancelled) and time.monotonic() < last_moment
        ):
            with suppress(Empty):
                message = worker.news.get(timeout=0.02)
                yield message
    finally:
        if isinstance(message, Answer):
            _idle.append(worker)
        else:
            worker.kill()


@cache
def require_installed(solver: SolverName) -> None:
    """SCIP and HiGHS come with OR-Tools."""
    if solver != "gurobi":
        return
    linear = Linear()
    linear.row("one", [(1, linear.whole("x", True))], lower=1)
    if solve_linear(solver, linear, Run(Budget(60)), None, 0.0).values is None:
        raise InputError(
            "Gurobi cannot be used: it is not installed, or has no licence. "
            "Install it and set GUROBI_HOME, or use --solver scip or --solver highs"
        )
