"""First guesses at the jobs' prices: what each costs at its best time, if a line's minutes have a rent."""

import numpy as np

from cpsched.engines.hours import worked_by_each
from cpsched.engines.problem import Floats, Problem, Solution

_PERIODS, _HALVINGS, _SWEEPS = 100, 12, 40
_MOST_POURED = 1000


class Rents:
    """`minutes` is what each job takes on a typical line. Rents are by period, for a minute on the wall."""

    def __init__(self, problem: Problem, minutes: Floats, horizon: int) -> None:
        self._problem, self._minutes = problem, minutes
        self._edges = np.linspace(0, horizon, _PERIODS + 1)
        self._middles = (self._edges[1:] + self._edges[:-1]) / 2
        opens = [max(head.free_at, head.opens) for head in problem.heads]
        worked = sum(
            worked_by_each(problem.open_time(line), np.maximum(free, self._edges.astype(np.int64)))
            for line, free in enumerate(opens)
        )
        self._room = np.maximum(1e-9, np.diff(worked))
        wall = sum(max(0, horizon - free) for free in opens)
        self._span = minutes * max(1, wall) / max(1, self._room.sum())
        self._soonest = np.maximum(np.mean(opens), problem.release)

    def of_plan(self, best: Solution) -> Floats:
        """A minute delays the late jobs that come after it."""
        problem, ends = self._problem, np.array(best.end[: self._problem.num_jobs])
        late = ends > problem.due
        rents: Floats = (problem.weight[late] * (ends[late] > self._middles[:, None])).sum(axis=1)
        return rents / problem.num_lines

    def of_fluid(self) -> Floats:
        """Jobs are poured into the periods, or past them all, by Sinkhorn's scaling with ever less blur."""
        problem, some = self._problem, slice(None, None, 1 + (self._problem.num_jobs - 1) // _MOST_POURED)
        sizes = self._minutes[some] * self._minutes.sum() / self._minutes[some].sum()
        span, times = self._span[some, None], np.append(self._middles, self._edges[-1])
        ratios = problem.weight[some, None] / span
        costs = ratios * np.maximum(0, times + span / 2 - problem.due[some, None])
        costs[:, :-1][self._edges[1:] < problem.release[some, None]] = np.inf
        rents, blur = (
            np.zeros(len(times)),
            1e-9 + np.median(problem.weight[problem.weight > 0]) / np.median(span) * times[-1] / 4,
        )
        for _ in range(_HALVINGS):
            total = costs + rents
            shares = np.exp((total.min(axis=1, keepdims=True) - total) / blur)
            scales, free = np.ones(len(times)), np.exp(np.minimum(rents / blur, 50))
            for _ in range(_SWEEPS):
                poured = np.einsum("jk,j", shares, sizes / np.einsum("jk,k", shares, scales))
                scales[:-1] = np.minimum(self._room / (poured[:-1] + 1e-100), free[:-1])
            rents, blur = rents - blur * np.log(scales), blur / 2
        return rents[:-1]

    def prices(self, rents: Floats, tick: int) -> Floats:
        """A job pays for the least that it takes on this grid, or a way would gain by repeating it."""
        problem, edges, able = self._problem, self._edges, self._problem.duration > 0
        pace = problem.duration.sum(axis=0) / np.maximum(1, (able * self._minutes[:, None]).sum(axis=0))
        taken = np.where(able, problem.duration // tick * tick / np.maximum(pace, 1e-9), np.inf).min(axis=1)
        span = self._span * taken / self._minutes
        paid = np.cumsum([0, *(rents * np.diff(edges))])
        starts = np.vstack([np.tile(edges[:, None], len(span)), np.minimum(problem.due - span, edges[-1])])
        starts = np.maximum(starts, self._soonest)
        rent = np.interp(starts + span, edges, paid) - np.interp(starts, edges, paid)
        prices: Floats = (rent + problem.weight * np.maximum(0, starts + span - problem.due)).min(axis=0)
        return prices
