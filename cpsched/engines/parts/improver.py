"""Has a backend improve one part after another, on every core that it is given."""

from dataclasses import dataclass, replace

import numpy as np

from cpsched.engines.backend import Backend
from cpsched.engines.greedy import greedy
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.outcome import Outcome
from cpsched.engines.parts.choice import WAYS, Chooser, Way
from cpsched.engines.parts.part import Part
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.team import Team

_FIRST_SIZE, _GROWTH, _SHRINKAGE = 3.0, 1.04, 0.9
_FIRST_SECONDS, _MOST_SECONDS = 0.1, 5.0
_JOBS_TIMED_AGAIN = 10
_FRUITLESS_PER_JOB = 1.5
"""After so many parts with no gain, a solution counts as stuck."""


@dataclass
class _Effort:
    """Parts grow while the solver finishes them. It gets more time when it cannot finish the smallest."""

    way: Way
    size: float = _FIRST_SIZE
    seconds: float = _FIRST_SECONDS

    def adapt(self, is_finished: bool, jobs: int) -> None:
        self.size = min(jobs, self.size * (_GROWTH if is_finished else _SHRINKAGE))
        if self.size < 2:
            self.size, self.seconds = 2, min(_MOST_SECONDS, self.seconds * (1 if is_finished else 1.3))


class Improver(Team[np.random.Generator]):
    """Starts from the incumbent's solution. A round ends when that is stuck.

    With `restarts`, it then gives way to a greedy one.
    """

    def __init__(
        self, problem: Problem, backend: Backend, incumbent: Incumbent, run: Run, restarts: bool
    ) -> None:
        self._problem, self._backend, self._incumbent = problem, backend, incumbent
        self._restarts = restarts and problem.lines_are_independent
        self._efforts = [_Effort(way) for way in WAYS]
        super().__init__(lambda number: np.random.default_rng([run.seed, number]), run)
        self._best: Solution | None = None
        self._restarted: Solution | None = None
        self._fruitless = 0

    @property
    def may_stand_apart(self) -> bool:
        """Whether a part can do without the other lines. Their moulds become repairs: not for the MILP."""
        return not self._problem.crews and (self._backend.is_default or not self._problem.moulds)

    def _work(self, random: np.random.Generator, run: Run, rounds: float) -> None:
        while self._problem.num_jobs and not run.budget.over() and (current := self._current()) is not None:
            if self._fruitless > _FRUITLESS_PER_JOB * self._problem.num_jobs + 10:
                if (rounds := rounds - 1) <= 0:
                    return
                self._fruitless = 0
                if self._restarts:
                    current = self._restarted = greedy(self._problem, run.budget, random)
            self._improve_a_part(current, random, run)

    def _current(self) -> Solution | None:
        if (best := self._incumbent.outcome.solution) is not self._best:
            self._best, self._restarted, self._fruitless = best, None, 0
        return self._restarted or best

    def _improve_a_part(self, solution: Solution, random: np.random.Generator, run: Run) -> None:
        problem, effort = self._problem, self._efforts[random.integers(len(self._efforts))]
        freed = effort.way(Chooser(problem, solution, random), int(effort.size + random.random()))
        # Other lines do well to give way now and then, if they are few.
        is_apart = self.may_stand_apart and random.random() * problem.num_jobs > _JOBS_TIMED_AGAIN
        part = Part(problem, solution, freed, is_apart)
        own = replace(
            run.share(1, effort.seconds).unwatched().on_part(), workers=1, enough=0, yes_or_no=False
        )
        outcome = self._backend.improve(part.problem, own, Outcome(part.start), part.held)
        effort.adapt(outcome.settles(own), problem.num_jobs)
        self._fruitless += 1
        found, latest = outcome.solution, self._current() or solution
        if found is not None and found is not part.start:
            better = part.put_into(latest, found)
            # Of two lines that end last, one can only be shortened after the other.
            is_even = problem.objective_is_makespan and better is not None and better.cost == latest.cost
            if better is not None and (better.cost < latest.cost or is_even):
                self._restarted, self._fruitless = better, 0
                self._incumbent.offer(better, self._backend.name)
