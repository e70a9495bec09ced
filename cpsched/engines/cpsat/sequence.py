"""Step 2 by CP-SAT: the least lateness first, then the least objective at that lateness."""

import math
from collections.abc import Mapping

from ortools.sat.python import cp_model

from cpsched.engines.cpsat.model import SequenceModel, count_arcs
from cpsched.engines.cpsat.solver import FOUND, OutOfTimeError, proved_bound, solve_model
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.timing import latest_ends

# CP-SAT needs several kilobytes an arc, and finds nothing in models near this size.
_MOST_ARCS = 600_000
_FEW_JOBS = 12


class _Keeper(cp_model.CpSolverSolutionCallback):
    """Keeps the best solution, and ends the search at one that costs no more than `enough`."""

    def __init__(
        self, model: SequenceModel, run: Run, best: Solution | None, enough: tuple[int, float]
    ) -> None:
        super().__init__()
        self._model, self._run, self._enough = model, run, enough
        self.best = best

    def on_solution_callback(self) -> None:
        solution = self._model.solution(self)
        if self.best is None or solution.cost < self.best.cost:
            self.best = solution
            self._run.watcher.found(*solution.cost)
        if solution.cost <= self._enough:
            self.stop_search()


def sequence(problem: Problem, run: Run, known: Outcome, follows: Mapping[int, int] | None = None) -> Outcome:
    """Improve on what is `known`. With `follows`, the bounds hold for that neighbourhood alone."""
    known = known.merged(Outcome(lateness_bound=problem.fixed_lateness))
    if follows is None and count_arcs(problem) > _MOST_ARCS:
        return known
    if not known.least_late and not known.settles(run):
        known = _least_lateness(problem, run, known, follows)
    if known.solution is not None and not run.lateness_only and not known.optimal:
        known = _least_objective(problem, run, known, follows)
    return known


def _solver_for(problem: Problem, run: Run) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    is_alone = run.workers == 1 or run.budget.repeatable
    if is_alone and (problem.crews is not None or problem.num_jobs <= _FEW_JOBS):
        # The linear relaxation sees little of crews, and a few jobs are enumerated sooner without it.
        solver.parameters.linearization_level = 0
    return solver


def _least_lateness(problem: Problem, run: Run, known: Outcome, follows: Mapping[int, int] | None) -> Outcome:
    """Asks first whether the target can be met at all: deadlines prune far better than a sum does."""
    target = max(known.lateness_bound, run.enough if run.lateness_only else 0)
    decided = run.lateness_only and run.yes_or_no and known.solution is not None
    known = _below(problem, run.share(1 if decided else 0.4), known, follows, target, target)
    if known.least_late or known.settles(run):
        return known
    most = None if known.solution is None else known.solution.lateness
    share = 1 if run.lateness_only or most is None else 0.7
    return _below(problem, run.share(share), known, follows, most, max(target, known.lateness_bound))


def _below(
    problem: Problem,
    run: Run,
    known: Outcome,
    follows: Mapping[int, int] | None,
    most: int | None,
    enough: int,
) -> Outcome:
    """Minimise lateness among the solutions with at most `most` of it."""
    try:
        built = SequenceModel(problem, latest_ends(problem, most), follows, run.budget)
    except OutOfTimeError:
        return known
    if most is not None:
        built.model.add(built.lateness <= most)
    if known.solution is not None and known.solution.lateness == most:
        built.hint(known.solution)
    if most != known.lateness_bound:
        built.model.minimize(built.lateness)
    keeper = _Keeper(built, run, known.solution, (enough, math.inf))
    status, solver = solve_model(built.model, run, keeper, _solver_for(problem, run))
    if status == cp_model.INFEASIBLE:
        return known.merged(Outcome(infeasible=True) if most is None else Outcome(lateness_bound=most + 1))
    proved = proved_bound(solver) if status in FOUND and most != known.lateness_bound else 0
    return known.merged(Outcome(keeper.best, proved))


def _least_objective(
    problem: Problem, run: Run, known: Outcome, follows: Mapping[int, int] | None
) -> Outcome:
    start = known.solution
    assert start is not None
    try:
        built = SequenceModel(problem, latest_ends(problem, *start.cost), follows, run.budget)
    except OutOfTimeError:
        return known
    built.model.add(built.lateness <= start.lateness)
    built.model.minimize(built.objective)
    built.hint(start)
    keeper = _Keeper(built, run, start, (known.lateness_bound, known.bound or 0))
    solver = _solver_for(problem, run)
    solver.best_bound_callback = lambda bound: run.watcher.bounded(math.floor(bound))
    status, solver = solve_model(built.model, run, keeper, solver)
    assert status != cp_model.INFEASIBLE, "the model refuses a valid solution"
    return known.merged(Outcome(keeper.best, bound=proved_bound(solver) if status in FOUND else None))
