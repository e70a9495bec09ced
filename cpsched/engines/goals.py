"""The order in which a backend works: the least lateness first, then the least objective at that lateness."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.scope import Held, Scope
from cpsched.engines.strong.strength import Strength


@dataclass(frozen=True)
class Goals(ABC):
    """Each method returns what was `known`, with whatever it has found and proved."""

    problem: Problem
    strength: Strength
    held: Held | None

    def scope(self, known: Outcome, most: int | None) -> Scope:
        """For a lateness of at most `most`. It starts from what is known, if that is no later."""
        start = known.solution if known.solution is not None and known.solution.lateness == most else None
        return Scope(self.problem, most, start, self.strength, self.held)

    @abstractmethod
    def least_lateness(self, run: Run, known: Outcome, enough: int, most: int | None) -> Outcome:
        """Minimise lateness down to `enough`, among the solutions with at most `most` of it."""

    @abstractmethod
    def least_objective(self, run: Run, known: Outcome, start: Solution) -> Outcome:
        """Minimise the objective among the solutions that are no later than `start`."""

    def in_turn(self, run: Run, known: Outcome) -> Outcome:
        """Asks first whether the target can be met at all: deadlines prune far better than a sum does.

        Not so of a part, where any gain will do.
        """
        target = max(known.lateness_bound, run.enough if run.lateness_only else 0)
        if not known.least_late and not known.settles(run) and self.held is None:
            decided = run.lateness_only and run.yes_or_no and known.solution is not None
            known = self.least_lateness(run.share(1 if decided else 0.4), known, target, target)
        if not known.least_late and not known.settles(run):
            most = None if known.solution is None else known.solution.lateness
            share = 1 if run.lateness_only or most is None else 0.7
            known = self.least_lateness(run.share(share), known, max(target, known.lateness_bound), most)
        if known.solution is not None and not run.lateness_only and not known.optimal:
            known = self.least_objective(run, known, known.solution)
        return known
