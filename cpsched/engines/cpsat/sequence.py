"""Step 2 by CP-SAT."""

import math

from ortools.sat.python import cp_model

from cpsched.engines.cpsat.linear import WholeLinear
from cpsched.engines.cpsat.model import SequenceModel, count_arcs
from cpsched.engines.cpsat.parameters import for_outline, for_sequences
from cpsched.engines.cpsat.solver import FOUND, Keeper, OutOfTimeError, proved_bound, set_hint, solve_model
from cpsched.engines.cpsat.strong import model_of
from cpsched.engines.goals import Goals
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.scope import Held
from cpsched.engines.strong.relaxed import outline_alone
from cpsched.engines.strong.strength import Strength

# CP-SAT needs several kilobytes an arc, and finds nothing in models near this size.
_MOST_ARCS = 600_000


def sequence(
    problem: Problem, run: Run, known: Outcome, strength: Strength, held: Held | None = None
) -> Outcome:
    """Improve on what is `known`. With something `held`, the bounds are of the solutions that keep to it."""
    known = known.merged(Outcome(lateness_bound=problem.fixed_lateness))
    if held is None and count_arcs(problem) > _MOST_ARCS:
        run.notify("the whole model is too large for CP-SAT, and was not built")
        return known
    return _Goals(problem, strength, held).in_turn(run, known)


def bound_in_outline(problem: Problem, run: Run, start: Solution, strength: Strength) -> int | None:
    model, (linear, hint) = cp_model.CpModel(), outline_alone(problem, start, is_whole=True)
    added = WholeLinear(model, linear, {})
    model.minimize(added.sum([(linear.cost, range(linear.num_columns))]) + int(linear.offset))
    set_hint(model, added.by_index(hint))
    solver, bounds = for_outline(strength), []

    def note(bound: float) -> None:
        bounds.append(math.floor(bound))
        run.watcher.bounded(bounds[-1])

    solver.best_bound_callback = note
    status, _ = solve_model(model, run, solver=solver)
    assert status != cp_model.INFEASIBLE, "the outline refuses a valid solution"
    return proved_bound(solver) if status in FOUND else max(bounds, default=None)


class _Goals(Goals):
    def least_lateness(self, run: Run, known: Outcome, enough: int, most: int | None) -> Outcome:
        scope = self.scope(known, most)
        try:
            built = SequenceModel(scope, budget=run.budget)
        except OutOfTimeError:
            return known
        if most is not None:
            built.model.add(built.lateness <= most)
        if scope.start is not None:
            built.hint(scope.start)
        if most != known.lateness_bound:
            built.model.minimize(built.lateness)
        keeper = Keeper(built.solution, run, known.solution, (enough, math.inf))
        status, solver = solve_model(built.model, run, keeper, for_sequences(built, scope, run))
        if status == cp_model.INFEASIBLE:
            return known.merged(
                Outcome(infeasible=True) if most is None else Outcome(lateness_bound=most + 1)
            )
        proved = proved_bound(solver) if status in FOUND and most != known.lateness_bound else 0
        return known.merged(Outcome(keeper.best, proved))

    def least_objective(self, run: Run, known: Outcome, start: Solution) -> Outcome:
        scope = self.scope(known, start.lateness)
        try:
            built = model_of(scope, True, run.budget)
        except OutOfTimeError:
            return known
        built.model.add(built.lateness <= start.lateness)
        built.model.minimize(built.objective)
        if self.held is None:
            built.hint(start)
        else:  # In a tenth of a second, finding the start again is time lost.
            built.model.add(built.objective < start.objective)
        keeper = Keeper(built.solution, run, start, (known.lateness_bound, known.bound or 0))
        solver = for_sequences(built, scope, run)
        solver.best_bound_callback = lambda bound: run.watcher.bounded(math.floor(bound))
        status, solver = solve_model(built.model, run, keeper, solver)
        if status == cp_model.INFEASIBLE:
            assert self.held is not None, "the model refuses a valid solution"
            return known.merged(Outcome(bound=start.objective))
        return known.merged(Outcome(keeper.best, bound=proved_bound(solver) if status in FOUND else None))
