"""Which solutions a solver's model has to hold, and so which arcs it can do without."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.problem import Problem, Sequences, Solution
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
        return self.strength.outline and self.held is None and suits_outline(self.whole)

    @property
    def in_order(self) -> list[tuple[int, int, int]]:
        """A line, and two nodes of which the first must end before the second starts."""
        lines = enumerate(self.held.kept if self.held else ())
        return [(line, *pair) for line, nodes in lines for pair in pairwise(nodes)]

    def arcs(self, line: int) -> Bools:
        """By two nodes or the DEPOT: whether the second may come directly after the first."""
        jobs = self.whole.num_jobs
        allowed = ~np.eye(self.whole.num_nodes + 1, dtype=bool)
        allowed[DEPOT, DEPOT] = True
        if self.strength.dominance and self.held is None:
            allowed[:jobs, :jobs] &= ~goes_first(self.whole, line).T
        if self.held is not None:
            if kept := self.held.kept[line]:
                circuit = [DEPOT, *kept, DEPOT]
                allowed[np.ix_(circuit, circuit)] = False
                allowed[circuit[:-1], circuit[1:]] = True
            for before, after in self.held.joined:
                allowed[before] = allowed[:, after] = False
                allowed[before, after] = True
        if self.start is not None:
            for arc in pairwise(self.start.sequences[line]):
                allowed[arc] = True
        return allowed
