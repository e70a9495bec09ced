"""The setups that no solution can avoid."""

import math

import numpy as np

from cpsched.engines.problem import NEVER, Floats, Ints, Problem
from cpsched.engines.stretches import Stretch, stretches_of

_MOST_FAMILIES_CLOSED = 400
_FAMILIES_TRIED, _DATES_TRIED = 4, 40


def least_entries(problem: Problem) -> Ints:
    """For each state, the shortest setup that leads into it from another."""
    sources = np.unique([*problem.node_state, *problem.head_state])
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


class SetupFloor:
    """Every reference is entered once, and every line must get from its head to each of its fixtures."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        at_hand = [*problem.head_state, *(fixture.state for fixture in problem.fixtures)]
        unavoidable = np.setdiff1d(problem.state, at_hand)
        entry = least_entries(problem)[unavoidable]
        # What is counted for entering a reference is taken off the ways that lead through it.
        counted = np.zeros(problem.num_families, np.int64)
        counted[problem.family[unavoidable]] = entry
        self._through = np.unique(problem.family[problem.node_state])
        self._onwards = shortest_setups(np.maximum(0, problem.least_setups - counted), self._through)
        self._stretches = [each for line in range(problem.num_lines) for each in stretches_of(problem, line)]
        self._legs = np.array([*map(self._leg, self._stretches)])
        self.minutes = int(entry.sum() + self._legs.sum())

    def further_minutes(self, latest: Ints, work: Floats, speed: Floats) -> int:
        """A family with more work due than the lines that start in it can do needs others to change over."""
        problem = self._problem
        times = list(map(problem.open_time, range(problem.num_lines)))
        spans = [(line, *map(times[line].worked_by, span)) for line, *span, _, _ in self._stretches]
        lines, starts, ends = np.array(spans).T
        family_of, most = problem.family[problem.state], 0
        for family in np.argsort(-np.bincount(family_of, work))[:_FAMILIES_TRIED].tolist():
            detours = np.array([self._by_way_of(family, stretch) for stretch in self._stretches]) - self._legs
            dates = np.unique(latest[family_of == family])
            for date in dates[:: 1 + len(dates) // _DATES_TRIED]:
                due = work[(family_of == family) & (latest <= date)].sum() * (1 - 1e-9)
                until = np.array([time.worked_by(int(date)) for time in times])
                room = speed[lines] * np.maximum(0, np.minimum(ends, until[lines]) - starts)
                most = max(most, _cheapest_cover(np.maximum(0, detours), room, due))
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
