"""What an engine returns."""

from dataclasses import dataclass, field, replace

from cpsched.engines.problem import Solution
from cpsched.engines.run import Run
from cpsched.model.engine_names import Engine, Engines


@dataclass(frozen=True)
class Outcome:
    """The best solution found, if any, and what is proved.

    No solution has a lateness below `lateness_bound`. None that is at most as late as `solution` has an
    objective below `bound`. `infeasible` says that there is no solution at all, which takes resources.
    Whoever calls an engine has its outcome `credited`. In a tie, the first keeps the credit.

    Where the makespan counts, no solution that is at most as late ends before `makespan_bound`, and `bound`
    is of those that also end no later. Such an outcome is final: it cannot be `merged`.
    """

    solution: Solution | None = None
    lateness_bound: int = 0
    bound: int | None = None
    infeasible: bool = False
    lateness_bound_by: Engines = field(default=(), compare=False)
    bound_by: Engines = field(default=(), compare=False)
    makespan_bound: int | None = None
    makespan_bound_by: Engines = field(default=(), compare=False)

    @property
    def least_late(self) -> bool:
        return self.solution is not None and self.solution.lateness <= self.lateness_bound

    @property
    def optimal(self) -> bool:
        if self.solution is None or self.bound is None:
            return False
        ends_soonest = self.makespan_bound is None or self.solution.makespan <= self.makespan_bound
        return self.least_late and ends_soonest and self.solution.objective <= self.bound

    def settles(self, run: Run) -> bool:
        """Whether the run has what it asked for."""
        if self.solution is None:
            return self.infeasible
        if not run.lateness_only:
            return self.optimal
        refuted = run.yes_or_no and self.lateness_bound > run.enough
        return self.least_late or refuted or self.solution.lateness <= run.enough

    def credited(self, engine: Engine) -> "Outcome":
        """With this engine's name on whatever has none yet."""
        return replace(
            self,
            solution=self.solution and self.solution.credited(engine),
            lateness_bound_by=(self.lateness_bound_by or (engine,)) if self.lateness_bound else (),
            bound_by=(self.bound_by or (engine,)) if self.bound is not None else (),
        )

    def bounded_by(self, relaxed: "Outcome") -> "Outcome":
        """With the bounds of the problem less some rule. Its `bound` holds only if this is no later."""
        own, theirs = self.solution, relaxed.solution
        no_later = own is not None and theirs is not None and own.lateness <= theirs.lateness
        bounds = replace(relaxed, solution=None, infeasible=False)
        return self.merged(bounds if no_later else replace(bounds, bound=None, bound_by=()))

    def merged(self, other: "Outcome") -> "Outcome":
        """The best of two outcomes of one problem. A bound holds for every less late solution too."""
        assert self.makespan_bound is None and other.makespan_bound is None
        solutions = [outcome.solution for outcome in (self, other) if outcome.solution is not None]
        on_lateness = other if other.lateness_bound > self.lateness_bound else self
        is_raised = other.bound is not None and (self.bound is None or other.bound > self.bound)
        on_objective = other if is_raised else self
        return Outcome(
            min(solutions, key=lambda solution: solution.cost, default=None),
            on_lateness.lateness_bound,
            on_objective.bound,
            self.infeasible or other.infeasible,
            on_lateness.lateness_bound_by,
            on_objective.bound_by,
        )
