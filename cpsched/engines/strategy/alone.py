"""A solver without the search: from a greedy start, on parts and on the whole."""

from dataclasses import replace

from cpsched.engines.backend import Backend
from cpsched.engines.greedy import greedy
from cpsched.engines.holdings import fitted
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.outcome import Outcome
from cpsched.engines.parts.improver import Improver
from cpsched.engines.parts.part import Freed, Part
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.timing import timed

_FEW_JOBS = 8
"""So few are soon proved whole."""
_SMALL_JOBS = 30
"""Up to here, the whole model has a chance of a proof."""
_MOST_JOBS_FOR_LATENESS = 80


def in_one_call(problem: Problem, backend: Backend, run: Run, start: Solution | None) -> Outcome:
    start = start or greedy(problem, run.budget.share(0.2))
    known = Outcome(lateness_bound=problem.fixed_lateness).credited("floor")
    if (first := fitted(problem, start, run.budget.share(0.1))) is not None:
        known = known.merged(Outcome(first))
        run.watcher.found(*first.cost)
    if known.settles(run):
        return known
    return known.merged(backend.sequence(problem, run, known.solution).credited(backend.name))


def in_parts(problem: Problem, backend: Backend, run: Run, start: Solution | None) -> Outcome:
    return _Alone(problem, backend, run.share()).solved(start or greedy(problem, run.budget.share(0.2)))


class _Alone:
    def __init__(self, problem: Problem, backend: Backend, run: Run) -> None:
        self._problem, self._backend, self._run = problem, backend, run
        self._incumbent = Incumbent(run)
        self._parts = Improver(problem, backend, self._incumbent, run, restarts=True)

    def solved(self, start: Solution) -> Outcome:
        problem, run, incumbent = self._problem, self._run, self._incumbent
        incumbent.merge(Outcome(lateness_bound=problem.fixed_lateness).credited("floor"))
        incumbent.offer(fitted(problem, start, run.budget.share(0.05)))
        if problem.num_jobs <= _FEW_JOBS:
            self._whole(run.share(0.7 if problem.num_jobs else 1))
        if incumbent.outcome.solution is None or not self._parts.may_stand_apart:
            self._fit_resources(start)
        self._parts.improve(run.share(0.15), rounds=1)
        is_small = problem.num_jobs <= _SMALL_JOBS
        if not incumbent.outcome.least_late and problem.num_jobs <= _MOST_JOBS_FOR_LATENESS:
            with self._parts.alongside(
                run.share((0.8 if run.lateness_only else 0.4) if is_small else 0.2)
            ) as one:
                self._whole(replace(one, lateness_only=True, enough=run.enough if run.lateness_only else 0))
        if not run.lateness_only:
            share = 1 if run.workers > 1 and not run.budget.repeatable else 0.6
            with self._parts.alongside(run.share(0.4 * share)) as one:
                self._bound(one)
            if is_small or incumbent.outcome.bound is None:
                with self._parts.alongside(run.share(share if is_small else 0.3)) as one:
                    self._whole(one)
        self._parts.improve(run)
        return incumbent.outcome

    def _whole(self, run: Run) -> None:
        if not run.budget.over():
            found = self._backend.improve(self._problem, run, self._incumbent.outcome)
            self._incumbent.merge(found.credited(self._backend.name))

    def _bound(self, run: Run) -> None:
        if not run.budget.over() and (best := self._incumbent.outcome.solution) is not None:
            bound = self._backend.bound_in_outline(self._problem, run, best)
            self._incumbent.merge(Outcome(bound=bound).credited(self._backend.name))

    def _fit_resources(self, start: Solution) -> None:
        """Parts are far smaller without resources, so sequences are improved without, and then timed."""
        run, free = self._run, replace(self._problem, resources=())
        if not run.budget.over() and (untimed := timed(free, start.sequences)) is not None:
            early = run.share(0.35).unwatched()
            without = Incumbent(early)
            without.offer(untimed.credited_like(start))
            Improver(free, self._backend, without, early, restarts=False).improve(early, rounds=1)
            self._time(without.outcome.solution or start, run.share(0.15))
        if self._incumbent.outcome.solution is None:
            self._whole(run.share(0.9))

    def _time(self, unfit: Solution, run: Run) -> None:
        first = fitted(self._problem, unfit, run.budget.share(0.2))
        self._incumbent.offer(first)
        part = Part(self._problem, first or unfit, Freed([], range(self._problem.num_lines)))
        found = self._backend.improve(
            part.problem, run.unwatched().on_part(), Outcome(part.start), part.held
        ).solution
        if found is not None:
            self._incumbent.offer(part.put_into(unfit, found), self._backend.name)
