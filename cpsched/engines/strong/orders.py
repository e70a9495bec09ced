"""Which job of a stretch comes before which: the linear ordering model (Dyer and Wolsey, 1990).

It bounds each end as soon as some of the order is known, where a circuit says little until it is closed. So
it turns a good bound into a proof, but its size is the square of the jobs.
"""

import numpy as np

from cpsched.engines.linear import ABSENT, Linear, Term
from cpsched.engines.problem import Floats, Ints, Solution
from cpsched.engines.strong.stint import Stint


class Orders:
    """P(i, j): both jobs are within the stint, and i is somewhere `before` j. Jobs are the problem's."""

    def __init__(self, linear: Linear, stint: Stint, weight: Ints) -> None:
        self.stint, jobs, within = stint, stint.jobs, stint.within
        may_be = np.zeros((len(weight), len(weight)), bool)
        may_be[np.ix_(jobs, jobs)] = stint.soonest[:, None] + stint.minutes <= stint.last
        np.fill_diagonal(may_be, False)
        self.before = linear.whole(f"P_{stint.name}", may_be)
        own = self.before[np.ix_(jobs, jobs)]
        one, other = np.triu_indices(len(jobs), 1)
        either: list[Term] = [(1, own[one, other]), (1, own[other, one])]
        linear.rows("in_some_order", [*either, (-1, within[one]), (-1, within[other])], lower=-1)
        for job in one, other:
            linear.rows("both_within", [*either, (-1, within[job])], upper=0)
        waits = stint.minutes[:, None] * weight[jobs]
        linear.row(
            "ends_in_order",
            [(-1, stint.ends), (weight[jobs] * stint.counted_if_first, within), (waits, own)],
            upper=0,
        )
        self._waits = waits[own != ABSENT], own[own != ABSENT], weight[jobs] * stint.counted_if_first

    def ends_from(self, if_first: Ints) -> list[tuple[Ints, Ints]]:
        """For each of the problem's jobs: at most its end if it is within the stint, or else 0."""
        stint = self.stint
        own, minutes = np.zeros_like(stint.by_job), np.zeros_like(stint.by_job)
        own[stint.jobs], minutes[stint.jobs] = if_first, stint.minutes
        return [(own, stint.by_job), (np.broadcast_to(minutes, self.before.shape), self.before.T)]

    def hint(self, solution: Solution, values: Floats) -> None:
        """`values` has those of the stint, and gains the rest."""
        stint, (waits, columns, if_first) = self.stint, self._waits
        jobs = stint.jobs[values[stint.within] > 0]
        ends = np.array(solution.end)[jobs]
        values[self.before[np.ix_(jobs, jobs)][ends[:, None] < ends]] = 1
        values[stint.ends] = max(
            values[stint.ends], if_first @ values[stint.within] + waits @ values[columns]
        )
