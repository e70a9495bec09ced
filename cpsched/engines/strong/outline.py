"""A solution in outline: which jobs run in which stretch, in no order, and what that must cost at least.

Alone it is a relaxation with a good linear bound. Tied to a model of step 2, it is redundant there.
"""

import numpy as np

from cpsched.engines.linear import ABSENT, Linear, Term
from cpsched.engines.problem import Floats, Ints, Problem, Solution
from cpsched.engines.stretches import stretches_of
from cpsched.engines.strong.orders import Orders
from cpsched.engines.strong.stint import Detail, Stint
from cpsched.engines.strong.tolls import Tolls, tolls_of
from cpsched.engines.timing import horizon

_DETAILS = {
    1500: Detail(job_by_job=True, dates=12, bands=6, tangents=20),
    5000: Detail(job_by_job=False, dates=4, bands=5, tangents=10),
    30_000: Detail(job_by_job=False, dates=2, bands=2, tangents=5),
}
"""By the most pairs of a job and a stretch. A bound is worth nothing until its linear programme is solved."""
_MOST_STATES = 500
_MOST_ORDERED_JOBS, _MOST_ORDERED_PAIRS = 100, 1500
_LARGEST_COST = 2**40  # Squares of sums, scaled, are then still exact as floats.


def _choices(problem: Problem) -> int:
    stretches = np.array([1 + len(fixtures) for fixtures in problem.line_fixtures])
    return int((problem.duration > 0).sum(axis=0) @ stretches)


def suits_outline(problem: Problem) -> bool:
    if not 0 < _choices(problem) <= max(_DETAILS) or len(np.unique(problem.state)) > _MOST_STATES:
        return False
    longest = max(horizon(problem), int(problem.duration.max(axis=1).sum()))
    return max(1, int(problem.weight.sum())) * longest < _LARGEST_COST


class Outline:
    """Rows on the columns `on`, by job and line, for solutions in which each job ends by `latest`.

    `ends` is at most what the jobs' ends add to the objective, and `setup_costs` at most what setups add.
    A small outline may have `orders` too.
    """

    def __init__(self, linear: Linear, problem: Problem, on: Ints, latest: Ints, with_orders: bool) -> None:
        self._problem, self._on = problem, on
        tolls: dict[tuple[int, bytes], Tolls] = {}
        detail = next(detail for most, detail in _DETAILS.items() if _choices(problem) <= most)
        self.stints: list[Stint] = []
        for line, head in enumerate(problem.heads):
            states = np.unique([head.state, *problem.node_state[problem.nodes_on(line)]])
            if (kind := (head.table, states.tobytes())) not in tolls:
                tolls[kind] = tolls_of(problem, line, states)
            jobs = np.flatnonzero(on[:, line] != ABSENT)
            own = [
                Stint(linear, problem, stretch, f"{line}_{number}", jobs, latest, tolls[kind], detail)
                for number, stretch in enumerate(stretches_of(problem, line))
            ]
            within = [(1, stint.by_job[jobs]) for stint in own]
            linear.rows("one_stretch", [(-1, on[jobs, line]), *within], 0, 0)
            self.stints += own
        pairs = sum(len(stint.jobs) ** 2 for stint in self.stints)
        is_small = problem.num_jobs <= _MOST_ORDERED_JOBS and pairs <= _MOST_ORDERED_PAIRS
        self.orders = [
            Orders(linear, stint, problem.weight) for stint in self.stints if with_orders and is_small
        ]
        self.ends: list[Term] = [(1, stint.ends) for stint in self.stints]
        self.setup_costs: list[Term] = [
            (problem.setup_price(stint.stretch.line), stint.setups) for stint in self.stints
        ]

    def hint(self, solution: Solution, values: Floats) -> None:
        """Sets the values of its own columns, and of `on`."""
        stints = iter(self.stints)
        for line, nodes in enumerate(solution.sequences):
            stint = next(stints)
            for node in nodes:
                if node < self._problem.num_jobs:
                    values[[self._on[node, line], stint.by_job[node]]] = 1
                elif stint.stretch.target is not None:
                    stint = next(stints)
        for stint in self.stints:
            stint.hint(values)
        for orders in self.orders:
            orders.hint(solution, values)
