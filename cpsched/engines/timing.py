"""From sequences to a timed and priced `Solution`: the plain statement of what engines minimise."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cpsched.engines.problem import Ints, Problem, Solution
from cpsched.engines.step import step


class Column(NamedTuple):
    """One line's sequence, with what it adds to the line's head."""

    line: int
    nodes: tuple[int, ...]
    lateness: int
    objective: int


def timed(
    problem: Problem, sequences: Iterable[Iterable[int]], setup_starts: Sequence[int] | None = None
) -> Solution | None:
    """Everything as early as it can be, or None where a fixture misses its window.

    Resources are not looked at: an engine that honours them passes each node's `setup_starts`.
    """
    lines = tuple(tuple(map(int, sequence)) for sequence in sequences)
    setup, setup_start, start, end = ([0] * problem.num_nodes for _ in range(4))
    lateness, objective = problem.fixed_lateness, problem.fixed_objective
    for line, nodes in enumerate(lines):
        for node, (times, late, cost) in zip(nodes, _steps(problem, line, nodes, setup_starts), strict=True):
            setup[node], setup_start[node], start[node], end[node] = times
            lateness, objective = lateness + late, objective + cost
            if node >= problem.num_jobs and start[node] > problem.fixture(node).latest:
                return None
    return Solution(lines, tuple(setup), tuple(setup_start), tuple(start), tuple(end), lateness, objective)


def columns_of(problem: Problem, solution: Solution) -> Iterator[Column]:
    for line, nodes in enumerate(solution.sequences):
        steps = list(_steps(problem, line, nodes, None))
        yield Column(line, nodes, sum(late for _, late, _ in steps), sum(cost for _, _, cost in steps))


def _steps(
    problem: Problem, line: int, nodes: Iterable[int], setup_starts: Sequence[int] | None
) -> Iterator[tuple[tuple[int, int, int, int], int, int]]:
    """Each node's setup minutes and times, its lateness and its objective."""
    head = problem.heads[line]
    now, state = head.free_at, head.state
    for node in nodes:
        is_job, weight = node < problem.num_jobs, int(problem.node_weight[node])
        setup = problem.setup(state, int(problem.node_state[node]))
        if setup and setup_starts is not None:
            now = max(now, int(setup_starts[node]))
        not_before = int(problem.release[node]) if is_job else problem.fixture(node).earliest
        begins, start, now = step(head, now, setup, not_before, problem.length(node, line), is_job)
        state = int(problem.node_state[node])
        late = weight * max(0, now - int(problem.due[node])) if is_job else 0
        moved = is_job and is_move(problem, node, line, start)
        cost = weight * now + problem.setup_price(line) * setup + problem.move_price * moved
        yield (setup, begins, start, now), late, cost


def is_move(problem: Problem, job: int, line: int, start: int) -> bool:
    home = problem.home_line[job]
    return bool(home >= 0 and (home != line or start > problem.home_start[job]))


def horizon(problem: Problem) -> int:
    """A time by which every node has ended, in any sequences timed as early as they can be."""
    waits = [0, *problem.release.tolist(), *(fixture.latest + fixture.length for fixture in problem.fixtures)]
    waits += [max(head.free_at, head.opens) for head in problem.heads]
    longest_setup = problem.family_setup.max(axis=0)[problem.family[problem.state]]
    work = problem.duration + longest_setup[:, None] * (problem.duration > 0)
    if problem.lines_are_independent:
        return int(max(waits) + work.sum(axis=0).max(initial=0))
    free = max(resource.free_by(max(waits), problem.num_jobs) for resource in problem.resources)
    return int(free + work.max(axis=1, initial=0).sum())  # The lines may have to take turns.


def latest_ends(problem: Problem, lateness: int | None = None, objective: int | None = None) -> Ints:
    """When each job must have ended, in a solution with at most this lateness and this objective."""
    latest = np.full(problem.num_jobs, horizon(problem), np.int64)
    weight = np.maximum(problem.weight, 1)
    limits = []
    if lateness is not None:
        limits.append(problem.due + (lateness - problem.fixed_lateness) // weight)
    if objective is not None:
        limits.append((objective - problem.fixed_objective) // weight)
    for limit in limits:
        latest = np.where(problem.weight > 0, np.minimum(latest, limit), latest)
    return latest
