"""Smaller problems that are never harder to finish on time, so that what is late in them is late."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cpsched.engines.bound.setups import least_entries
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
    least, direct = least_setups(problem), problem.setups(problem.head_state, problem.state)
    ends = np.full(problem.duration.shape, NEVER, np.int64)
    for line, head in enumerate(problem.heads):
        length, quickest = problem.duration[:, line], problem.node_length[problem.nodes_on(line), line]
        # Without the triangle inequality, the quickest way to a job may be through another node.
        lead = np.minimum(direct[line], quickest.min(initial=NEVER) + least[:, line])
        opened = head.opens + (least[:, line] if problem.line_fixtures[line] else lead)
        start = np.maximum.reduce([head.free_at + lead, opened, problem.release])
        ends[length > 0, line] = (start + length)[length > 0]
    return ends


def only(problem: Problem, jobs: Sequence[int], fixtures: Sequence[int]) -> tuple[Problem, list[int]]:
    """These nodes alone, without crew rules, and what each is in `problem`.

    A node that is left out could have stood between two others and saved time, so each setup is cut to
    the quickest way through such nodes. Where no way is quicker, nothing is lost by leaving them out.
    """
    kept = {*jobs, *fixtures}
    through = np.full(len(problem.family_setup), NEVER, np.int64)
    heads = list(problem.heads)
    for node in set(range(problem.num_nodes)) - kept:
        family = problem.family[problem.node_state[node]]
        through[family] = min(through[family], *filter(None, problem.node_length[node]), NEVER)
        if not problem.nodes[node].is_work:  # A stop may change the line's state before the line opens.
            line = problem.fixture(node).line
            opens = problem.heads[line].opens - int(problem.family_setup.max())
            heads[line] = replace(heads[line], opens=max(0, opens))
    setups = problem.family_setup
    for family in np.flatnonzero(through < NEVER):
        setups = np.minimum(setups, setups[:, [family]] + through[family] + setups[[family], :])
    part, _ = problem.part(jobs, range(problem.num_lines))
    remaining = tuple(problem.fixture(node) for node in sorted(fixtures))
    part = replace(part, family_setup=setups, heads=tuple(heads), fixtures=remaining, resources=())
    return part, [*jobs, *sorted(fixtures)]
