"""Step 2 by CP-SAT."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ortools.sat.python import cp_model

from cpsched.engines.cpsat.model import SequenceModel, count_arcs
from cpsched.engines.cpsat.solver import FOUND, Keeper, OutOfTimeError, proved_bound, solve_model
from cpsched.engines.goals import Goals
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.timing import latest_ends

# CP-SAT needs several kilobytes an arc, and finds nothing in models near this size.
_MOST_ARCS = 600_000
_FEW_JOBS = 12


def sequence(problem: Problem, run: Run, known: Outcome, follows: Mapping[int, int] | None = None) -> Outcome:
    """Improve on what is `known`. With `follows`, the bounds hold for that neighbourhood alone."""
    known = known.merged(Outcome(lateness_bound=problem.fixed_lateness))
    if follows is None and count_arcs(problem) > _MOST_ARCS:
        return known
    return _Goals(problem, follows).in_turn(run, known)


def _solver_for(problem: Problem, run: Run) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    is_alone = run.workers == 1 or run.budget.repeatable
    if is_alone and (not problem.lines_are_independent or problem.num_jobs <= _FEW_JOBS):
        # The linear relaxation sees little of resources, and a few jobs are enumerated sooner without it.
        solver.parameters.linearization_level = 0
    return solver


@dataclass(frozen=True)
class _Goals(Goals):
    problem: Problem
    follows: Mapping[int, int] | None

    def least_lateness(self, run: Run, known: Outcome, enough: int, most: int | None) -> Outcome:
        try:
            built = SequenceModel(self.problem, latest_ends(self.problem, most), self.follows, run.budget)
        except OutOfTimeError:
            return known
        if most is not None:
            built.model.add(built.lateness <= most)
        if known.solution is not None and known.solution.lateness == most:
            built.hint(known.solution)
        if most != known.lateness_bound:
            built.model.minimize(built.lateness)
        keeper = Keeper(built.solution, run, known.solution, (enough, math.inf))
        status, solver = solve_model(built.model, run, keeper, _solver_for(self.problem, run))
        if status == cp_model.INFEASIBLE:
            return known.merged(
                Outcome(infeasible=True) if most is None else Outcome(lateness_bound=most + 1)
            )
        proved = proved_bound(solver) if status in FOUND and most != known.lateness_bound else 0
        return known.merged(Outcome(keeper.best, proved))

    def least_objective(self, run: Run, known: Outcome, start: Solution) -> Outcome:
        try:
            built = SequenceModel(
                self.problem, latest_ends(self.problem, *start.cost), self.follows, run.budget
            )
        except OutOfTimeError:
            return known
        built.model.add(built.lateness <= start.lateness)
        built.model.minimize(built.objective)
        built.hint(start)
        keeper = Keeper(built.solution, run, start, (known.lateness_bound, known.bound or 0))
        solver = _solver_for(self.problem, run)
        solver.best_bound_callback = lambda bound: run.watcher.bounded(math.floor(bound))
        status, solver = solve_model(built.model, run, keeper, solver)
        assert status != cp_model.INFEASIBLE, "the model refuses a valid solution"
        return known.merged(Outcome(keeper.best, bound=proved_bound(solver) if status in FOUND else None))
