"""Smaller problems that are never harder to finish on time, so that what is late in them is late."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cpsched.engines.bound.setups import least_entries
from cpsched.engines.hours import start_of_each, worked_by_each
from cpsched.engines.problem import NEVER, Ints, Problem


def least_setups(problem: Problem) -> Ints:
    """By job and line, the least setup before the first job of its state there."""
    least = np.repeat(least_entries(problem)[problem.state][:, None], problem.num_lines, axis=1)
    for line, head in enumerate(problem.heads):
        given = [head.state, *(problem.fixture(node).state for node in problem.line_fixtures[line])]
        least[np.isin(problem.state, given), line] = 0
    return least


def earliest_ends(problem: Problem) -> Ints:
    """By job and line, a time before which it cannot end there; NEVER where it may not run."""
    least, direct = least_setups(problem), problem.setups_by_line(problem.head_state, problem.state)
    ends = np.full(problem.duration.shape, NEVER, np.int64)
    for line, head in enumerate(problem.heads):
        length, quickest = problem.duration[:, line], problem.node_length[problem.nodes_on(line), line]
        # Without the triangle inequality, the quickest way to a job may be through another node.
        lead = np.minimum(direct[line], quickest.min(initial=NEVER) + least[:, line])
        time = problem.open_time(line)
        if problem.line_fixtures[line] and not time.is_always:  # A stop in closed time takes no open minute.
            lead = np.minimum(lead, least[:, line])
        opened = time.worked_by(head.opens) + (least[:, line] if problem.line_fixtures[line] else lead)
        start = np.maximum.reduce(
            [time.worked_by(head.free_at) + lead, opened, worked_by_each(time, problem.release)]
        )
        ends[length > 0, line] = start_of_each(time, (start + length - 1)[length > 0]) + 1
    return ends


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
