"""What an engine returns."""

from dataclasses import dataclass

from cpsched.engines.problem import Solution
from cpsched.engines.run import Run


@dataclass(frozen=True)
class Outcome:
    """The best solution found, if any, and what is proved.

    No solution has a lateness below `lateness_bound`. None that is at most as late as `solution` has an
    objective below `bound`. `infeasible` says that there is no solution at all, which takes resources.
    """

    solution: Solution | None = None
    lateness_bound: int = 0
    bound: int | None = None
    infeasible: bool = False

    @property
    def least_late(self) -> bool:
        return self.solution is not None and self.solution.lateness <= self.lateness_bound

    @property
    def optimal(self) -> bool:
        if self.solution is None or self.bound is None:
            return False
        return self.least_late and self.solution.objective <= self.bound

    def settles(self, run: Run) -> bool:
        """Whether the run has what it asked for."""
        if self.solution is None:
            return self.infeasible
        if not run.lateness_only:
            return self.optimal
        refuted = run.yes_or_no and self.lateness_bound > run.enough
        return self.least_late or refuted or self.solution.lateness <= run.enough

    def bounded_by(self, relaxed: "Outcome") -> "Outcome":
        """With the bounds of the problem less some rule. Its `bound` holds only if this is no later."""
        own, theirs = self.solution, relaxed.solution
        no_later = own is not None and theirs is not None and own.lateness <= theirs.lateness
        return self.merged(Outcome(None, relaxed.lateness_bound, relaxed.bound if no_later else None))

    def merged(self, other: "Outcome") -> "Outcome":
        """The best of two outcomes of one problem. A bound holds for every less late solution too."""
        solutions = [outcome.solution for outcome in (self, other) if outcome.solution is not None]
        bounds = [outcome.bound for outcome in (self, other) if outcome.bound is not None]
        return Outcome(
            min(solutions, key=lambda solution: solution.cost, default=None),
            max(self.lateness_bound, other.lateness_bound),
            max(bounds, default=None),
            self.infeasible or other.infeasible,
        )
