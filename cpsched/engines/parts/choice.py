"""Ways to choose which jobs to set free. Each takes a `size`, which is about the number of blocks."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import TypeAlias

import numpy as np

from cpsched.engines.parts.part import Freed
from cpsched.engines.problem import Problem, Solution


class Chooser:
    def __init__(self, problem: Problem, solution: Solution, random: np.random.Generator) -> None:
        self._problem, self._solution, self._random = problem, solution, random
        self._line_of = np.array(solution.line[: problem.num_jobs])
        self._start = np.array(solution.start[: problem.num_jobs])

    def time_window(self, size: int) -> Freed:
        """The jobs that run nearest to one, on its line and one or two others."""
        job = self._first_job()
        lines = self._lines_for(job, int(self._random.integers(1, 4)))
        near = np.flatnonzero(np.isin(self._line_of, lines))
        near = near[np.argsort(np.abs(self._start[near] - self._start[job]))]
        return Freed(near[:size, None].tolist(), lines)

    def scattered_jobs(self, size: int) -> Freed:
        job = self._first_job()
        lines = self._lines_for(job, int(self._random.integers(2, 5)))
        others = self._random.permutation(np.flatnonzero(np.isin(self._line_of, lines))).tolist()
        return Freed([[each] for each in dict.fromkeys([job, *others])][:size], lines)

    def runs(self, size: int) -> Freed:
        """Whole runs of a reference, from a few lines."""
        job = self._first_job()
        lines = self._lines_for(job, int(self._random.integers(2, 6)))
        runs = self._runs_on(lines)
        order = sorted(self._random.permutation(len(runs)), key=lambda run: job not in runs[run])
        return Freed([runs[run] for run in order[:size]], lines)

    def reference(self, size: int) -> Freed:
        """The jobs of a reference, one by one, and then whole runs from the lines that it may go to."""
        job = self._first_job()
        like = np.flatnonzero(self._problem.state == self._problem.state[job])
        like = like[np.argsort(np.abs(self._start[like] - self._start[job]))][:size]
        lines = list({*self._line_of[like].tolist(), *self._lines_for(job, int(self._random.integers(2, 4)))})
        runs = [run for run in self._runs_on(lines) if not set(run) & set(like)]
        order = self._random.permutation(len(runs))[: size - len(like)]
        return Freed([*like[:, None].tolist(), *(runs[run] for run in order)], lines)

    def pair_of_lines(self, size: int) -> Freed:
        """All of two lines, cut into blocks: at the longest setups first, and then anywhere."""
        solution, lines = self._solution, self._lines_for(self._first_job(), 2)
        jobs = [node for line in lines for node in solution.sequences[line] if node < self._problem.num_jobs]
        merit = (1 + np.log1p([solution.setup[job] for job in jobs])) * self._random.random(len(jobs))
        begins = {jobs[place] for place in np.argsort(-merit)[: max(0, size - 2)]}
        blocks: list[list[int]] = []
        for line in lines:
            is_open = False
            for node in solution.sequences[line]:
                if node < self._problem.num_jobs:
                    if node in begins or not is_open:
                        blocks.append([])
                    blocks[-1].append(node)
                is_open = node < self._problem.num_jobs
        return Freed(blocks, lines)

    def _first_job(self) -> int:
        """Half of the time it is one that costs much: by being late, or else by its setup.

        For the makespan, what costs is to be on the line that ends last.
        """
        problem, jobs = self._problem, self._problem.num_jobs
        ends = np.array(self._solution.end[:jobs])
        cost = problem.weight * np.maximum(0, ends - problem.due)
        if problem.objective_is_makespan and not cost.any():
            cost = 1 * (self._line_of == self._line_of[ends.argmax()])
        cost = cost if cost.any() else np.array(self._solution.setup[:jobs])
        by_cost = cost.any() and self._random.random() < 0.5
        return int(self._random.choice(jobs, p=cost / cost.sum() if by_cost else None))

    def _lines_for(self, job: int, count: int) -> list[int]:
        """Its own, and others that can make it: the more likely, the less setup it would need there."""
        problem, own = self._problem, int(self._line_of[job])
        states = np.append(problem.node_state, problem.head_state)
        minutes = problem.least_setups[problem.family[states], problem.nodes[job].family] * (
            states != problem.state[job]
        )
        least = np.full(problem.num_lines, minutes.max())
        np.minimum.at(least, [*self._solution.line, *range(problem.num_lines)], minutes)
        odds = (problem.duration[job] > 0) / np.sqrt(1 + least)
        odds[own] = 0
        if not (others := min(count - 1, int(np.count_nonzero(odds)))):
            return [own]
        return [own, *self._random.choice(len(odds), others, False, odds / odds.sum()).tolist()]

    def _runs_on(self, lines: Iterable[int]) -> list[list[int]]:
        jobs, state = self._problem.num_jobs, self._problem.state
        return [
            list(run)
            for line in lines
            for key, run in groupby(
                self._solution.sequences[line], lambda node: state[node] if node < jobs else -1
            )
            if key >= 0
        ]


Way: TypeAlias = Callable[[Chooser, int], Freed]
WAYS: tuple[Way, ...] = (
    Chooser.time_window,
    Chooser.scattered_jobs,
    Chooser.runs,
    Chooser.reference,
    Chooser.pair_of_lines,
)
