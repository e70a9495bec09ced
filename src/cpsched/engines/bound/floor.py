"""Bounds that take milliseconds at any size, and hold for every solution."""

from itertools import pairwise

import numpy as np

from cpsched.problem import NEVER, Floats, Ints, Problem

_MOST_FAMILIES_CLOSED = 400


def objective_floor(problem: Problem) -> int:
    """End times and setups, each bounded apart."""
    fixtures = sum(fixture.weight * (fixture.earliest + fixture.length) for fixture in problem.fixtures)
    price = min((problem.setup_price(line) for line in range(problem.num_lines)), default=0)
    return problem.fixed_objective + fixtures + _least_ends(problem) + price * _least_setup_minutes(problem)


def lateness_floor(problem: Problem) -> int:
    """Each job on its best line with nothing before it; or the work that is due before the lines can do it."""
    weighted = np.flatnonzero(problem.weight > 0)
    if not len(weighted):
        return problem.fixed_lateness
    alone = int((problem.weight * np.maximum(0, earliest_ends(problem) - problem.due)).sum())
    by_due = weighted[np.argsort(problem.due[weighted])]
    work, speed = _work_and_speed(problem)
    # Of the jobs due by some date, one ends no sooner than the lines together can do them all.
    ends = _time_to_do(np.cumsum(work[by_due]), speed, _free_times(problem))
    late = np.minimum.accumulate(problem.weight[by_due]) * np.maximum(0, ends - problem.due[by_due])
    return problem.fixed_lateness + max(alone, int(late.max()))


def earliest_ends(problem: Problem) -> Ints:
    free, states = _free_times(problem), np.array([head.state for head in problem.heads])
    setup = np.where(problem.state[:, None] == states, 0, least_entries(problem)[problem.state][:, None])
    for fixture in problem.fixtures:  # Its setup may be done before the line opens.
        setup[problem.state == fixture.state, fixture.line] = 0
    ends = np.maximum(free + setup, problem.release[:, None]) + problem.duration
    earliest: Ints = np.where(problem.duration > 0, ends, NEVER).min(axis=1)
    return earliest


def least_entries(problem: Problem) -> Ints:
    """For each state, the shortest setup that leads into it from another."""
    sources = np.unique([*problem.node_state, *(head.state for head in problem.heads)])
    count = np.bincount(problem.family[sources], minlength=len(problem.family_setup))
    others = count[:, None] - np.eye(len(count), dtype=np.int64) > 0
    least: Ints = np.where(others, problem.family_setup, NEVER).min(axis=0)[problem.family]
    return np.where(least < NEVER, least, 0)


def shortest_setups(table: Ints, through: Ints) -> Ints:
    """Setups between families, where a line may pass through these ones on its way."""
    if len(through) > _MOST_FAMILIES_CLOSED:
        out_and_in: Ints = table.min(axis=1)[:, None] + table.min(axis=0)
        return np.minimum(table, out_and_in)
    for family in through:
        table = np.minimum(table, table[:, family, None] + table[family])
    return table


def _least_setup_minutes(problem: Problem) -> int:
    """Every reference is entered once, and every line must get from its head to each of its fixtures."""
    unavoidable = np.unique(problem.state)
    unavoidable = np.setdiff1d(unavoidable, [head.state for head in problem.heads])
    unavoidable = np.setdiff1d(unavoidable, [fixture.state for fixture in problem.fixtures])
    entry = least_entries(problem)[unavoidable]
    if not problem.fixtures:
        return int(entry.sum())
    # What is counted for entering a reference is taken off the ways that lead through it.
    counted = np.zeros(len(problem.family_setup), np.int64)
    counted[problem.family[unavoidable]] = entry
    through = np.unique(problem.family[problem.node_state])
    onwards = shortest_setups(np.maximum(0, problem.family_setup - counted), through)
    last_step = (
        (onwards[:, through, None] + problem.family_setup[through]).min(axis=1)
        if len(through) <= 100
        else onwards
    )
    ways = np.minimum(problem.family_setup, last_step)
    total = int(entry.sum())
    for line, head in enumerate(problem.heads):
        states = [head.state, *(problem.fixture(node).state for node in problem.line_fixtures[line])]
        legs = [0 if a == b else int(ways[problem.family[a], problem.family[b]]) for a, b in pairwise(states)]
        total += sum(legs) if has_fixed_order(problem, line) else legs[0]
    return total


def has_fixed_order(problem: Problem, line: int) -> bool:
    fixtures = [problem.fixture(node) for node in problem.line_fixtures[line]]
    return all(
        later.earliest + later.length > first.latest
        for number, first in enumerate(fixtures)
        for later in fixtures[number + 1 :]
    )


def _free_times(problem: Problem) -> Ints:
    return np.array([max(head.free_at, head.opens) for head in problem.heads], np.int64)


def _work_and_speed(problem: Problem) -> tuple[Floats, Floats]:
    """Sizes of jobs and speeds of lines such that no duration is below size / speed."""
    duration = np.where(problem.duration > 0, problem.duration, np.inf)
    shortest = duration.min(axis=1)
    speed = (shortest[:, None] / duration).max(axis=0)
    return shortest, speed


def _time_to_do(work: Floats, speed: Floats, free: Ints) -> Ints:
    """When the lines, sharing perfectly, have done these amounts of work; rounded down for safety."""
    order = np.argsort(free)
    order = order[speed[order] > 0]
    times: Floats = np.full(len(work), np.inf)
    for total, head_start in zip(np.cumsum(speed[order]), np.cumsum((speed * free)[order]), strict=True):
        times = np.minimum(times, (work + head_start) / total)
    return np.ceil(times * (1 - 1e-9)).astype(np.int64)


def _least_ends(problem: Problem) -> int:
    """After Eastman, Even and Isaacs (1964), for lines of different speeds.

    A job's end is the middle of its run plus half its duration. The middles can be no sooner than on one
    line as fast as all together, taking jobs in Smith's order.
    """
    if not problem.num_jobs:
        return 0
    work, speed = _work_and_speed(problem)
    smith = np.argsort(-problem.weight / work)
    middles = _time_to_do(
        np.cumsum(work[smith]) - work[smith] / 2, speed, np.zeros_like(_free_times(problem))
    )
    shared = (problem.weight[smith] * (middles - 1 + _free_times(problem).min() + work[smith] / 2)).sum()
    return max(int(shared * (1 - 1e-9)), int((problem.weight * earliest_ends(problem)).sum()))
