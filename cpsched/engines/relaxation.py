"""Smaller problems that are never harder to finish on time, so that what is late in them is late."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cpsched.engines.bound.setups import least_entries
from cpsched.engines.hours import start_of_each, worked_by_each
from cpsched.engines.problem import NEVER, Ints, Problem


def least_setups(problem: Problem) -> Ints:
    """By job and line, the least setup before the first job of its state there."""
    entries, least = least_entries(problem), np.zeros_like(problem.duration)
    for line in range(problem.num_lines):
        least[:, line] = _least_setups_on(problem, line, entries)[problem.state]
    return least


def _least_setups_on(problem: Problem, line: int, entries: Ints) -> Ints:
    """By state."""
    least, fixtures = entries.copy(), map(problem.fixture, problem.line_fixtures[line])
    least[[problem.heads[line].state, *(fixture.state for fixture in fixtures)]] = 0
    return least


def earliest_ends(problem: Problem) -> Ints:
    """By job and line, a time before which it cannot end there; NEVER where it may not run."""
    ends = np.full(problem.duration.shape, NEVER, np.int64)
    for line, (jobs, own) in enumerate(earliest_ends_by_line(problem)):
        ends[jobs, line] = own
    return ends


def earliest_ends_by_line(problem: Problem) -> Iterator[tuple[Ints, Ints]]:
    """The jobs that each line can make, and those times. A large problem has no room for all at once."""
    entries = least_entries(problem)
    for line, head in enumerate(problem.heads):
        column, fixtures = problem.duration[:, line].copy(), problem.line_fixtures[line]
        jobs = np.flatnonzero(column)
        length, state = column[jobs], problem.state[jobs]
        least = _least_setups_on(problem, line, entries)[state]
        direct = problem.setups(line, problem.head_state[[line]], state)[0]
        quickest = min([length.min(initial=NEVER), *(problem.fixture(node).length for node in fixtures)])
        # Without the triangle inequality, the quickest way to a job may be through another node.
        lead = np.minimum(direct, quickest + least)
        time = problem.open_time(line)
        if fixtures and not time.is_always:  # A stop in closed time takes no open minute.
            lead = np.minimum(lead, least)
        opened = time.worked_by(head.opens) + (least if fixtures else lead)
        start = np.maximum(time.worked_by(head.free_at) + lead, opened)
        start = np.maximum(start, worked_by_each(time, problem.release[jobs]))
        yield jobs, start_of_each(time, start + length - 1) + 1


def only(problem: Problem, jobs: Sequence[int], fixtures: Sequence[int]) -> tuple[Problem, list[int]]:
    """These nodes alone, without resources, and what each is in `problem`.

    A node that is left out could have stood between two others and saved time, so each setup is cut to
    the quickest way through such nodes. Where no way is quicker, nothing is lost by leaving them out.
    """
    kept = {*jobs, *fixtures}
    through = np.full(problem.num_families, NEVER, np.int64)
    heads = list(problem.heads)
    for node in set(range(problem.num_nodes)) - kept:
        family = problem.family[problem.node_state[node]]
        through[family] = min(through[family], *filter(None, problem.node_length[node]), NEVER)
        if not problem.nodes[node].is_work:  # A stop may change the line's state before the line opens.
            line = problem.fixture(node).line
            time = problem.open_time(line)
            through[family] *= time.is_always  # In closed time it takes no open minute.
            opens = time.latest_start(problem.heads[line].opens, int(problem.most_setups.max()))
            heads[line] = replace(heads[line], opens=max(0, opens))
    setups = problem.setup_tables
    for family in np.flatnonzero(through < NEVER):
        setups = np.minimum(setups, setups[:, :, [family]] + through[family] + setups[:, [family], :])
    part, _ = problem.part(jobs, range(problem.num_lines))
    remaining = tuple(problem.fixture(node) for node in sorted(fixtures))
    part = replace(part, setup_tables=setups, heads=tuple(heads), fixtures=remaining, resources=())
    return part, [*jobs, *sorted(fixtures)]
