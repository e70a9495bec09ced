"""Step 2 of a whole problem: lines that share no job are solved apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cpsched.engines.backend import Backend
from cpsched.engines.construct import construct
from cpsched.engines.cores import at_present_pace
from cpsched.engines.greedy import greedy
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import CLEAN_STATE, Problem, Solution
from cpsched.engines.run import Budget, Run, Watcher
from cpsched.engines.strategy.alone import in_one_call, in_parts
from cpsched.engines.strategy.default_path import TINY_JOBS, default_path, shortest
from cpsched.engines.strategy.three_goals import with_makespan
from cpsched.engines.stretches import has_fixed_order
from cpsched.engines.subsets import MOST_JOBS, solve_by_subsets
from cpsched.engines.timing import timed
from cpsched.model.engine_names import Engine, each_once

_SECONDS_TO_PLACE_A_JOB = 1.5e-4


@dataclass(frozen=True)
class Sequencer:
    """A backend, helped by the search or alone; and then on parts too, unless it has `one_call`.

    `by_makespan` puts the last job's end between the lateness and the objective.
    """

    backend: Backend
    search: bool = True
    one_call: bool = False
    by_makespan: bool = False

    def prepare(self, jobs: int, is_shop: bool, budget: Budget, on_compiling: Callable[[], None]) -> None:
        """Load the compiled code now, so that it does not eat up some short share of the time later.

        But not where the first plan of so many jobs will leave the search no time.
        """
        has_time = at_present_pace(_SECONDS_TO_PLACE_A_JOB * jobs) < max(budget.left(), 1)
        if self.search and jobs > TINY_JOBS and has_time:
            from cpsched.engines.strategy.warm_up import kernels_ready

            kernels_ready(is_shop, budget, on_compiling)

    def sequence(self, problem: Problem, run: Run, start: Solution | None = None) -> Outcome:
        """`start` need not fit the resources."""
        self.backend.refuse_unsupported(problem)
        start = start and start.credited("given plan")
        if self.by_makespan and not run.lateness_only:
            self.backend.refuse_unsupported(replace(problem, objective_is_makespan=True))
            return with_makespan(problem, run, start, self._by_groups, self._shortest)
        return self._by_groups(problem, run, start)

    def _shortest(self, problem: Problem, run: Run, known: Outcome) -> Outcome:
        if self.search:
            return shortest(problem, self.backend, run, known)
        return known.merged(self._whole(problem, run, known.solution))

    def _by_groups(self, problem: Problem, run: Run, start: Solution | None) -> Outcome:
        groups = _groups(problem) if problem.lines_are_independent else []
        if len(groups) < 2:
            return self._whole(problem, run, start)
        first = construct if self.search else partial(greedy, budget=run.budget.share(0.2))
        parts = [_Part(problem, jobs, lines, start, first) for jobs, lines in groups]
        for number, part in enumerate(parts):
            share = (1 + part.problem.num_jobs) / sum(1 + other.problem.num_jobs for other in parts[number:])
            own = replace(
                run.share(share), watcher=_PartWatcher(run.watcher, parts, part), enough=0, yes_or_no=False
            )
            part.outcome = self._whole(part.problem, own, part.outcome.solution)
            if part.outcome.solution is None:
                return Outcome()
            own.watcher.found(*part.outcome.solution.cost)
        return _joined(problem, parts)

    def _whole(self, problem: Problem, run: Run, start: Solution | None) -> Outcome:
        if not problem.num_nodes:
            empty = start or construct(problem)
            return Outcome(empty, problem.fixed_lateness, problem.fixed_objective).credited("floor")
        if self.search and self._suits_subsets(problem):
            return self._by_subsets(problem, run, start)
        if self.search:
            return default_path(problem, self.backend, run, start)
        alone = in_one_call if self.one_call or not self.backend.takes_parts else in_parts
        return alone(problem, self.backend, run, start)

    def _suits_subsets(self, problem: Problem) -> bool:
        in_fixed_order = all(has_fixed_order(problem, line) for line in range(problem.num_lines))
        return self.backend.is_default and problem.num_jobs <= MOST_JOBS and not in_fixed_order

    def _by_subsets(self, problem: Problem, run: Run, start: Solution | None) -> Outcome:
        exact = solve_by_subsets(problem, run.budget.share(0.6))
        if exact.solution is None:
            return default_path(problem, self.backend, run, start)
        if start is None or not problem.fits_resources(start):
            start = exact.solution
        if problem.fits_resources(exact.solution):
            return Outcome(start).merged(exact)
        return default_path(problem, self.backend, run, start).bounded_by(exact)


def _groups(problem: Problem) -> list[tuple[list[int], list[int]]]:
    """The jobs and lines of each independent group, the smallest first: it passes on the time it saves."""
    able = problem.duration > 0
    left, groups = np.ones(problem.num_lines, bool), []
    while left.any():
        lines = np.arange(problem.num_lines) == left.argmax()
        while (wider := lines | able[able[:, lines].any(axis=1)].any(axis=0)).sum() > lines.sum():
            lines = wider
        groups.append((np.flatnonzero(able[:, lines].any(axis=1)).tolist(), np.flatnonzero(lines).tolist()))
        left &= ~lines
    return sorted(groups, key=lambda group: len(group[0]))


def _with_own_families(problem: Problem) -> Problem:
    """Bounds take time and memory by the square of the families, so those of other groups are dropped."""
    states = [CLEAN_STATE, *problem.node_state.tolist(), *(head.state for head in problem.heads)]
    kept = np.unique(problem.family[states])
    renumbered = np.zeros(problem.num_families, np.int64)
    renumbered[kept] = np.arange(len(kept))
    return replace(
        problem, family=renumbered[problem.family], setup_tables=problem.setup_tables[:, kept[:, None], kept]
    )


class _Part:
    def __init__(
        self,
        whole: Problem,
        jobs: list[int],
        lines: list[int],
        start: Solution | None,
        first: Callable[[Problem], Solution],
    ) -> None:
        self.lines = lines
        part, self.nodes = whole.part(jobs, lines)
        self.problem = _with_own_families(part)
        solution = first(self.problem) if start is None else None
        if start is not None:
            own = {node: number for number, node in enumerate(self.nodes)}
            solution = timed(self.problem, [[own[node] for node in start.sequences[line]] for line in lines])
            solution = solution and replace(solution, found_by=tuple(start.found_by[line] for line in lines))
        self.outcome = Outcome(solution)
        self.cost = solution.cost if solution else None
        self.bound = self.problem.fixed_objective


class _PartWatcher(Watcher):
    """Reports the sum over the parts, once each has a solution."""

    def __init__(self, whole: Watcher, parts: Sequence[_Part], part: _Part) -> None:
        self._whole, self._parts, self._part = whole, parts, part

    def found(self, lateness: int, objective: int) -> None:
        self._part.cost = lateness, objective
        costs = [part.cost for part in self._parts if part.cost is not None]
        if len(costs) == len(self._parts):
            self._whole.found(sum(cost[0] for cost in costs), sum(cost[1] for cost in costs))

    def bounded(self, bound: int) -> None:
        self._part.bound = max(self._part.bound, bound)
        if all(part.cost is None or part.cost[0] == part.problem.fixed_lateness for part in self._parts):
            self._whole.bounded(sum(part.bound for part in self._parts))

    def built(self, variables: int, constraints: int) -> None:
        self._whole.built(variables, constraints)


def _joined(problem: Problem, parts: Sequence[_Part]) -> Outcome:
    sequences: list[list[int]] = [[] for _ in problem.heads]
    found_by: dict[int, Engine] = {}
    for part in parts:
        assert part.outcome.solution is not None
        for line, nodes in zip(part.lines, part.outcome.solution.sequences, strict=True):
            sequences[line] = [part.nodes[node] for node in nodes]
        found_by.update(zip(part.lines, part.outcome.solution.found_by, strict=True))
    solution = timed(problem, sequences)
    # While one group might be less late, another might be later, and then its own bound would not hold.
    bounds = [part.outcome.bound for part in parts]
    holds = all(part.outcome.least_late for part in parts) and None not in bounds
    with_jobs = [part for part in parts if part.problem.num_jobs] or parts
    return Outcome(
        solution and replace(solution, found_by=tuple(found_by[line] for line in range(problem.num_lines))),
        sum(part.outcome.lateness_bound for part in parts),
        sum(bound or 0 for bound in bounds) if holds else None,
        lateness_bound_by=each_once(name for part in parts for name in part.outcome.lateness_bound_by),
        bound_by=each_once(name for part in with_jobs for name in part.outcome.bound_by) if holds else (),
    )
