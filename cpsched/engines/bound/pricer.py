"""Finds a line's cheapest sequences at given prices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpsched.engines.bound.labels import Label, Level, grow
from cpsched.engines.bound.layout import Prices, Track
from cpsched.engines.bound.relaxed import CostToGo, fill, trace
from cpsched.engines.compiled import Records, record_type, records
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
    labels: Records[Label]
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
    """`trace` and `search` read the table that `relax` has just filled, which all lines share."""

    def __init__(self, track: Track, jobs: int, to_go: CostToGo) -> None:
        self._track, self._jobs, self._to_go = track, jobs, to_go
        self._nodes = np.concatenate([track.jobs["node"], track.fixtures["node"], [-1]])

    @staticmethod
    def for_tracks(tracks: Sequence[Track], jobs: int) -> list["Pricer"]:
        states, by_family = max(len(t.family) for t in tracks), (max(len(t.setups) for t in tracks), 2)
        shape = 1 + max(len(t.fixtures) for t in tracks), 1 + max(t.ticks for t in tracks), jobs + states
        scratch = np.zeros(states), np.zeros(jobs), np.zeros(by_family), np.zeros(by_family, np.int64)
        to_go = CostToGo(np.zeros(shape), np.zeros(shape, np.int32), *scratch)
        return [Pricer(track, jobs, to_go) for track in tracks]

    def relax(self, prices: Prices) -> float:
        """A lower bound on the cheapest sequence."""
        return fill(self._track, prices, self._to_go)

    def trace(self, prices: Prices) -> tuple[Floats, Floats, float]:
        """The visits, entries and lateness of the relaxed sequence that gives that bound."""
        visits, entries = np.zeros(self._jobs), np.zeros(self._jobs)
        return visits, entries, trace(self._track, prices, self._to_go, visits, entries)

    def search(
        self, prices: Prices, limit: float, width: int, budget: Budget, cheapest_only: bool = True
    ) -> Found:
        """True sequences that cost up to `limit`, following at most `width` of each length."""
        track, words = self._track, (self._jobs + 63) // 64
        root = records(Label, 1, time=track.free_at, state=track.state, index=len(track.jobs), hope=-math.inf)
        level, ends, masks = Level(root, np.zeros((1, words), np.int64)), [], []
        labels: list[Any] = []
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
            level, dropped = self._grown(prices, level, limit, width)
            level.labels["parent"][:] += first
            budget.spend(1e-4 + 3e-8 * size * len(track.jobs))
            lost, first = min(lost, dropped), first + size
        every = np.concatenate([part.view(np.int64) for part in labels]).view(root.dtype)
        return Found(
            track.line, self._nodes, every, np.concatenate(ends), np.concatenate(masks), min(lost, limit)
        )

    def _grown(self, prices: Prices, level: Level, limit: float, width: int) -> tuple[Level, float]:
        """The `width` most hopeful labels with one more node, and the least hope among those dropped."""
        room = min(len(level.labels) * (len(self._track.jobs) + 1), max(8 * width, 30_000))
        labels: Any = np.empty(room + 1, record_type(Label))
        masks = np.empty((room, level.masks.shape[1]), np.int64)
        buckets = np.full(1 << (room // 2).bit_length(), -1, np.int64)
        count, no_room = grow(self._track, prices, self._to_go, level, Level(labels, masks), buckets, limit)
        hopes = np.ascontiguousarray(labels["hope"][:count])
        cut = float(np.partition(hopes, width)[width]) if count > width else math.inf
        kept = np.flatnonzero((hopes <= cut) & (hopes < math.inf))
        kept = kept[np.argsort(hopes[kept], kind="stable")[:width]]
        return Level(labels.take(kept), masks.take(kept, axis=0)), min(no_room, cut)
