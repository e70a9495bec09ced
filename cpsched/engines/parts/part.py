"""Some jobs of a solution set free, as a small problem."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cpsched.engines.problem import Problem, Solution
from cpsched.engines.scope import Held
from cpsched.engines.timing import timed


class Freed(NamedTuple):
    """Each of the `blocks` of jobs may go anywhere on the `lines`, which include its own."""

    blocks: Sequence[Sequence[int]]
    lines: Sequence[int]


class Part:
    """The other jobs keep their lines and their order. With resources every line is in it, to be timed.

    It has no `start` if the solution does not fit the resources.
    """

    def __init__(self, whole: Problem, solution: Solution, freed: Freed) -> None:
        self._whole, self._base = whole, solution
        self._lines = lines = sorted(freed.lines) if whole.lines_are_independent else range(whole.num_lines)
        line_of = np.array(solution.line[: whole.num_jobs])
        jobs = np.flatnonzero(np.isin(line_of, lines))
        part, self._nodes = whole.part(jobs.tolist(), lines)
        own = {node: number for number, node in enumerate(self._nodes)}
        blocks = [[own[job] for job in block] for block in freed.blocks]
        is_open = np.isin(lines, freed.lines)
        allowed = line_of[jobs, None] == lines
        for block in blocks:
            allowed[block] = is_open & (part.duration[block] > 0).all(axis=0)
        self.problem = replace(part, duration=part.duration * allowed)

        sequences = [[own[node] for node in solution.sequences[line]] for line in lines]
        free = {job for block in blocks for job in block}
        free.update(node for line in np.flatnonzero(is_open) for node in part.line_fixtures[line])
        kept = tuple(tuple(node for node in nodes if node not in free) for nodes in sequences)
        self.held = Held(kept, tuple(pair for block in blocks for pair in pairwise(block)))
        start = timed(self.problem, sequences, [solution.setup_start[node] for node in self._nodes])
        self.start = start if start is not None and self.problem.fits_resources(start) else None

    def put_into(self, latest: Solution, found: Solution) -> Solution | None:
        """Into the latest solution if its own lines are still as they were there, or else into the first."""
        is_intact = all(latest.sequences[line] == self._base.sequences[line] for line in self._lines)
        base = latest if is_intact else self._base
        sequences, setup_starts = list(base.sequences), list(base.setup_start)
        for line, nodes in zip(self._lines, found.sequences, strict=True):
            sequences[line] = tuple(self._nodes[node] for node in nodes)
        for number, node in enumerate(self._nodes):
            setup_starts[node] = found.setup_start[number]
        return timed(self._whole, sequences, setup_starts)
