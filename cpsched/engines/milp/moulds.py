"""Moulds of one copy: the nodes that have one take turns, and a run leaves no gap in its hold."""

from itertools import pairwise

import numpy as np

from cpsched.engines.linear import ABSENT, Linear, Term
from cpsched.engines.milp.open_clock import open_by
from cpsched.engines.milp.time_bounds import TimeBounds
from cpsched.engines.milp.turns import released, same_mould
from cpsched.engines.problem import Ints, Problem, Solution


class Holds:
    """Node j holds its mould from A(j) to its end. O(i, j), for i < j: node i has it first."""

    def __init__(self, linear: Linear, problem: Problem, times: TimeBounds) -> None:
        self._linear, self._problem, self._times = linear, problem, times
        self._shares = same_mould(problem, problem.node_state)
        self.nodes = np.flatnonzero(self._shares.diagonal())
        self._free_at = open_by(problem, [head.free_at for head in problem.heads])
        self._carries_on = same_mould(problem, problem.head_state)
        self._earliest = open_by(problem, released(problem))
        self._from = linear.continuous("A", self._shares.diagonal(), self._earliest, times.last_start)
        self._order = linear.whole("O", np.triu(self._shares, 1))

    def cover_setups(self, start: Ints, setups: list[tuple[Ints, Ints]]) -> None:
        """`setups` has the minutes before each of `nodes`."""
        terms: list[Term] = [(1, self._from[self.nodes]), (-1, start[self.nodes]), *setups]
        self._linear.rows("hold_setup", terms, upper=0)

    def cover_waits(self, end: Ints, arc: Ints, first: Ints) -> None:
        """A node that carries a mould on holds it from the end of what comes before."""
        before, after = np.nonzero(self._shares & (arc != ABSENT))
        big_m = (self._times.last_start[after] - self._times.first_end[before]).clip(min=0)
        terms: list[Term] = [(1, self._from[after]), (-1, end[before]), (big_m, arc[before, after])]
        self._linear.rows("hold_run", terms, upper=big_m)
        nodes, last = self.nodes, self._times.last_start[self.nodes]
        sooner = (last[:, None] - self._free_at) * self._carries_on.T[nodes]
        self._linear.rows("hold_mounted", [(1, self._from[nodes]), (sooner, first.T[nodes])], upper=last)

    def take_turns(self, end: Ints, arc: Ints) -> None:
        one, other = np.nonzero(self._order != ABSENT)
        order = self._order[one, other]
        # Whether `before` has the mould first is `given` + `sign` x O.
        for before, after, given, sign in (one, other, 0, 1), (other, one, 1, -1):
            big_m = (self._times.last_end[before] - self._earliest[after]).clip(min=0)
            terms: list[Term] = [(1, end[before]), (-1, self._from[after]), (sign * big_m, order)]
            self._linear.rows("one_copy", terms, upper=(1 - given) * big_m)
            self._linear.rows("run_in_turn", [(1, arc[before, after]), (-sign, order)], upper=given)

    def hint(self, solution: Solution) -> list[Term]:
        problem, begins = self._problem, list(solution.setup_start)
        for line, nodes in enumerate(solution.sequences):
            if nodes and self._carries_on[line, nodes[0]]:
                begins[nodes[0]] = problem.heads[line].free_at
            for before, after in pairwise(nodes):
                if self._shares[before, after]:
                    begins[after] = solution.end[before]
        ends = np.array(solution.end, np.int64)
        return [(open_by(problem, begins), self._from), (ends[:, None] < ends, self._order)]
