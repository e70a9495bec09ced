"""When each node can run on each line. Every big-M of the model is worked out from these."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.problem import NEVER, Ints, Problem


@dataclass(frozen=True)
class TimeBounds:
    """`length`, `earliest_start` and `latest_start` are by node and line, and count where it `fits`."""

    length: Ints
    earliest_start: Ints
    latest_start: Ints
    fits: Bools

    @cached_property
    def first_start(self) -> Ints:
        return self._least(self.earliest_start)

    @cached_property
    def first_end(self) -> Ints:
        return self._least(self.earliest_start + self.length)

    @cached_property
    def last_start(self) -> Ints:
        return -self._least(-self.latest_start)

    @cached_property
    def last_end(self) -> Ints:
        return -self._least(-self.latest_start - self.length)

    def _least(self, table: Ints) -> Ints:
        least: Ints = table.min(axis=1, where=self.fits, initial=4 * NEVER)
        return least


def ready_times(problem: Problem) -> Ints:
    """When each node's setup may begin on each line."""
    free_at = np.array([head.free_at for head in problem.heads], np.int64)
    opens = np.maximum(free_at, [head.opens for head in problem.heads])
    return np.where(np.array([node.is_work for node in problem.nodes], bool)[:, None], opens, free_at)


def least_lateness(problem: Problem, first_end: Ints) -> Ints:
    """What each job adds to the lateness at the very least."""
    least: Ints = problem.weight * np.maximum(0, first_end[: problem.num_jobs] - problem.due)
    return least


def time_bounds(problem: Problem, most_lateness: int | None = None) -> TimeBounds:
    """They hold every solution that is timed as early as it can be and has at most this lateness."""
    jobs = problem.num_jobs
    length, fits = problem.node_length, problem.node_length > 0
    from_head = problem.setups_by_line(problem.head_state, problem.node_state).T
    least_setup, most_setup = _setups_into(problem)
    release = np.array([node.earliest for node in problem.nodes], np.int64)
    ready = ready_times(problem)
    earliest = np.maximum(release[:, None], ready + np.minimum(from_head, least_setup[:, None]))

    # After the line's last wait for a release, a fixture or its opening, it works without a break.
    waits = np.maximum(release[:, None], ready)
    work = length + np.maximum(from_head, most_setup[:, None])
    latest = (waits * fits).max(axis=0, initial=0) + (work * fits).sum(axis=0) - length
    latest = np.minimum(latest, np.array([node.latest for node in problem.nodes], np.int64)[:, None])
    if most_lateness is not None:
        least = least_lateness(problem, TimeBounds(length, earliest, latest, fits).first_end)
        spare = most_lateness - problem.fixed_lateness - least.sum() + least
        deadline = np.where(problem.weight > 0, problem.due + spare // problem.weight.clip(min=1), NEVER)
        latest[:jobs] = np.minimum(latest[:jobs], deadline[:, None] - length[:jobs])
    return TimeBounds(length, earliest, latest, fits & (earliest <= latest))


def _setups_into(problem: Problem) -> tuple[Ints, Ints]:
    """The shortest and the longest setup that another node can leave each node."""
    states = problem.node_state
    families = problem.family[states]
    table = problem.setup_tables[0][np.unique(families)]
    has_twin = np.bincount(states)[states] > 1
    shortest, longest = table.min(axis=0, initial=NEVER)[families], table.max(axis=0, initial=0)[families]
    return np.where(has_twin, 0, shortest), longest
