"""Which solutions a solver's model has to hold, and so which arcs it can do without."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.problem import Ints, Problem, Sequences, Solution
from cpsched.engines.strong.dominance import goes_first
from cpsched.engines.strong.outline import suits_outline
from cpsched.engines.strong.strength import BASIC, Strength
from cpsched.engines.strong.windows import narrowed

DEPOT = -1
"""Where a line's sequence starts and ends."""


@dataclass(frozen=True)
class Held:
    """Each line's `kept` nodes stay in order, but others may come between. `joined` pairs stay together."""

    kept: Sequences
    joined: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class Scope:
    """Solutions with at most this `lateness` that keep to what is `held`: a best one, and `start`."""

    whole: Problem
    lateness: int | None = None
    start: Solution | None = None
    strength: Strength = BASIC
    held: Held | None = None

    @cached_property
    def problem(self) -> Problem:
        """What to model. Its solutions are the whole's."""
        return narrowed(self.whole, self.lateness) if self.strength.windows else self.whole

    @property
    def has_outline(self) -> bool:
        is_whole_flow = self.held is None and not self.whole.objective_is_makespan
        return self.strength.outline and is_whole_flow and suits_outline(self.whole)

    @property
    def in_order(self) -> list[tuple[int, int, int]]:
        """A line, and two nodes of which the first must end before the second starts."""
        lines = enumerate(self.held.kept if self.held else ())
        return [(line, *pair) for line, nodes in lines for pair in pairwise(nodes)]

    def arcs(self, line: int, nodes: Sequence[int]) -> Bools:
        """By two of these nodes, and then the DEPOT: whether the second may directly follow the first."""
        among = np.array([*nodes, DEPOT])
        allowed: Bools = among[:, None] != among
        if self.held is not None:
            kept = [DEPOT, *self.held.kept[line], DEPOT]
            is_kept = np.isin(among, kept)
            allowed &= ~(is_kept[:, None] & is_kept) | _among(pairwise(kept), among)
            joined = _among(self.held.joined, among)
            allowed &= joined | ~(joined.any(axis=1, keepdims=True) | joined.any(axis=0))
        elif self.strength.dominance:
            jobs = np.flatnonzero((among != DEPOT) & (among < self.whole.num_jobs))
            allowed[np.ix_(jobs, jobs)] &= ~goes_first(self.whole, line, among[jobs]).T
            if self.start is not None:
                allowed |= _among(pairwise(self.start.sequences[line]), among)
        return allowed


def _among(arcs: Iterable[tuple[int, int]], nodes: Ints) -> Bools:
    place = {node: number for number, node in enumerate(nodes.tolist())}
    marked = np.zeros((len(nodes), len(nodes)), bool)
    for before, after in arcs:
        if before in place and after in place:
            marked[place[before], place[after]] = True
    return marked
