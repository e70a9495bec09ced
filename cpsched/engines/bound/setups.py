"""The setups that no solution can avoid."""

import math
from typing import NamedTuple

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.memory import once_per_problem
from cpsched.engines.problem import NEVER, Floats, Ints, Problem
from cpsched.engines.stretches import Stretch, stretches_of

_MOST_FAMILIES_CLOSED = 400
_FAMILIES_TRIED, _DATES_TRIED, _DATES_OF_A_STATE = 4, 40, 8
_MOST_PAIRS = 100_000
"""Of a state and a stretch. With more, each state is entered once."""


@once_per_problem
def least_entries(problem: Problem) -> Ints:
    """For each state, the shortest setup that leads into it from another."""
    sources = np.union1d(problem.node_state, problem.head_state)
    count = np.bincount(problem.family[sources], minlength=problem.num_families)
    others = count[:, None] - np.eye(len(count), dtype=np.int64) > 0
    least: Ints = np.where(others, problem.least_setups, NEVER).min(axis=0)[problem.family]
    return np.where(least < NEVER, least, 0)


def shortest_setups(table: Ints, through: Ints) -> Ints:
    """Setups between families, where a line may pass through these ones on its way."""
    if len(through) > _MOST_FAMILIES_CLOSED:
        out_and_in: Ints = table.min(axis=1)[:, None] + table.min(axis=0)
        return np.minimum(table, out_and_in)
    for family in through:
        table = np.minimum(table, table[:, family, None] + table[family])
    return table


class Workload(NamedTuple):
    """Each job must end by `latest`, and takes no less than its `work` over the line's `speed`."""

    latest: Ints
    work: Floats
    speed: Floats


class SetupFloor:
    """Every reference is entered, and every line must get from its head to each of its fixtures.

    With a `workload`, what is due may need more lines than that.
    """

    def __init__(self, problem: Problem, workload: Workload | None = None) -> None:
        self._problem = problem
        self._stretches = [each for line in range(problem.num_lines) for each in stretches_of(problem, line)]
        self._times = list(map(problem.open_time, range(problem.num_lines)))
        spans = [(line, *map(self._times[line].worked_by, span)) for line, *span, _, _ in self._stretches]
        self._lines, self._starts, self._ends = np.array(spans, np.int64).reshape(-1, 3).T
        self._through = np.unique(problem.family[problem.node_state])
        entries = np.zeros(len(problem.family), np.int64)
        entries[problem.state] = 1
        entries[[*problem.head_state, *(fixture.state for fixture in problem.fixtures)]] = 0
        if workload and len(entries) * len(self._stretches) <= _MOST_PAIRS:
            for state in np.unique(problem.state).tolist():
                entries[state] = max(entries[state], self._entries_into(state, workload))
        entry = least_entries(problem)
        # What is counted for entering a reference is taken off the ways that lead through it.
        counted = np.zeros(problem.num_families, np.int64)
        counted[problem.family[entries > 0]] = entry[entries > 0]
        self._onwards = shortest_setups(np.maximum(0, problem.least_setups - counted), self._through)
        self._legs = np.array([*map(self._leg, self._stretches)])
        self.minutes = int(entry @ entries + self._legs.sum()) + (
            self._for_families(workload) if workload else 0
        )

    def _entries_into(self, state: int, workload: Workload) -> int:
        """A stretch that begins or ends in the state has no need of one."""
        problem, jobs = self._problem, self._problem.state == state
        fixed = {fixture.line for fixture in problem.fixtures if fixture.state == state}
        is_free = [
            state in (source, target)
            or (source is None and (line in fixed or problem.heads[line].state == state))
            for line, _, _, source, target in self._stretches
        ]
        able = problem.duration[jobs].any(axis=0)[self._lines]
        return self._cheapest_room(jobs, 1 - np.array(is_free, np.int64), workload, able, _DATES_OF_A_STATE)

    def _for_families(self, workload: Workload) -> int:
        """A family with more work due than the lines that start in it can do needs others to change over."""
        family_of, most = self._problem.family[self._problem.state], 0
        for family in np.argsort(-np.bincount(family_of, workload.work))[:_FAMILIES_TRIED].tolist():
            detours = np.array([self._by_way_of(family, stretch) for stretch in self._stretches]) - self._legs
            cost = self._cheapest_room(
                family_of == family, np.maximum(0, detours), workload, True, _DATES_TRIED
            )
            most = max(most, cost)
        return most

    def _cheapest_room(
        self, jobs: Bools, costs: Ints, workload: Workload, able: Bools | bool, most_dates: int
    ) -> int:
        """A bound on the costs of stretches that have room for these jobs by their dates."""
        latest, work, most = workload.latest[jobs], workload.work[jobs], 0
        dates = np.unique(latest)
        for date in dates[:: -(1 + len(dates) // most_dates)].tolist():
            until = np.array([time.worked_by(date) for time in self._times])[self._lines]
            room = (
                able
                * workload.speed[self._lines]
                * np.maximum(0, np.minimum(self._ends, until) - self._starts)
            )
            most = max(most, _cheapest_cover(costs, room, work[latest <= date].sum() * (1 - 1e-9)))
        return most

    def _leg(self, stretch: Stretch) -> int:
        """Where fixtures may change places, there is at least the way to one of them."""
        problem, (line, _, _, source, target) = self._problem, stretch
        if source is None:
            source, target = problem.heads[line].state, problem.fixture(problem.line_fixtures[line][0]).state
        return 0 if target is None or target == source else self._way(self._problem.family[source], target)

    def _way(self, family: int, target: int) -> int:
        into = self._problem.least_setups[:, self._problem.family[target]]
        return int(min(into[family], (self._onwards[family] + into)[self._through].min()))

    def _by_way_of(self, family: int, stretch: Stretch) -> int:
        if stretch.source is None:  # Any detour may have been counted in its leg.
            return 0
        families, target = self._problem.family, stretch.target
        there = 0 if families[stretch.source] == family else self._onwards[families[stretch.source], family]
        return int(there) + (0 if target is None or families[target] == family else self._way(family, target))


def _cheapest_cover(costs: Ints, sizes: Floats, needed: float) -> int:
    """A bound on the cost of items whose sizes reach what is needed: by fractions, or by their number."""
    needed -= sizes[costs == 0].sum()
    paid = (costs > 0) & (sizes > 0)
    if needed <= 0 or not paid.any():
        return 0
    costs, sizes = costs[paid], sizes[paid]
    order = np.argsort(costs / sizes)
    by_fractions = np.interp(needed, np.cumsum([0, *sizes[order]]), np.cumsum([0, *costs[order]]))
    count = 1 + int(np.searchsorted(np.cumsum(np.sort(sizes)[::-1]), needed))
    return max(math.ceil(by_fractions * (1 - 1e-9)), int(np.sort(costs)[:count].sum()))
