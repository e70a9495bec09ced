"""A peer that builds and solves its model in a process of its own, so that it can be stopped at once."""

import time
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import ClassVar

from cpsched.engines.construct import construct
from cpsched.engines.cpsat import CpSat
from cpsched.engines.outcome import Outcome
from cpsched.engines.parameters import parameters_for
from cpsched.engines.problem import Problem, Sequences, Solution
from cpsched.engines.process.calls import Declined, recorded
from cpsched.engines.process.workers import news_of
from cpsched.engines.run import Run
from cpsched.engines.timing import timed
from cpsched.model.errors import NoPlanError
from cpsched.model.solver_options import Value

_SECONDS_TO_END = 0.2


@dataclass(frozen=True, kw_only=True)
class Task:
    """Bring the lateness down to `enough`; or, if that is None, the objective, no later than `start` is.

    Without a `deadline`, do as much counted work as takes about `seconds`.
    """

    problem: Problem
    start: Solution
    enough: int | None
    seed: int
    workers: int
    seconds: float
    deadline: float | None
    parameters: Mapping[str, Value]
    keeps_logs: bool


@dataclass(frozen=True)
class Found:
    sequences: Sequences


@dataclass(frozen=True)
class Proved:
    """A lower bound on what the task minimises."""

    bound: int


@dataclass(frozen=True)
class Built:
    variables: int
    constraints: int


@dataclass(frozen=True)
class Done:
    """The worker waits for another task."""


class HostedPeer(CpSat):
    """The worker runs its module's `serve`. Step 1 is no scheduling problem, so it stays ours."""

    is_default = False
    takes_parts = False
    solver: ClassVar[str]
    lateness_share: ClassVar[float]

    def sequence(self, problem: Problem, run: Run, start: Solution | None = None) -> Outcome:
        """Raises a NoPlanError if the peer's licence does not cover the problem."""
        self.refuse_unsupported(problem)
        first = start or construct(problem)
        run.watcher.found(*first.cost)
        known = Outcome(first, problem.fixed_lateness)
        if not known.least_late and not known.settles(run):
            enough = max(problem.fixed_lateness, run.enough if run.lateness_only else 0)
            share = 1 if run.lateness_only else self.lateness_share
            known = self._improved(problem, run.share(share), known, enough)
        return known if run.lateness_only else self._improved(problem, run, known, None)

    def _improved(self, problem: Problem, run: Run, known: Outcome, enough: int | None) -> Outcome:
        assert known.solution is not None
        if run.budget.over():
            return known
        repeatable, seconds = run.budget.repeatable, run.budget.left()
        task = Task(
            problem=problem,
            start=known.solution,
            enough=enough,
            seed=run.seed,
            workers=1 if repeatable else run.workers,
            seconds=seconds,
            deadline=None if repeatable else time.time() + seconds - min(seconds / 4, _SECONDS_TO_END),
            parameters=parameters_for(run.solver_options, self.solver),
            keeps_logs=run.keeps_logs,
        )
        news = news_of(f"{type(self).__module__}:serve", task, Done, run)
        with closing(recorded(self.solver, news, run)) as messages:
            for message in messages:
                if isinstance(message, Found) and (solution := timed(problem, message.sequences)):
                    known = known.merged(Outcome(solution))
                    run.watcher.found(*solution.cost)
                elif isinstance(message, Proved) and enough is not None:
                    known = known.merged(Outcome(lateness_bound=message.bound))
                elif isinstance(message, Proved):
                    known = known.merged(Outcome(bound=message.bound))
                    run.watcher.bounded(message.bound)
                elif isinstance(message, Built):
                    run.watcher.built(message.variables, message.constraints)
                elif isinstance(message, Declined):
                    raise NoPlanError(message.notice)
        return known
