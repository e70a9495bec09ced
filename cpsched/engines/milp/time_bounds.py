"""When each node can run on each line. Every big-M of the model is worked out from these."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.problem import NEVER, Ints, Problem


@dataclass(frozen=True)
class Windows:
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


def setups(problem: Problem, sources: Ints, targets: Ints) -> Ints:
    """Minutes from each of these states to each of those."""
    minutes: Ints = problem.family_setup[np.ix_(problem.family[sources], problem.family[targets])]
    return np.where(sources[:, None] == targets, 0, minutes)


def head_setups(problem: Problem) -> Ints:
    """By line and node."""
    return setups(problem, np.array([head.state for head in problem.heads], np.int64), problem.node_state)


def ready_times(problem: Problem) -> Ints:
    """When each node's setup may begin on each line."""
    free_at = np.array([head.free_at for head in problem.heads], np.int64)
    opens = np.maximum(free_at, [head.opens for head in problem.heads])
    return np.where(np.array([node.is_work for node in problem.nodes], bool)[:, None], opens, free_at)


def least_lateness(problem: Problem, first_end: Ints) -> Ints:
    """What each job adds to the lateness at the very least."""
    least: Ints = problem.weight * np.maximum(0, first_end[: problem.num_jobs] - problem.due)
    return least


def windows(problem: Problem, most_lateness: int | None = None) -> Windows:
    """They hold every solution that is timed as early as it can be and has at most this lateness."""
    jobs = problem.num_jobs
    length = np.vstack([problem.duration, np.zeros((len(problem.fixtures), problem.num_lines), np.int64)])
    fits = length > 0
    for node, fixture in enumerate(problem.fixtures, jobs):
        length[node, fixture.line], fits[node, fixture.line] = fixture.length, True
    from_head, (least_setup, most_setup) = head_setups(problem).T, _setups_into(problem)
    release = np.array([*problem.release, *(fixture.earliest for fixture in problem.fixtures)], np.int64)
    ready = ready_times(problem)
    earliest = np.maximum(release[:, None], ready + np.minimum(from_head, least_setup[:, None]))

    # After the line's last wait for a release, a fixture or its opening, it works without a break.
    waits = np.maximum(release[:, None], ready)
    work = length + np.maximum(from_head, most_setup[:, None])
    latest = (waits * fits).max(axis=0, initial=0) + (work * fits).sum(axis=0) - length
    fixed = np.array([fixture.latest for fixture in problem.fixtures], np.int64)
    latest[jobs:] = np.minimum(latest[jobs:], fixed[:, None])
    if most_lateness is not None:
        least = least_lateness(problem, Windows(length, earliest, latest, fits).first_end)
        spare = most_lateness - problem.fixed_lateness - least.sum() + least
        deadline = np.where(problem.weight > 0, problem.due + spare // problem.weight.clip(min=1), NEVER)
        latest[:jobs] = np.minimum(latest[:jobs], deadline[:, None] - length[:jobs])
    return Windows(length, earliest, latest, fits & (earliest <= latest))


def _setups_into(problem: Problem) -> tuple[Ints, Ints]:
    """The shortest and the longest setup that another node can leave each node."""
    states = problem.node_state
    families = problem.family[states]
    table = problem.family_setup[np.unique(families)]
    has_twin = np.bincount(states)[states] > 1
    return np.where(has_twin, 0, table.min(axis=0, initial=NEVER)[families]), table.max(axis=0, initial=0)[
        families
    ]
