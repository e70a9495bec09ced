"""When each node can run on each line, in open minutes. Every big-M of the model is worked out from these."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.milp.open_clock import last_open_start, open_by, wall_ends
from cpsched.engines.milp.stops import Knots, stops_at_breaks
from cpsched.engines.milp.turns import released
from cpsched.engines.problem import NEVER, Ints, Problem


@dataclass(frozen=True)
class TimeBounds:
    """`length`, `earliest_start` and `latest_start` are by node and line, and count where it `fits`.

    For the `stops` that may meet closed time, the length is the least that they can take.
    """

    length: Ints
    earliest_start: Ints
    latest_start: Ints
    fits: Bools
    stops: dict[int, Knots]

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
        ends = -self._least(-self.latest_start - self.length)
        for node, knots in self.stops.items():
            ends[node] = knots.end[-1]
        return ends

    def _least(self, table: Ints) -> Ints:
        least: Ints = table.min(axis=1, where=self.fits, initial=4 * NEVER)
        return least


def ready_times(problem: Problem) -> Ints:
    """When each node's setup may begin on each line."""
    free_at = open_by(problem, [head.free_at for head in problem.heads])
    opens = np.maximum(free_at, open_by(problem, [head.opens for head in problem.heads]))
    return np.where(np.array([node.is_work for node in problem.nodes], bool)[:, None], opens, free_at)


def least_lateness(problem: Problem, first_end: Ints) -> Ints:
    """What each job adds to the lateness at the very least."""
    ends = wall_ends(problem, first_end[: problem.num_jobs])
    least: Ints = problem.weight * np.maximum(0, ends - problem.due)
    return least


def time_bounds(problem: Problem, most_lateness: int | None = None) -> TimeBounds:
    """They hold every solution that is timed as early as it can be and has at most this lateness."""
    jobs, stops = problem.num_jobs, stops_at_breaks(problem)
    length, fits = problem.node_length.copy(), problem.node_length > 0
    from_head = problem.setups_by_line(problem.head_state, problem.node_state).T
    least_setup, most_setup = _setups_into(problem)
    release = open_by(problem, np.maximum([node.earliest for node in problem.nodes], released(problem)))
    ready = ready_times(problem)
    earliest = np.maximum(release[:, None], ready + np.minimum(from_head, least_setup))

    # After the last wait for a release, a fixture, a line's opening or a head's mould, work goes on
    # without a break: on the node's own line, or with moulds on whichever line it waits for.
    waits = np.maximum(release[:, None], ready) * fits
    work = (length + np.maximum(from_head, most_setup)) * fits
    if problem.moulds:
        done = waits.max(initial=0) + work.max(axis=1, initial=0).sum()
    else:
        done = waits.max(axis=0, initial=0) + work.sum(axis=0)
    window = last_open_start(problem, np.array([node.latest for node in problem.nodes], np.int64))
    latest = np.minimum(done - length, window[:, None])
    for node, knots in stops.items():
        latest[node] = np.minimum(done - length[node], knots.start[-1])
        length[node] = fits[node] * (knots.end - knots.start).min()
    if problem.last_days:
        latest[:jobs] = np.minimum(
            latest[:jobs], open_by(problem, [*problem.last_days.closes]) - length[:jobs]
        )
    if most_lateness is not None:
        least = least_lateness(problem, TimeBounds(length, earliest, latest, fits, stops).first_end)
        spare = most_lateness - problem.fixed_lateness - least.sum() + least
        deadline = np.where(problem.weight > 0, problem.due + spare // problem.weight.clip(min=1), NEVER)
        latest[:jobs] = np.minimum(latest[:jobs], open_by(problem, deadline)[:, None] - length[:jobs])
    return TimeBounds(length, earliest, latest, fits & (earliest <= latest), stops)


def _setups_into(problem: Problem) -> tuple[Ints, Ints]:
    """By node and line, the shortest and the longest setup that another node can leave it."""
    states, own = problem.node_state, [head.table for head in problem.heads]
    families = problem.family[states]
    tables = problem.setup_tables[:, np.unique(families)]
    shortest = tables.min(axis=1, initial=NEVER)[own][:, families].T
    longest = tables.max(axis=1, initial=0)[own][:, families].T
    has_twin = np.bincount(states)[states] > 1
    return np.where(has_twin[:, None], 0, shortest), longest
