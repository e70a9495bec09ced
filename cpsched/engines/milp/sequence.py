"""Step 2 by a MILP solver."""

from dataclasses import dataclass
from math import ceil, inf, isfinite

from cpsched.engines.goals import Goals
from cpsched.engines.milp.model import SequenceMilp, size_of
from cpsched.engines.milp.solver import Listener, solve_linear
from cpsched.engines.milp.time_bounds import TimeBounds, least_lateness, time_bounds
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Floats, Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.scope import Held
from cpsched.engines.strong.relaxed import outline_alone
from cpsched.engines.strong.strength import Strength
from cpsched.model.options import SolverName

# Optima are whole numbers. The solver closes the gap to a quarter, and its bound is trusted to a half.
_GAP, _DOUBT = 0.25, 0.5

# A solver needs kilobytes a row, and at this size it does not finish the first LP.
_MOST_ROWS = 500_000
_ROWS_A_SECOND = 50_000


def sequence(
    solver: SolverName,
    problem: Problem,
    run: Run,
    known: Outcome,
    strength: Strength,
    held: Held | None = None,
) -> Outcome:
    """With something `held`, the bounds are of the solutions that keep to it."""
    limits = time_bounds(problem)
    if not limits.fits.any(axis=1).all():
        return known.merged(Outcome(infeasible=known.solution is None))
    unavoidable = problem.fixed_lateness + int(least_lateness(problem, limits.first_end).sum())
    return _Goals(problem, strength, held, solver).in_turn(
        run, known.merged(Outcome(lateness_bound=unavoidable))
    )


def bound_in_outline(solver: SolverName, problem: Problem, run: Run, start: Solution) -> int | None:
    (linear, hint), listener = outline_alone(problem, start, is_whole=False), _Bounds(run, start)
    return listener.sound(solve_linear(solver, linear, run, hint, _GAP, listener).bound)


@dataclass(frozen=True)
class _Goals(Goals):
    solver: SolverName

    def least_lateness(self, run: Run, known: Outcome, enough: int, most: int | None) -> Outcome:
        scope = self.scope(known, most)
        limits = time_bounds(scope.problem, most)
        if most is not None and not limits.fits.any(axis=1).all():
            return known.merged(Outcome(lateness_bound=most + 1))
        if not self._can_afford(limits, run):
            return known
        model = SequenceMilp(scope, limits)
        model.minimise_lateness(enough, most)
        keeper = _Keeper(model, run, known.solution)
        hint = None if scope.start is None else model.hint(scope.start)
        answer = solve_linear(self.solver, model.linear, run, hint, _GAP, keeper)
        keeper.incumbent(answer.values)
        if most is None and answer.bound == inf and keeper.best is None and self.problem.resources:
            return known.merged(Outcome(infeasible=True))
        proved = most + 1 if most is not None and answer.bound == inf else _whole(answer.bound)
        if proved is None or proved <= enough or (keeper.best and proved > keeper.best.lateness):
            return known.merged(Outcome(keeper.best))
        return known.merged(Outcome(keeper.best, proved))

    def least_objective(self, run: Run, known: Outcome, start: Solution) -> Outcome:
        scope = self.scope(known, start.lateness)
        limits = time_bounds(scope.problem, start.lateness)
        if not self._can_afford(limits, run):
            return known
        model = SequenceMilp(scope, limits)
        model.minimise_objective(start.lateness)
        keeper = _ObjectiveKeeper(model, run, start)
        answer = solve_linear(self.solver, model.linear, run, model.hint(start), _GAP, keeper)
        keeper.incumbent(answer.values)
        keeper.bound(answer.bound)
        return known.merged(Outcome(keeper.best, bound=keeper.sound(answer.bound)))

    def _can_afford(self, limits: TimeBounds, run: Run) -> bool:
        rows = size_of(self.problem, limits)
        if rows >= _MOST_ROWS and self.held is None:
            run.notify("the whole model is too large for the MILP, and was not built")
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


class _Bounds(Listener):
    """Passes on the bounds on the objective, which `best` must not contradict."""

    def __init__(self, run: Run, best: Solution) -> None:
        self._watcher = run.watcher
        self.best: Solution | None = best

    def bound(self, value: float) -> None:
        if (bound := self.sound(value)) is not None:
            self._watcher.bounded(bound)

    def sound(self, value: float) -> int | None:
        """A bound above a true solution shows that the solver's arithmetic failed, and is dropped."""
        bound = _whole(value)
        return bound if bound is not None and self.best is not None and bound <= self.best.objective else None


class _ObjectiveKeeper(_Keeper, _Bounds):
    def __init__(self, model: SequenceMilp, run: Run, start: Solution) -> None:
        super().__init__(model, run, start)
        self._start = start

    def cost(self, value: float) -> None:
        self._tell((self._start.lateness, self._model.objective_of(ceil(value - _DOUBT))))

    def sound(self, value: float) -> int | None:
        bound = _whole(value)
        return None if bound is None else super().sound(self._model.objective_of(bound))
