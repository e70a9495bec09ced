"""Lays the lines out for `paths`, so that every true sequence is a way that costs no more.

Times are a line's open minutes, rounded down to a tick, and a way may wait. It leaves out the fixtures, which
only keep jobs from ending at certain times, and the jobs that end after the horizon or take less than a tick.
"""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from cpsched.engines.bound.paths import NOBODY, Arc, Network, PathJob
from cpsched.engines.compiled import records
from cpsched.engines.hours import start_of_each, worked_by_each
from cpsched.engines.problem import NEVER, Ints, Problem

Minutes = TypeVar("Minutes", int, Ints)

_MANY_FAMILIES = 20


@dataclass(frozen=True)
class Grid:
    """Without `by_family`, a job that changes state takes the least setup that any family has into it."""

    horizon: int
    tick: int
    by_family: bool = True


def sets_of_like_lines(problem: Problem) -> list[list[int]]:
    """The sets of lines that nothing tells apart."""
    sets: dict[object, list[int]] = {}
    for line, head in enumerate(problem.heads):
        start = head.free_at, head.opens, head.state, head.clock, head.table
        key = start, problem.line_fixtures[line], problem.duration[:, line].tobytes()
        sets.setdefault(key, []).append(line)
    return list(sets.values())


def like_lines(problem: Problem) -> dict[int, int]:
    """The first of each set, and how many they are."""
    return {lines[0]: len(lines) for lines in sets_of_like_lines(problem)}


