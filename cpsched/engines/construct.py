"""A first solution, made at once and without compiled code."""

from collections.abc import Iterable, Sequence

import numpy as np

from cpsched.engines.problem import NEVER, Problem, Solution
from cpsched.engines.timing import timed


class _Builder:
    """Appends jobs to lines, taking a line's next fixture whenever a job would not clear it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sequences: list[list[int]] = [[] for _ in problem.heads]
        self.now = np.array([head.free_at for head in problem.heads], np.int64)
        self.opens = np.array([head.opens for head in problem.heads], np.int64)
        self.state = np.array([head.state for head in problem.heads], np.int64)
        self.pending = [_with_latest_starts(problem, nodes) for nodes in problem.line_fixtures]

    def best_line(self, job: int) -> int:
        """The line where the job is least late, and then cheapest. Fixtures are not looked at."""
        problem, state = self.problem, self.problem.state[job]
        setup = problem.family_setup[problem.family[self.state], problem.family[state]] * (
            self.state != state
        )
        end = (
            np.maximum(np.maximum(self.now, self.opens) + setup, problem.release[job]) + problem.duration[job]
        )
        late = np.where(problem.duration[job] > 0, np.maximum(0, end - problem.due[job]), NEVER)
        return int(np.lexsort((end + problem.setup_weight * setup, late))[0])

    def append(self, job: int, line: int) -> None:
        problem, state = self.problem, int(self.problem.state[job])
        while True:
            ready = max(self.now[line], self.opens[line]) + problem.setup(self.state[line], state)
            end = max(ready, problem.release[job]) + problem.duration[job, line]
            if not self.pending[line]:
                break
            node, latest = self.pending[line][-1]
            if end + problem.setup(state, problem.fixture(node).state) <= latest:
                break
            self.take_fixture(line)
        self.sequences[line].append(job)
        self.now[line], self.state[line] = end, state

    def take_fixture(self, line: int) -> None:
        node, _ = self.pending[line].pop()
        fixture = self.problem.fixture(node)
        ready = self.now[line] + self.problem.setup(self.state[line], fixture.state)
        self.sequences[line].append(node)
        self.now[line], self.state[line] = max(ready, fixture.earliest) + fixture.length, fixture.state


def latest_starts(problem: Problem, nodes: Sequence[int]) -> list[int]:
    """How late each of a line's fixtures may start, in this order, so that those after it still can."""
    starts: list[int] = []
    following = None
    for fixture in map(problem.fixture, reversed(nodes)):
        room = NEVER if following is None else starts[-1] - problem.setup(fixture.state, following.state)
        starts.append(min(fixture.latest, room - fixture.length))
        following = fixture
    return starts[::-1]


def _with_latest_starts(problem: Problem, nodes: Sequence[int]) -> list[tuple[int, int]]:
    return list(zip(nodes, latest_starts(problem, nodes), strict=True))[::-1]


def construct(problem: Problem, begun: Sequence[Iterable[int]] = ()) -> Solution:
    """Keep the `begun` sequences as far as they fit, and add the other jobs by due date. Ignores crews."""
    kept = [[node for node in nodes if problem.length(node, line)] for line, nodes in enumerate(begun)]
    placed = {node for nodes in kept for node in nodes}
    if kept and len(placed) == problem.num_nodes and (solution := timed(problem, kept)):
        return solution
    builder = _Builder(problem)
    for line, nodes in enumerate(kept):
        for node in nodes:
            if node < problem.num_jobs:
                builder.append(node, line)
            elif builder.pending[line] and builder.pending[line][-1][0] == node:
                builder.take_fixture(line)
    for job in np.lexsort((problem.state, problem.release, problem.due)).tolist():
        if job not in placed:
            builder.append(job, builder.best_line(job))
    for line in range(problem.num_lines):
        while builder.pending[line]:
            builder.take_fixture(line)
    solution = timed(problem, builder.sequences)
    assert solution is not None
    return solution
