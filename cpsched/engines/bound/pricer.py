"""Finds a line's cheapest sequences at given prices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpsched.engines.bound.labels import LABEL, Level, grow
from cpsched.engines.bound.layout import Prices, Track
from cpsched.engines.bound.relaxed import Tables, fill, trace
from cpsched.engines.compiled import Records
from cpsched.engines.problem import Floats, Ints
from cpsched.engines.run import Budget
from cpsched.engines.timing import Column


@dataclass(frozen=True)
class Found:
    """Every sequence that costs less than `complete_below` is here, or one of its jobs that is no worse.

    `ends` are the finished labels, as indices into all `labels`; `masks` are their sets of jobs, and `nodes`
    says what a label's `index` is.
    """

    line: int
    nodes: Ints
    labels: Records
    ends: Ints
    masks: Ints
    complete_below: float

    @property
    def costs(self) -> Floats:
        costs: Floats = self.labels["cost"][self.ends]
        return costs

    @property
    def least(self) -> float:
        return float(self.costs.min(initial=math.inf))

    def cheapest(self, count: int) -> list[Column]:
        return self.columns(self.ends[np.argsort(self.costs, kind="stable")[:count]])

    def columns(self, at: Ints) -> list[Column]:
        figures = self.labels["lateness"][at].tolist(), self.labels["objective"][at].tolist()
        backwards = [np.full(len(at), -1)]
        while at.any():
            backwards.append(np.where(at > 0, self.nodes[self.labels["index"][at]], -1))
            at = self.labels["parent"][at]
        paths = (tuple(node for node in path if node >= 0) for path in np.array(backwards[::-1]).T.tolist())
        return [Column(self.line, *column) for column in zip(paths, *figures, strict=True)]


class Pricer:
    """`trace` and `search` read the tables that `relax` has just filled, which all lines share."""

    def __init__(self, line: int, track: Track, jobs: int, tables: Tables) -> None:
        self._line, self._track, self._jobs, self._tables = line, track, jobs, tables
        self._nodes = np.concatenate([track.jobs["node"], track.fixtures["node"], [-1]])

    @staticmethod
    def for_tracks(tracks: Sequence[Track], jobs: int) -> list["Pricer"]:
        states, by_family = len(tracks[0].family), (len(tracks[0].setups), 2)
        shape = 1 + max(len(t.fixtures) for t in tracks), 1 + max(t.steps for t in tracks), jobs + states
        scratch = np.zeros(states), np.zeros(jobs), np.zeros(by_family), np.zeros(by_family, np.int64)
        tables = Tables(np.zeros(shape), np.zeros(shape, np.int32), *scratch)
        return [Pricer(line, track, jobs, tables) for line, track in enumerate(tracks)]

    def relax(self, prices: Prices) -> float:
        """A lower bound on the cheapest sequence."""
        return fill(self._track, prices, self._tables)

    def trace(self, prices: Prices) -> tuple[Floats, Floats, float]:
        """The visits, entries and lateness of the relaxed sequence that gives that bound."""
        visits, entries = np.zeros(self._jobs), np.zeros(self._jobs)
        return visits, entries, trace(self._track, prices, self._tables, visits, entries)

    def search(
        self, prices: Prices, limit: float, width: int, budget: Budget, cheapest_only: bool = True
    ) -> Found:
        """True sequences that cost up to `limit`, following at most `width` of each length."""
        track, tables, words = self._track, self._tables, (self._jobs + 63) // 64
        root = np.zeros(1, LABEL)
        root["time"], root["state"], root["index"] = track.free_at, track.state, len(track.jobs)
        root["hope"] = -math.inf
        level, labels, ends, masks = Level(root, np.zeros((1, words), np.int64)), [], [], []
        lost, first = math.inf, 0
        while size := len(level.labels):
            labels.append(level.labels)
            costs = level.labels["cost"]
            finished = np.flatnonzero((level.labels["taken"] == len(track.fixtures)) & (costs <= limit))
            ends.append(first + finished)
            masks.append(level.masks[finished])
            if cheapest_only and len(finished):
                limit = float(costs[finished].min())
            if budget.over():
                lost = min(lost, level.labels["hope"].min())
                break
            room = min(size * (len(track.jobs) + 1), max(8 * width, 30_000))
            grown = Level(np.empty(room, LABEL), np.empty((room, words), np.int64))
            buckets = np.full(1 << (room // 2).bit_length(), -1, np.int64)
            count, no_room = grow(track, prices, tables.rest, tables.bonus, level, grown, buckets, limit)
            budget.spend(1e-4 + 3e-8 * size * len(track.jobs))
            hopes = np.ascontiguousarray(grown.labels["hope"][:count])
            cut = float(np.partition(hopes, width)[width]) if count > width else math.inf
            kept = np.flatnonzero((hopes <= cut) & (hopes < math.inf))
            kept = kept[np.argsort(hopes[kept], kind="stable")[:width]]
            level = Level(grown.labels.take(kept), grown.masks.take(kept, axis=0))
            level.labels["parent"] += first
            lost, first = min(lost, no_room, cut), first + size
        every = np.concatenate([part.view(np.int64) for part in labels]).view(LABEL)
        return Found(
            self._line, self._nodes, every, np.concatenate(ends), np.concatenate(masks), min(lost, limit)
        )
