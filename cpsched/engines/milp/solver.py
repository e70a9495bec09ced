"""Runs a MILP solver within a budget, in a process of its own.

Only so can it be stopped at once: MathOpt cannot interrupt HiGHS at all, nor SCIP inside a long LP. It also
keeps what the solvers print, and their crashes, from the user.
"""

import atexit
import logging
import time
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from pathlib import Path
from queue import Empty
from tempfile import TemporaryDirectory

import numpy as np

from cpsched.engines.linear import Answer, Linear
from cpsched.engines.milp.messages import (
    Bound,
    Cost,
    Declined,
    Incumbent,
    Interrupt,
    Logged,
    Request,
    Started,
)
from cpsched.engines.parameters import catalogue, parameters_for
from cpsched.engines.problem import Floats
from cpsched.engines.process.child import Failure
from cpsched.engines.process.parent import Child
from cpsched.engines.run import Run
from cpsched.model.options import SolverName

_GRACE_SECONDS = 0.2
_GRACE_FOR_A_PART = 1.0  # Or each would be lost to starting the process that the one before had ended.
_INTERRUPT_SECONDS = 1.0
_SECONDS_A_ROW_TO_END = 1e-5
_WORK_A_SECOND = 300_000  # nodes x (rows + columns)


_idle: list[Child] = []
"""Starting a process takes longer than many a solve, so one that has answered is kept."""


def _idle_workers() -> Iterator[Child]:
    with suppress(IndexError):
        while True:
            if (worker := _idle.pop()).alive:
                yield worker


@atexit.register
def _end_idle_workers() -> None:
    for worker in _idle_workers():
        worker.close()


class Listener:
    """Hears of a solve as it goes. This one ignores it."""

    def incumbent(self, values: Floats) -> None:
        """A better point."""

    def cost(self, value: float) -> None:
        """What a better point costs at most, from a solver that shows the point only at the end."""

    def bound(self, value: float) -> None:
        """A better bound."""


def solve_linear(
    solver: SolverName,
    linear: Linear,
    run: Run,
    hint: Floats | None,
    gap: float,
    listener: Listener | None = None,
) -> Answer:
    """A solver that is stopped, or fails, leaves the best point and bound that it had told of."""
    so_far, listener = Answer(), listener or Listener()
    if run.budget.over():
        return so_far
    run.watcher.built(linear.num_columns, linear.num_rows)
    calls: list[tuple[Started, list[str]]] = []
    with (
        TemporaryDirectory(prefix="cpsched-", ignore_cleanup_errors=True) as folder,
        closing(_news(_request(solver, linear, run, hint, gap, str(Path(folder, "found"))), run)) as news,
    ):
        for message in news:
            if isinstance(message, Incumbent):
                so_far = Answer(message.values, so_far.bound)
                listener.incumbent(message.values)
            elif isinstance(message, Cost):
                listener.cost(message.value)
            elif isinstance(message, Bound):
                so_far = Answer(so_far.values, message.value)
                listener.bound(message.value)
            elif isinstance(message, Started):
                calls.append((message, []))
            elif isinstance(message, Logged):
                calls[-1][1].append(message.text)
            elif isinstance(message, Declined):
                run.notify(message.notice)
            elif isinstance(message, Failure) and not run.budget.cancelled:
                logging.getLogger(__name__).warning("%s failed: %s", solver, message.reason)
            elif isinstance(message, Answer):
                so_far = Answer(so_far.values if message.values is None else message.values, message.bound)
    for started, log in calls:
        run.record(solver, started.parameters, "".join(log))
    return so_far


def _request(
    solver: SolverName, linear: Linear, run: Run, hint: Floats | None, gap: float, scratch: str
) -> Request:
    seconds, repeatable = run.budget.left(), run.budget.repeatable
    nodes = int(min(1 + seconds * _WORK_A_SECOND / (linear.num_rows + linear.num_columns), 2**31 - 1))
    seconds -= min(seconds / 4, linear.num_rows * _SECONDS_A_ROW_TO_END)
    return Request(
        solver=solver,
        linear=linear,
        hint=hint,
        gap=gap,
        seed=run.seed,
        threads=1 if repeatable else run.workers,
        deadline=None if repeatable else time.time() + seconds,
        nodes=nodes if repeatable else None,
        scratch=scratch,
        parameters=parameters_for(run.solver_options, solver),
        keeps_logs=run.keeps_logs,
    )


def _news(request: Request, run: Run) -> Generator[object, None, None]:
    budget, grace = run.budget, _GRACE_FOR_A_PART if run.is_part else _GRACE_SECONDS
    worker = next(_idle_workers(), None) or Child("cpsched.engines.milp.worker:answer_requests")
    last_moment = np.inf if request.deadline is None else time.monotonic() + budget.left() + grace
    message: object = None
    interrupted = False
    try:
        worker.send(request)
        while not isinstance(message, Answer | Failure) and time.monotonic() < last_moment:
            if budget.cancelled and not interrupted:
                interrupted = True
                worker.send(Interrupt())
                wait = 0 if request.solver == "highs" else _INTERRUPT_SECONDS
                last_moment = min(last_moment, time.monotonic() + wait)
            with suppress(Empty):
                message = worker.news.get(timeout=0.02)
                yield message
    finally:
        if isinstance(message, Answer):
            _idle.append(worker)
        else:
            worker.close()


def require_installed(solver: SolverName) -> None:
    """SCIP and HiGHS come with OR-Tools."""
    if solver == "gurobi":
        catalogue(solver)
