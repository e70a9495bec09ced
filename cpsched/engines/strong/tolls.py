"""Setups as tolls for entering groups of states, such as a reference, a mould or a tone."""

from typing import NamedTuple

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.problem import NEVER, Ints, Problem

_MOST_LEVELS = 6


class Tolls(NamedTuple):
    """No setup is shorter than the `minutes` of the groups that it enters. `members` is by group, state."""

    members: Bools
    minutes: Ints


def tolls_of(problem: Problem, line: int, states: Ints) -> Tolls:
    """The duals of Edmonds's (1967) arborescence, which find the groups of these states in any setups.

    Each group takes the least that is left of the ways into it. Groups then reach each other for nothing,
    and join.
    """
    left, together = problem.setups(line, states, states), np.eye(len(states), dtype=bool)
    members, minutes = [together[:0]], [np.zeros(0, np.int64)]
    for _ in range(_MOST_LEVELS):
        if together.all():
            break
        into = np.where(together, NEVER, left).min(axis=0)
        toll = np.where(together, into, NEVER).min(axis=1)
        left = np.where(together, 0, left - toll)
        leaders = np.unique(together.argmax(axis=1)[toll > 0])
        members.append(together[leaders])
        minutes.append(toll[leaders])
        reached = _reached(left == 0)
        together = reached & reached.T
    by_state = np.zeros((sum(map(len, minutes)), len(problem.family)), bool)
    by_state[:, states] = np.vstack(members)
    return Tolls(by_state, np.concatenate(minutes))


def _reached(steps: Bools) -> Bools:
    while True:
        paths = steps.astype(np.float32)
        further: Bools = paths @ paths > 0
        if (further == steps).all():
            return steps
        steps = further
