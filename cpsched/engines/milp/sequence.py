"""Step 2 by a MILP solver: the least lateness first, then the least objective at that lateness."""

from math import ceil, inf, isfinite

from cpsched.engines.milp.model import SequenceMilp, size_of
from cpsched.engines.milp.solver import Listener, solve_linear
from cpsched.engines.milp.time_bounds import least_lateness, windows
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Floats, Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.timing import timed
from cpsched.model.options import SolverName

# Optima are whole numbers. The solver closes the gap to a quarter, and its bound is trusted to a half.
_GAP, _DOUBT = 0.25, 0.5

# A solver needs kilobytes a row, and at this size it does not finish the first LP.
_MOST_ROWS = 500_000
_ROWS_A_SECOND = 50_000


def sequence(solver: SolverName, problem: Problem, run: Run, start: Solution | None) -> Outcome:
    if not problem.num_nodes:
        empty = timed(problem, [()] * problem.num_lines)
        assert empty is not None
        run.watcher.found(*empty.cost)
        return Outcome(empty, *empty.cost)
    unavoidable = problem.fixed_lateness + int(least_lateness(problem, windows(problem).first_end).sum())
    known = Outcome(start, unavoidable)
    if not known.least_late and not known.settles(run):
        known = _least_lateness(solver, problem, run, known)
    if known.solution is not None and not run.lateness_only:
        known = _least_objective(solver, problem, run, known, known.solution)
    return known


def _least_lateness(solver: SolverName, problem: Problem, run: Run, known: Outcome) -> Outcome:
    """Asks first whether the target can be met at all: deadlines remove arcs and shrink every M."""
    target = max(known.lateness_bound, run.enough if run.lateness_only else 0)
    decided = run.lateness_only and run.yes_or_no and known.solution is not None
    known = _below(solver, problem, run.share(1 if decided else 0.4), known, target, target)
    if known.least_late or known.settles(run):
        return known
    most = None if known.solution is None else known.solution.lateness
    share = 1 if run.lateness_only or most is None else 0.7
    return _below(solver, problem, run.share(share), known, max(target, known.lateness_bound), most)


def _below(
    solver: SolverName, problem: Problem, run: Run, known: Outcome, enough: int, most: int | None
) -> Outcome:
    """Minimise lateness down to `enough`, among the solutions with at most `most` of it."""
    limits = windows(problem, most)
    if most is not None and not limits.fits.any(axis=1).all():
        return known.merged(Outcome(lateness_bound=most + 1))
    if not _affordable(size_of(limits), run):
        return known
    model = SequenceMilp(problem, limits)
    model.minimise_lateness(enough, most)
    keeper = _Keeper(model, run, known.solution)
    hint = model.hint(known.solution) if known.solution and known.solution.lateness == most else None
    answer = solve_linear(solver, model.linear, run, hint, _GAP, keeper)
    keeper.incumbent(answer.values)
    proved = most + 1 if most is not None and answer.bound == inf else _whole(answer.bound)
    if proved is None or proved <= enough or (keeper.best and proved > keeper.best.lateness):
        return known.merged(Outcome(keeper.best))
    return known.merged(Outcome(keeper.best, proved))


def _least_objective(
    solver: SolverName, problem: Problem, run: Run, known: Outcome, start: Solution
) -> Outcome:
    limits = windows(problem, start.lateness)
    if not _affordable(size_of(limits), run):
        return known
    model = SequenceMilp(problem, limits)
    model.minimise_objective(start.lateness)
    keeper = _ObjectiveKeeper(model, run, start)
    answer = solve_linear(solver, model.linear, run, model.hint(start), _GAP, keeper)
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
