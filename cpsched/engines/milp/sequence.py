"""Step 2 by a MILP solver."""

from dataclasses import dataclass
from math import ceil, inf, isfinite

from cpsched.engines.goals import Goals
from cpsched.engines.milp.model import SequenceMilp, size_of
from cpsched.engines.milp.solver import Listener, solve_linear
from cpsched.engines.milp.time_bounds import least_lateness, time_bounds
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Floats, Problem, Solution
from cpsched.engines.run import Run
from cpsched.model.options import SolverName

# Optima are whole numbers. The solver closes the gap to a quarter, and its bound is trusted to a half.
_GAP, _DOUBT = 0.25, 0.5

# A solver needs kilobytes a row, and at this size it does not finish the first LP.
_MOST_ROWS = 500_000
_ROWS_A_SECOND = 50_000


def sequence(solver: SolverName, problem: Problem, run: Run, start: Solution | None) -> Outcome:
    limits = time_bounds(problem)
    if not limits.fits.any(axis=1).all():
        return Outcome(start, infeasible=start is None)
    unavoidable = problem.fixed_lateness + int(least_lateness(problem, limits.first_end).sum())
    return _Goals(solver, problem).in_turn(run, Outcome(start, unavoidable))


@dataclass(frozen=True)
class _Goals(Goals):
    solver: SolverName
    problem: Problem

    def least_lateness(self, run: Run, known: Outcome, enough: int, most: int | None) -> Outcome:
        limits = time_bounds(self.problem, most)
        if most is not None and not limits.fits.any(axis=1).all():
            return known.merged(Outcome(lateness_bound=most + 1))
        if not _affordable(size_of(self.problem, limits), run):
            return known
        model = SequenceMilp(self.problem, limits)
        model.minimise_lateness(enough, most)
        keeper = _Keeper(model, run, known.solution)
        hint = model.hint(known.solution) if known.solution and known.solution.lateness == most else None
        answer = solve_linear(self.solver, model.linear, run, hint, _GAP, keeper)
        keeper.incumbent(answer.values)
        if most is None and answer.bound == inf and keeper.best is None and self.problem.resources:
            return known.merged(Outcome(infeasible=True))
        proved = most + 1 if most is not None and answer.bound == inf else _whole(answer.bound)
        if proved is None or proved <= enough or (keeper.best and proved > keeper.best.lateness):
            return known.merged(Outcome(keeper.best))
        return known.merged(Outcome(keeper.best, proved))

    def least_objective(self, run: Run, known: Outcome, start: Solution) -> Outcome:
        limits = time_bounds(self.problem, start.lateness)
        if not _affordable(size_of(self.problem, limits), run):
            return known
        model = SequenceMilp(self.problem, limits)
        model.minimise_objective(start.lateness)
        keeper = _ObjectiveKeeper(model, run, start)
        answer = solve_linear(self.solver, model.linear, run, model.hint(start), _GAP, keeper)
        keeper.incumbent(answer.values)
        keeper.bound(answer.bound)
        return known.merged(Outcome(keeper.best, bound=keeper.sound(answer.bound)))


def _affordable(rows: int, run: Run) -> bool:
    return rows < min(_MOST_ROWS, _ROWS_A_SECOND * run.budget.left())


def _whole(bound: float) -> int | None:
    return ceil(bound - _DOUBT - 1e-12 * abs(bound)) if isfinite(bound) else None


class _Keeper(Listener):
    """Holds the best solution outside the solver, in exact arithmetic."""

    def __init__(self, model: SequenceMilp, run: Run, best: Solution | None) -> None:
        self._model, self._watcher = model, run.watcher
        self.best, self._told = best, None if best is None else best.cost

    def incumbent(self, values: Floats | None) -> None:
        solution = None if values is None else self._model.solution(values)
        if solution is not None and (self.best is None or solution.cost < self.best.cost):
            self.best = solution
            self._tell(solution.cost)

    def _tell(self, cost: tuple[int, int]) -> None:
        if self._told is None or cost < self._told:
            self._told = cost
            self._watcher.found(*cost)


class _ObjectiveKeeper(_Keeper):
    def __init__(self, model: SequenceMilp, run: Run, start: Solution) -> None:
        super().__init__(model, run, start)
        self._start = start

    def cost(self, value: float) -> None:
        self._tell((self._start.lateness, ceil(value - _DOUBT)))

    def bound(self, value: float) -> None:
        if (bound := self.sound(value)) is not None:
            self._watcher.bounded(bound)

    def sound(self, value: float) -> int | None:
        """A bound above a true solution shows that the solver's arithmetic failed, and is dropped."""
        bound = _whole(value)
        return bound if bound is not None and bound <= (self.best or self._start).objective else None
