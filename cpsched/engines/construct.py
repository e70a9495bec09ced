"""A first solution, made at once and without compiled code."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from cpsched.engines.problem import Problem, Sequences, Solution
from cpsched.engines.step import finish, step
from cpsched.engines.timing import timed
from cpsched.model.open_time import ALWAYS


class _Builder:
    """Appends jobs to lines, taking a line's next fixture whenever a job would not clear it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sequences: list[list[int]] = [[] for _ in problem.heads]
        self._free = np.array([head.free_at for head in problem.heads], np.int64)
        self._counted = np.zeros_like(self._free)
        self._state = problem.head_state.copy()
        self._table = np.array([head.table for head in problem.heads], np.int64)
        self.pending = [list(nodes) for nodes in problem.line_fixtures]
        self._cutoff = latest_starts(problem, problem.line_fixtures)

    def best_line(self, job: int) -> int:
        """The line where the job is least late, and then cheapest. Fixtures are not looked at."""
        problem, node, minutes = self.problem, self.problem.nodes[job], self.problem.duration[job]
        lines = minutes.nonzero()[0]
        own = lines if len(lines) < len(minutes) else slice(None)
        states, minutes = self._state[own], minutes[own]
        setups = problem.setup_tables[self._table[own], problem.family[states], node.family]
        setups *= states != node.state
        # No line ends it sooner than this, so only a few need timing.
        soonest = np.maximum(self._free[own] + setups, node.earliest) + minutes
        price, late = problem.setup_weight * setups, np.maximum(0, soonest - node.due)
        cost = price + (minutes + self._counted[own] if problem.lines_close else soonest)

        def timed_on(at: int) -> tuple[int, int, int]:
            end, counted = self._ends(job, int(lines[at]))
            return max(0, end - node.due), counted + int(price[at]), at

        least_late = (late == late.min()).nonzero()[0]
        first = int(least_late[cost[least_late].argmin()])
        if (best := timed_on(first)) != (late[first], cost[first], first):
            for at in np.lexsort((cost, late)).tolist():
                if (late[at], cost[at], at) > best:
                    break
                best = min(best, timed_on(at))
        return int(lines[best[2]])

    def append(self, job: int, line: int) -> None:
        while self.pending[line] and not self._clears(job, line, self.pending[line][0]):
            self.take_fixture(line)
        self._put(job, line)

    def take_fixture(self, line: int) -> None:
        self._put(self.pending[line].pop(0), line)

    def _clears(self, job: int, line: int, fixture: int) -> bool:
        problem, (end, _) = self.problem, self._ends(job, line)
        purge = problem.setup(line, problem.nodes[job].state, problem.nodes[fixture].state)
        return finish(problem.hours, problem.heads[line], end, purge) <= self._cutoff[fixture]

    def _put(self, node: int, line: int) -> None:
        self.sequences[line].append(node)
        self._free[line], self._counted[line] = self._ends(node, line)
        self._state[line] = self.problem.nodes[node].state

    def _ends(self, index: int, line: int) -> tuple[int, int]:
        """When the node would end if it came next, on the wall clock and on the plant clock."""
        problem, node = self.problem, self.problem.nodes[index]
        setup, minutes = problem.setup(line, self._state[line], node.state), problem.length(index, line)
        head, free = problem.heads[line], int(self._free[line])
        return step(problem.hours, head, free, setup, node.earliest, minutes, node.is_work)[1:]


def latest_starts(problem: Problem, sequences: Sequences) -> dict[int, int]:
    """How late each fixture may start, in the order of these sequences, so that those after it still can."""
    starts = {}
    for node, fixture in enumerate(problem.fixtures, problem.num_jobs):
        time = problem.open_time(fixture.line) if problem.nodes[node].is_work else ALWAYS
        starts[node] = time.latest_start(fixture.latest + 1, 1)
    for nodes in sequences:
        for later, node in pairwise(node for node in reversed(nodes) if node in starts):
            fixture = problem.fixture(node)
            time = problem.open_time(fixture.line)
            setup = problem.setup(fixture.line, fixture.state, problem.nodes[later].state)
            room = time.latest_start(starts[later], setup)
            is_work = problem.nodes[node].is_work
            latest = time.latest_start(room, fixture.length) if is_work else room - fixture.length
            starts[node] = min(starts[node], latest)
    return starts


def construct(problem: Problem, begun: Sequence[Iterable[int]] = ()) -> Solution:
    """Keep the `begun` sequences as far as they fit, and add the rest by due date. Ignores resources."""
    kept = [[node for node in nodes if problem.length(node, line)] for line, nodes in enumerate(begun)]
    placed = {node for nodes in kept for node in nodes}
    if kept and len(placed) == problem.num_nodes and (solution := timed(problem, kept)):
        return solution.credited("greedy start")
    builder = _Builder(problem)
    for line, nodes in enumerate(kept):
        for node in nodes:
            if node < problem.num_jobs:
                builder.append(node, line)
            elif builder.pending[line][:1] == [node]:
                builder.take_fixture(line)
    for job in np.lexsort((problem.state, problem.release, problem.due)).tolist():
        if job not in placed:
            builder.append(job, builder.best_line(job))
    for line in range(problem.num_lines):
        while builder.pending[line]:
            builder.take_fixture(line)
    solution = timed(problem, builder.sequences)
    assert solution is not None
    return solution.credited("greedy start")
