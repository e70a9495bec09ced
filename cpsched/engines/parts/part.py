"""Some jobs of a solution set free, as a small problem."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cpsched.engines.problem import Problem, Solution
from cpsched.engines.resources import NO_MOULD, Hold, LastDays, Resource
from cpsched.engines.scope import Held
from cpsched.engines.timing import timed


class Freed(NamedTuple):
    """Each of the `blocks` of jobs may go anywhere on the `lines`, which include its own."""

    blocks: Sequence[Sequence[int]]
    lines: Sequence[int]


class Part:
    """The other jobs keep their lines and their order. It has no `start` if that does not fit the resources.

    With resources every line is in it, to be timed again; unless it stands `apart`, which takes a problem
    without crews. The other lines then keep their times, and their moulds count as away for repair.
    """

    def __init__(self, whole: Problem, solution: Solution, freed: Freed, apart: bool = False) -> None:
        self._whole, self._base = whole, solution
        apart = apart or whole.lines_are_independent
        self._lines = lines = sorted(freed.lines) if apart else range(whole.num_lines)
        line_of = np.array(solution.line[: whole.num_jobs])
        jobs = np.flatnonzero(np.isin(line_of, lines))
        part, self._nodes = whole.part(jobs.tolist(), lines)
        if apart:
            part = replace(part, resources=tuple(_left_for(part, lines, whole, solution)))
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
        whole = timed(self._whole, sequences, setup_starts)
        return whole if whole is not None and self._whole.fits_resources(whole) else None


def _left_for(part: Problem, lines: Sequence[int], whole: Problem, solution: Solution) -> Iterator[Resource]:
    if whole.last_days:
        yield LastDays(tuple(whole.last_days.closes[line] for line in lines))
    if moulds := whole.moulds:
        holds, needed = list(moulds.repairs), set(part.mould_of[part.node_state].tolist()) - {NO_MOULD}
        for line, head in enumerate(whole.heads):
            if line not in lines:
                holds.append(Hold(0, head.free_at, moulds.of_state[head.state]))
                holds += moulds.holds(whole, solution, line)
        yield replace(moulds, repairs=tuple(hold for hold in holds if hold.end and hold.mould in needed))
