"""Runs a MILP solver within a budget, in a process of its own.

Only so can it be stopped at once: MathOpt cannot interrupt HiGHS at all, nor SCIP inside a long LP. It also
keeps what the solvers print, and their crashes, from the user.
"""

import time
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from cpsched.engines.linear import Answer, Linear
from cpsched.engines.milp.messages import Bound, Cost, Incumbent, Request
from cpsched.engines.parameters import catalogue, parameters_for
from cpsched.engines.problem import Floats
from cpsched.engines.process.calls import Declined, recorded
from cpsched.engines.process.workers import news_of
from cpsched.engines.run import Run
from cpsched.model.options import SolverName

_INTERRUPT_SECONDS = 1.0
_SECONDS_A_ROW_TO_END = 1e-5
_WORK_A_SECOND = 300_000  # nodes x (rows + columns)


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
    with TemporaryDirectory(prefix="cpsched-", ignore_cleanup_errors=True) as folder:
        request = _request(solver, linear, run, hint, gap, str(Path(folder, "found")))
        with closing(recorded(solver, _news(request, run), run)) as news:
            for message in news:
                if isinstance(message, Incumbent):
                    so_far = Answer(message.values, so_far.bound)
                    listener.incumbent(message.values)
                elif isinstance(message, Cost):
                    listener.cost(message.value)
                elif isinstance(message, Bound):
                    so_far = Answer(so_far.values, message.value)
                    listener.bound(message.value)
                elif isinstance(message, Declined):
                    run.notify(message.notice)
                elif isinstance(message, Answer):
                    so_far = Answer(
                        so_far.values if message.values is None else message.values, message.bound
                    )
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
    patience = 0 if request.solver == "highs" else _INTERRUPT_SECONDS
    return news_of("cpsched.engines.milp.worker:answer_requests", request, Answer, run, patience)


def require_installed(solver: SolverName) -> None:
    """SCIP and HiGHS come with OR-Tools."""
    if solver == "gurobi":
        catalogue(solver)
