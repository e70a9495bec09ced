"""From sequences to a timed and priced `Solution`: the plain statement of what engines minimise."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cpsched.engines.hours import start_of_each, worked_by
from cpsched.engines.problem import Ints, Problem, Solution
from cpsched.engines.step import cost_of, ready_at, step
from cpsched.model.open_time import WEEK, OpenTime

_MOST_ROUNDS = 500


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
    line_of, setup, setup_start, start, end = ([0] * problem.num_nodes for _ in range(5))
    for line, nodes in enumerate(lines):
        head = problem.heads[line]
        free, state = head.free_at, head.state
        for index in nodes:
            node, minutes = problem.nodes[index], problem.length(index, line)
            line_of[index], setup[index] = line, problem.setup(line, state, node.state)
            mounts = problem.moulds is not None and problem.moulds.mounts(state, node.state)
            if (setup[index] or mounts) and setup_starts is not None:
                free = max(free, int(setup_starts[index]))
            times = step(problem.hours, head, free, setup[index], node.earliest, minutes, node.is_work)
            start[index], end[index], _ = times
            setup_start[index] = ready_at(head, free, node.is_work)
            if head.clock and (setup[index] or node.is_work):
                setup_start[index] = problem.open_time(line).next_open(setup_start[index])
            if mounts and not setup[index]:
                setup_start[index] = start[index]
            if start[index] > node.latest:
                return None
            free, state = end[index], node.state
    unpriced = Solution(
        lines, tuple(line_of), tuple(setup), tuple(setup_start), tuple(start), tuple(end), 0, 0
    )
    columns = list(columns_of(problem, unpriced))
    lateness = problem.fixed_lateness + sum(column.lateness for column in columns)
    objective = problem.fixed_objective + sum(column.objective for column in columns)
    frozen = (end[node] for node in range(problem.num_jobs, problem.num_nodes) if problem.nodes[node].is_work)
    makespan = max(0, *frozen, max(end[: problem.num_jobs], default=0))
    objective = makespan if problem.objective_is_makespan else objective
    return replace(unpriced, lateness=lateness, objective=objective, makespan=makespan)


def timed_in_order(
    problem: Problem, line_of: Sequence[int], times: Sequence[int], setup_starts: Sequence[int] | None = None
) -> Solution | None:
    """Each line takes its nodes in the order of these times."""
    sequences: list[list[int]] = [[] for _ in problem.heads]
    for node in sorted(range(problem.num_nodes), key=times.__getitem__):
        sequences[line_of[node]].append(node)
    return timed(problem, sequences, setup_starts)


def columns_of(problem: Problem, solution: Solution) -> Iterator[Column]:
    start, end, setup = solution.start, solution.end, solution.setup
    for line, nodes in enumerate(solution.sequences):
        price, move_price = problem.setup_price(line), problem.move_price
        counted = partial(worked_by, problem.hours, problem.heads[line].plant_clock)
        costs = [
            cost_of(problem.nodes[n], line, start[n], end[n], counted(end[n]), price * setup[n], move_price)
            for n in nodes
        ]
        yield Column(line, nodes, sum(late for late, _ in costs), sum(cost for _, cost in costs))


def horizon(problem: Problem) -> int:
    """A time by which every node has ended, in any sequences timed as early as they can be."""
    waits = [0, *problem.release.tolist(), *(problem.ends_of(fixture)[1] for fixture in problem.fixtures)]
    waits += [repair.end for repair in problem.moulds.repairs] if problem.moulds else []
    free = max(*waits, *(max(head.free_at, head.opens) for head in problem.heads), 0)
    longest_setup = problem.most_setups.max(axis=0)[problem.family[problem.state]]
    work = longest_setup[:, None] * (problem.duration > 0)
    work += problem.duration
    if not problem.crews and not problem.moulds:
        by_line = enumerate(work.sum(axis=0).tolist())
        return max((problem.open_time(line).finish(free, minutes) for line, minutes in by_line), default=free)
    clocks = [problem.clocks[clock] for clock in {head.clock for head in problem.heads}]
    if problem.crews:
        free = max([free, *(clock.repeats_from for clock in clocks)])
        free = problem.crews.free_by(free, problem.num_jobs, problem.lines_close)
    return _after_taking_turns(clocks, free, work.max(axis=1, initial=0))


def _after_taking_turns(clocks: Sequence[OpenTime], free: int, work: Ints) -> int:
    """When these pieces of work have been done one after another, each on any of the clocks."""
    if len(clocks) == 1:
        return clocks[0].finish(free, int(work.sum()))
    # In a round, each clock is open so long: the piece in hand ends, or gets that much further.
    minutes = 1 + int(work.sum()) // max(1, len(work))
    rounds = int((-(-work // minutes)).sum())
    for _ in range(min(rounds, _MOST_ROUNDS)):
        free = max((clock.finish(free, minutes) for clock in clocks), default=free)
    if rounds <= _MOST_ROUNDS:
        return free
    weeks = -(-minutes // min(clock.weekly for clock in clocks))
    return max(free, *(clock.repeats_from for clock in clocks)) + (rounds - _MOST_ROUNDS) * weeks * WEEK


def latest_ends(problem: Problem, lateness: int | Ints | None = None, objective: int | None = None) -> Ints:
    """When each job must have ended, in a solution with at most this lateness and this objective."""
    latest = np.full(problem.num_jobs, horizon(problem), np.int64)
    weight = np.maximum(problem.weight, 1)
    limits = []
    if lateness is not None:
        limits.append(problem.due + (lateness - problem.fixed_lateness) // weight)
    if objective is not None and problem.objective_is_makespan:
        latest = np.minimum(latest, objective)
    elif objective is not None:
        counted = np.minimum((objective - problem.fixed_objective) // weight, latest)
        clocks = {head.plant_clock for head in problem.heads}
        limits.append(np.max([start_of_each(problem.clocks[clock], counted) for clock in clocks], axis=0))
    for limit in limits:
        latest = np.where(problem.weight > 0, np.minimum(latest, limit), latest)
    return latest
