"""From sequences to a timed and priced `Solution`: the plain statement of what engines minimise."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from cpsched.engines.problem import CLEAN_STATE, DAY, NEVER, Ints, Problem, Solution

_MOST_DAYS_WAITED = 3650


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

    Crew rules are not looked at: an engine that honours them passes each node's `setup_starts`.
    """
    lines = tuple(tuple(map(int, sequence)) for sequence in sequences)
    setup_start, start = [0] * problem.num_nodes, [0] * problem.num_nodes
    lateness, objective = problem.fixed_lateness, problem.fixed_objective
    for line, nodes in enumerate(lines):
        for node, step in zip(nodes, _steps(problem, line, nodes, setup_starts), strict=True):
            setup_start[node], start[node], late, cost = step
            lateness, objective = lateness + late, objective + cost
            if node >= problem.num_jobs and start[node] > problem.fixture(node).latest:
                return None
    return Solution(lines, tuple(setup_start), tuple(start), lateness, objective)


def columns_of(problem: Problem, solution: Solution) -> Iterator[Column]:
    for line, nodes in enumerate(solution.sequences):
        steps = list(_steps(problem, line, nodes, None))
        yield Column(line, nodes, sum(step[2] for step in steps), sum(step[3] for step in steps))


def _steps(
    problem: Problem, line: int, nodes: Iterable[int], setup_starts: Sequence[int] | None
) -> Iterator[tuple[int, int, int, int]]:
    """Each node's setup start, start, lateness and objective."""
    head = problem.heads[line]
    now, state = head.free_at, head.state
    for node in nodes:
        is_job, weight = node < problem.num_jobs, int(problem.node_weight[node])
        setup = problem.setup(state, int(problem.node_state[node]))
        begins = max(now, head.opens) if is_job else now
        if setup and setup_starts is not None:
            begins = max(begins, int(setup_starts[node]))
        start = max(begins + setup, int(problem.release[node]) if is_job else problem.fixture(node).earliest)
        now, state = start + problem.length(node, line), int(problem.node_state[node])
        late = weight * max(0, now - int(problem.due[node])) if is_job else 0
        moved = is_job and is_move(problem, node, line, start)
        yield (
            begins,
            start,
            late,
            weight * now + problem.setup_price(line) * setup + problem.move_price * moved,
        )


def is_move(problem: Problem, job: int, line: int, start: int) -> bool:
    home = problem.home_line[job]
    return bool(home >= 0 and (home != line or start > problem.home_start[job]))


def horizon(problem: Problem) -> int:
    """A time by which every node has ended, in any sequences timed as early as they can be."""
    waits = [0, *problem.release.tolist(), *(fixture.latest + fixture.length for fixture in problem.fixtures)]
    waits += [max(head.free_at, head.opens) for head in problem.heads]
    longest_setup = problem.family_setup.max(axis=0)[problem.family[problem.state]]
    work = problem.duration + longest_setup[:, None] * (problem.duration > 0)
    crews = problem.crews
    if crews is None:
        return int(max(waits) + work.sum(axis=0).max(initial=0))
    # Lines may have to take turns, and each setup to wait for a fresh day or for its shift of next week.
    days = 8 if crews.shifts is not None else 2 if crews.minutes_per_day is not None else 0
    waiting = min(problem.num_jobs * days, _MOST_DAYS_WAITED) * DAY
    settled = max(*waits, *crews.busy_until, len(crews.spent) * DAY) + waiting
    last_shift = crews.shifts[-1][1] if crews.shifts else 0  # One on a given date may be any time away.
    return int(max(settled, last_shift) + work.max(axis=1, initial=0).sum())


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


def keeps_crew_rules(problem: Problem, solution: Solution) -> bool:
    crews = problem.crews
    if crews is None:
        return True
    spans = []
    for head, nodes in zip(problem.heads, solution.sequences, strict=True):
        states = pairwise([head.state, *problem.node_state[list(nodes)].tolist()])
        for node, (source, target) in zip(nodes, states, strict=True):
            if minutes := problem.setup(source, target):
                spans.append((solution.setup_start[node], solution.setup_start[node] + minutes))
                if target != CLEAN_STATE and spans[-1][0] < head.opens:
                    return False
    if crews.count is not None:
        busy = [*spans, *((0, until) for until in crews.busy_until)]
        changes = sorted([(start, 1) for start, _ in busy] + [(end, -1) for _, end in busy])
        if max(accumulate(change for _, change in changes), default=0) > crews.count:
            return False
    if crews.minutes_per_day is not None:
        worked = Counter({day: min(spent, crews.minutes_per_day) for day, spent in enumerate(crews.spent)})
        worked.update((minute - crews.midnight) // DAY for span in spans for minute in range(*span))
        if max(worked.values(), default=0) > crews.minutes_per_day:
            return False
    if crews.shifts is not None:
        shifts = [(-NEVER, -NEVER), *crews.shifts]
        return all(end <= shifts[bisect_right(shifts, (start, NEVER)) - 1][1] for start, end in spans)
    return True
