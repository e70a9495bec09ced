"""Runs CP-SAT within a budget."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from ortools.sat.python import cp_model

from cpsched.engines.background import finishes, in_background
from cpsched.engines.parameters import parameters_for
from cpsched.engines.parameters.messages import as_set, override
from cpsched.engines.problem import Solution
from cpsched.engines.run import Budget, Run
from cpsched.model.errors import InputError

FOUND = (cp_model.OPTIMAL, cp_model.FEASIBLE)

_GRACE_SECONDS = 0.25
_DETERMINISTIC_TIME_PER_SECOND = 0.3


class Keeper(cp_model.CpSolverSolutionCallback):
    """Keeps the best solution, and ends the search at one that costs no more than `enough`."""

    def __init__(
        self,
        read: Callable[["Keeper"], Solution | None],
        run: Run,
        best: Solution | None,
        enough: tuple[int, float],
    ) -> None:
        super().__init__()
        self._read, self._run, self._enough = read, run, enough
        self.best = best

    def on_solution_callback(self) -> None:
        if (solution := self._read(self)) is None:
            return
        if self.best is None or solution.cost < self.best.cost:
            self.best = solution
            self._run.watcher.found(*solution.cost)
        if solution.cost <= self._enough:
            self.stop_search()


class OutOfTimeError(Exception):
    """The budget ended before the model was built."""


def require_time(budget: Budget | None) -> None:
    if budget is not None and budget.over():
        raise OutOfTimeError


def set_hint(model: cp_model.CpModel, values: dict[int, int]) -> None:
    """`values` are by the variable's index."""
    model.clear_hints()
    model.proto.solution_hint.vars.extend(list(values))
    model.proto.solution_hint.values.extend(list(values.values()))


def solve_model(
    model: cp_model.CpModel,
    run: Run,
    callback: cp_model.CpSolverSolutionCallback | None = None,
    solver: cp_model.CpSolver | None = None,
    name: str = "cpsat",
) -> tuple[cp_model.CpSolverStatus, cp_model.CpSolver]:
    """Read values from the solver only if the status is in FOUND.

    Large circuit models overrun their limit. Such a solver is left to wind down by itself and the status is
    UNKNOWN, so keep solutions as they come, through `callback`. The user's options for the solver `name`
    override those of `solver`; whatever they are, OPTIMAL means that the bound meets the solution.
    """
    solver = solver or cp_model.CpSolver()
    if run.budget.over():
        return cp_model.UNKNOWN, solver
    run.watcher.built(len(model.proto.variables), len(model.proto.constraints))
    solver.parameters.catch_sigint_signal = False
    solver.parameters.random_seed = run.seed
    if run.budget.repeatable:
        solver.parameters.num_workers = 1
        solver.parameters.max_deterministic_time = run.budget.left() * _DETERMINISTIC_TIME_PER_SECOND
    else:
        solver.parameters.num_workers = run.workers
        solver.parameters.max_time_in_seconds = run.budget.left()
    if given := parameters_for(run.solver_options, name):
        override(solver, given)
    with _recorded(name, solver, run):
        status = _solved(model, run, callback, solver)
    if status == cp_model.MODEL_INVALID:
        reason = model.validate() or solver.solution_info()
        # CP-SAT adds up every term at its largest, which can pass 64 bits although no plan does.
        if "overflow" in reason.lower():
            return cp_model.UNKNOWN, solver
        if given and not model.validate():
            raise InputError(f"{name} refuses its solver options: {reason}")
        raise RuntimeError(f"CP-SAT refused the model: {reason}")
    if given and status == cp_model.OPTIMAL and solver.objective_value != solver.best_objective_bound:
        return cp_model.FEASIBLE, solver  # It met a gap limit.
    return status, solver


@contextmanager
def _recorded(name: str, solver: cp_model.CpSolver, run: Run) -> Iterator[None]:
    lines: list[str] = []
    if run.keeps_logs:
        solver.parameters.log_search_progress = True
        solver.log_callback = lines.append
    elif solver.parameters.log_search_progress:  # The user's wish. Standard output is for results.
        solver.log_callback = lambda line: print(line, file=sys.stderr)
    if solver.parameters.log_search_progress:
        solver.parameters.log_to_stdout = False
    yield
    run.record(name, as_set(str(solver.parameters)) if run.keeps_logs else {}, "\n".join(lines))


def _solved(
    model: cp_model.CpModel,
    run: Run,
    callback: cp_model.CpSolverSolutionCallback | None,
    solver: cp_model.CpSolver,
) -> cp_model.CpSolverStatus:
    solving = in_background(lambda: solver.solve(model, callback))
    try:
        if not finishes(solving, run.budget.over):
            last_moment = monotonic() + _GRACE_SECONDS

            def give_up() -> bool:
                solver.stop_search()
                return monotonic() > last_moment

            if not finishes(solving, give_up):
                return cp_model.UNKNOWN
    finally:
        solver.stop_search()
    status = solving.result()
    run.budget.spend(0.01 + solver.deterministic_time / _DETERMINISTIC_TIME_PER_SECOND)
    return status


def proved_bound(solver: cp_model.CpSolver) -> int:
    """The solver's bound is a whole number held in a float, which is inexact above 2 ** 53."""
    bound = solver.best_objective_bound
    return round(bound) if bound < 2**52 else math.floor(bound * (1 - 1e-12))
