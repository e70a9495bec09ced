"""Smaller problems that are never harder to finish on time, so that what is late in them is late."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cpsched.engines.problem import NEVER, Ints, Problem


def least_setups(problem: Problem) -> Ints:
    """By job and line, the least setup before the first job of its state there."""
    states = np.unique([*problem.node_state, *(head.state for head in problem.heads)])
    between = problem.family_setup[np.ix_(problem.family[states], problem.family[problem.state])]
    between = np.where(states[:, None] == problem.state, NEVER, between).min(axis=0, initial=NEVER)
    least = np.repeat(between[:, None], problem.num_lines, axis=1)
    for line, head in enumerate(problem.heads):
        given = [head.state, *(problem.fixture(node).state for node in problem.line_fixtures[line])]
        least[np.isin(problem.state, given), line] = 0
    return least


def earliest_ends(problem: Problem) -> Ints:
    """By job and line, a time before which it cannot end there; NEVER where it may not run."""
    least = least_setups(problem)
    ends = np.full(problem.duration.shape, NEVER, np.int64)
    for line, head in enumerate(problem.heads):
        length = problem.duration[:, line]
        fixtures = [problem.fixture(node).length for node in problem.line_fixtures[line]]
        direct = np.array([problem.setup(head.state, state) for state in problem.state], np.int64)
        # Without the triangle inequality, the quickest way to a job may be through another node.
        lead = np.minimum(direct, min([NEVER, *length[length > 0], *fixtures]) + least[:, line])
        opened = head.opens + (least[:, line] if fixtures else lead)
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
        lengths = [problem.length(node, line) for line in range(problem.num_lines)]
        through[family] = min(through[family], *filter(None, lengths), NEVER)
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