class LineLayout:
    """`outside` is, by job, the least lateness that it has on this line if the way leaves it out."""

    def __init__(self, problem: Problem, line: int, grid: Grid) -> None:
        self._problem, self._line, self._grid = problem, line, grid
        self._time, head = problem.open_time(line), problem.heads[line]
        length, opens = problem.duration[:, line], max(head.free_at, head.opens)
        # A stop does not wait for the line to open, and may save a setup.
        self.origin = self._time.worked_by(head.free_at if problem.line_fixtures[line] else opens)
        self._soonest = worked_by_each(self._time, np.maximum(problem.release, opens)) + length
        is_kept = (length >= grid.tick) & (problem.weight > 0) & (problem.due < grid.horizon)
        ends = np.where(is_kept, grid.horizon, self._on_the_wall(self._soonest))
        self.outside: Ints = np.where(length > 0, problem.weight * np.maximum(0, ends - problem.due), NEVER)
        self._jobs = np.flatnonzero(is_kept)
        self._quickest_left_out = min(
            int(length[(length > 0) & ~is_kept].min(initial=NEVER)),
            *(self._open_minutes(node) for node in problem.line_fixtures[line]),
            NEVER,
        )
        self.ticks = 1 + max(0, self._tick_of(self._time.worked_by(grid.horizon)))
        self._lay_out_rows()

    @property
    def arcs(self) -> int:
        """At most; gaps count too."""
        return len(self._jobs) * (2 + len(self._families) + len(self._problem.line_fixtures[self._line]))

    @property
    def beam(self) -> int:
        """With many families, a way that is a typical setup behind the best is seldom of use. Else 0."""
        if len(self._families) < _MANY_FAMILIES:
            return 0
        return int(self._table[np.ix_(self._families, self._families)].mean())

    @property
    def steps(self) -> int:
        """The most that finding the cheapest way takes."""
        return self.ticks * (self.rows + len(self._jobs) * (2 + len(self._families)))

    def network(self, scale: int) -> Network:
        """Its costs are lateness times `scale`."""
        problem, jobs = self._problem, self._jobs
        lags = self._minutes_after_rows() // self._grid.tick
        order = np.argsort(lags, axis=1, kind="stable")
        lags = np.take_along_axis(lags, order, axis=1)
        rows = np.where(order > len(self._families), self._own_row[:, None], order)
        is_alone = np.bincount(self._row)[self._row] == 1
        only_job = np.full(self.rows, NOBODY, np.int64)
        only_job[self._row[is_alone]] = jobs[is_alone]
        usable = (lags < self.ticks) & (only_job[rows] != jobs[:, None])
        edges = np.cumsum([0, *usable.sum(axis=1)])
        path_jobs = records(
            PathJob,
            len(jobs),
            node=jobs,
            row=self._row,
            own_row=self._own_row,
            label=np.where(is_alone, NOBODY, jobs),
            arcs_from=edges[:-1],
            arcs_to=edges[1:],
            first=self._tick_of(self._soonest[jobs]),
            saving=-(-self._table.diagonal()[problem.family[problem.state[jobs]]] // self._grid.tick),
            weight=problem.weight[jobs] * scale,
            due=problem.due[jobs],
        )
        arcs = records(Arc, int(edges[-1]), lag=lags[usable], row=rows[usable], label=only_job[rows[usable]])
        minute = self._on_the_wall(self.origin + self._grid.tick * np.arange(self.ticks))
        return Network(path_jobs, arcs, self._gaps(), minute, self.rows)

    def _lay_out_rows(self) -> None:
        problem, state = self._problem, self._problem.state[self._jobs]
        family = problem.family[state]
        self._families, row = np.unique(family * self._grid.by_family, return_inverse=True)
        self._row = 1 + row
        # Only a state with several jobs can be stayed in.
        saves = self._table[family, family] > 0 if self._grid.by_family else self._table.any()
        has_own = (np.bincount(state)[state] > 1) & saves
        states, own_row = np.unique(state[has_own], return_inverse=True)
        self._own_row = self._row.copy()
        self._own_row[has_own] = 1 + len(self._families) + own_row
        self.rows = 1 + len(self._families) + len(states)

    @property
    def _table(self) -> Ints:
        table: Ints = self._problem.setup_tables[self._problem.heads[self._line].table]
        return table

    def _minutes_after_rows(self) -> Ints:
        """By job, until it ends: from the line's head, from each family, and from its own row."""
        problem, table, head = self._problem, self._table, self._problem.heads[self._line]
        state, into = problem.state[self._jobs], table.min(axis=0)
        family, sources = problem.family[state], [problem.family[head.state], *self._families]
        # Nodes that are left out may lie between two jobs, and be the quicker way.
        detour = table[sources].min(axis=1) + self._quickest_left_out + into[family, None]
        setups = np.minimum(table[np.ix_(sources, family)].T, detour)
        if not self._grid.by_family:
            setups[:, 1:] = into[family, None]
        setups[state == head.state, 0] = 0
        staying = np.where(self._own_row != self._row, 0, NEVER)
        minutes: Ints = np.column_stack([setups, staying]) + problem.duration[self._jobs, self._line, None]
        return minutes

    def _gaps(self) -> Ints:
        """A job ends in time for a fixture's latest start, or begins after its earliest end."""
        problem, line, time = self._problem, self._line, self._time
        state, length = problem.state[self._jobs], problem.duration[self._jobs, line]
        detour = length.min(initial=self._quickest_left_out)
        gaps = np.zeros((len(state), len(problem.line_fixtures[line]), 2), np.int64)
        for number, fixture in enumerate(map(problem.fixture, problem.line_fixtures[line])):
            own = np.array([fixture.state])
            before = np.minimum(problem.setups(line, state, own)[:, 0], detour)
            after = np.minimum(problem.setups(line, own, state)[0], detour)
            gaps[:, number, 0] = self._tick_of(time.worked_by(fixture.latest) - before)
            gaps[:, number, 1] = self._tick_of(time.worked_by(problem.ends_of(fixture)[0]) + after + length)
        return gaps

    def _open_minutes(self, node: int) -> int:
        """The least that a fixture takes. A stop may fall in closed time."""
        return self._problem.fixture(node).length * (
            self._problem.nodes[node].is_work or self._time.is_always
        )

    def _tick_of(self, worked: Minutes) -> Minutes:
        return (worked - self.origin) // self._grid.tick

    def _on_the_wall(self, worked: Ints) -> Ints:
        """When so many open minutes have passed."""
        return start_of_each(self._time, worked - 1) + 1
