"""Which nodes take turns with a mould of one copy, and their exact times once the turns are known."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.problem import Floats, Ints, Problem, Solution
from cpsched.engines.resources import NO_MOULD
from cpsched.engines.timing import timed


def same_mould(problem: Problem, states: Ints) -> Bools:
    """For each of these states and each node."""
    moulds = problem.mould_of[problem.node_state]
    same: Bools = (problem.mould_of[states, None] == moulds) & (moulds != NO_MOULD)
    return same


def released(problem: Problem) -> Ints:
    """By node, when the heads have done with its mould, on the wall clock."""
    free_at = np.array([head.free_at for head in problem.heads], np.int64)
    last: Ints = (free_at[:, None] * same_mould(problem, problem.head_state)).max(axis=0, initial=0)
    return last


def may_be_first(problem: Problem) -> Bools:
    """By line and node. A first node carries on the line's mould, which another head may still hold."""
    free_at = np.array([head.free_at for head in problem.heads], np.int64)
    return ~same_mould(problem, problem.head_state) | (free_at[:, None] >= released(problem))


def timed_in_turn(
    problem: Problem, sequences: Sequence[Sequence[int]], ends: Ints | Floats
) -> Solution | None:
    """As early as can be, with each mould going round in the order of these ends. None if a rule breaks."""
    moulds, waits = problem.mould_of[problem.node_state], released(problem)
    order = np.lexsort((ends, moulds)).tolist()
    turns = [(one, other) for one, other in pairwise(order) if moulds[one] == moulds[other] != NO_MOULD]
    follows = {pair for sequence in sequences for pair in pairwise(sequence)}
    before, after = np.array([turn for turn in turns if turn not in follows], np.int64).reshape(-1, 2).T
    for _ in range(len(before) + 1):  # Each round settles one more handover, unless they wait in a circle.
        if (solution := timed(problem, sequences, waits.tolist())) is None:
            break
        handed_over = np.array(solution.end, np.int64)[before]
        if (handed_over <= waits[after]).all():
            return solution if problem.fits_resources(solution) else None
        waits[after] = np.maximum(waits[after], handed_over)
    return None
