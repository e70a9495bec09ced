"""The minutes and the cost of the setup on each arc, which may depend on the line."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cpsched.engines.linear import ABSENT, Bools, Linear, Term
from cpsched.engines.problem import NEVER, Ints, Problem, Solution


def kinds_of_line(problem: Problem) -> list[list[int]]:
    """The lines whose setups take the same minutes at the same price."""
    kinds: dict[tuple[int, int], list[int]] = {}
    for line, head in enumerate(problem.heads):
        kinds.setdefault((head.table, problem.setup_price(line)), []).append(line)
    return list(kinds.values())


class ArcSetups:
    """`least` is an arc's minutes on the quickest line that fits both its nodes.

    Where those lines differ, K(l, i, j) is the part of X(i, j) that lies on the lines of line l's kind.
    """

    def __init__(self, linear: Linear, problem: Problem, fits: Bools, arc: Ints, on: Ints) -> None:
        self._arc, self._kinds = arc, kinds_of_line(problem)
        states, firsts = problem.node_state, [lines[0] for lines in self._kinds]
        minutes = np.array([problem.setups(line, states, states) for line in firsts])
        costs = minutes * np.array([problem.setup_price(line) for line in firsts])[:, None, None]
        may_be = np.array([(arc != ABSENT) & (fits[:, lines] @ fits[:, lines].T) for lines in self._kinds])
        self.least: Ints = minutes.min(axis=0, where=may_be, initial=NEVER)
        self._least_cost: Ints = costs.min(axis=0, where=may_be, initial=np.iinfo(np.int64).max)
        self._more, self._more_cost = (minutes - self.least) * may_be, (costs - self._least_cost) * may_be
        differs = (self._more + self._more_cost).any(axis=0)
        self._parts: list[Ints] = []
        if not differs.any():
            return
        for lines, where in zip(self._kinds, may_be & differs, strict=True):
            self._parts.append(part := linear.continuous(f"K_{lines[0]}", where, 0, 1))
            nodes = np.flatnonzero(where.any(axis=0))
            linear.rows("arc_on_kind", [(1, part.T[nodes]), (-1, on[nodes][:, lines])], upper=0)
        linear.rows("one_kind", [(-1, arc[differs]), *((1, part[differs]) for part in self._parts)], 0, 0)

    def beyond_least(self, before: Ints, after: Ints) -> list[tuple[Ints, Ints]]:
        """The further minutes on each of these arcs, or 0 if it is not taken."""
        return [(self._more[k][before, after], part[before, after]) for k, part in enumerate(self._parts)]

    def minutes_into(self, nodes: Ints) -> list[tuple[Ints, Ints]]:
        """The minutes of each of these nodes' setup, or 0 if it is first on its line."""
        tables = [(self.least, self._arc), *zip(self._more, self._parts, strict=False)]
        return [(minutes.T[nodes], columns.T[nodes]) for minutes, columns in tables]

    def minutes_by_lines(self, nodes: Ints) -> Iterator[tuple[list[int], list[Term]]]:
        """All lines, and each kind: minutes of these nodes' setups that are sure to be spent on them."""
        yield [line for lines in self._kinds for line in lines], [*self.minutes_into(nodes)]
        for lines, more, part in zip(self._kinds, self._more, self._parts, strict=False):
            yield lines, [((self.least + more)[:, nodes], part[:, nodes])]

    def costs(self) -> list[Term]:
        return [(self._least_cost, self._arc), *zip(self._more_cost, self._parts, strict=False)]

    def hint(self, solution: Solution) -> Term:
        taken = [
            part[pair]
            for part, lines in zip(self._parts, self._kinds, strict=False)
            for line in lines
            for pair in pairwise(solution.sequences[line])
        ]
        return 1, np.array(taken, np.int64)
