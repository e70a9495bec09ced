"""A list of every sequence near the bound, and the cuts that shorten it to what CP-SAT can take."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cpsched.engines.bound.generation import Generation
from cpsched.engines.bound.master import Master
from cpsched.engines.bound.pricer import Found
from cpsched.engines.compiled import records
from cpsched.engines.problem import Floats, Ints
from cpsched.engines.run import Budget
from cpsched.engines.timing import Column, columns_of

_FEW_ENOUGH, _PROMISING = 1000, 2000
_CUTS_PER_ROUND, _MOST_CUTS = 40, 400


class _Entry:
    line: int
    label: int  # Among those found for the line.
    cost: int  # Its lateness or its objective, as the goal is.
    lateness: int
    excess: float  # What it costs above its line's bound.


class Pool:
    """Holds each set of jobs whose best sequence costs less than `reach` above its line's bound."""

    def __init__(self, generation: Generation, lines: Sequence[Found], most: int) -> None:
        self._generation, self._goal, self._lines = generation, generation.goal, lines
        entries, masks = [], []
        for found, least in zip(lines, generation.line_bounds, strict=True):
            labels = found.labels[found.ends]
            order = np.lexsort((labels["objective"], labels["lateness"], *found.masks.T))
            best = order[np.diff(found.masks[order], axis=0, prepend=~found.masks[order[:1]]).any(axis=1)]
            entry = records(_Entry, len(best), line=found.line, label=found.ends[best])
            entry["excess"], entry["lateness"] = labels["cost"][best] - least, labels["lateness"][best]
            entry["cost"] = labels["lateness" if self._goal.of_lateness else "objective"][best]
            entries.append(entry)
            masks.append(found.masks[best])
        every = np.concatenate(entries)
        self.reach = min(
            found.complete_below - least for found, least in zip(lines, generation.line_bounds, strict=True)
        )
        if len(every) > most:
            self.reach = min(self.reach, float(np.partition(every["excess"], most)[most]))
        near = every["excess"] < self.reach
        words = np.concatenate(masks)[near].astype("<i8")
        bits = np.unpackbits(words.view(np.uint8), axis=1, bitorder="little")
        self._entries = every[near]
        self._promising = every[:0]
        self._holds = np.ascontiguousarray(bits[:, : self._goal.problem.num_jobs].T)
        self._cuts: Ints = np.zeros((0, 3), np.int64)

    def __len__(self) -> int:
        return len(self._entries)

    def columns(self) -> list[Column]:
        return self._as_columns(self._entries)

    def promising(self) -> list[Column]:
        """The cheapest sequences at the latest prices, whether or not they have been dropped."""
        return self._as_columns(self._promising)

    def _as_columns(self, entries: NDArray[np.void]) -> list[Column]:
        lines, labels = entries["line"], entries["label"]
        return [column for found in self._lines for column in found.columns(labels[lines == found.line])]

    def narrow(self, at_most: int, budget: Budget) -> int:
        """Drop sequences that no solution up to `at_most` can use, and return a bound up to `at_most` + 1.

        Of any three jobs, only one line can do two (Jepsen and others, 2008): the linear programme does not
        know that until it is told.
        """
        bound, stalled, basis = 0, 0, np.argsort(self._entries["excess"], kind="stable")[:200]
        while len(self) > _FEW_ENOUGH and len(self._cuts) <= _MOST_CUTS and stalled < 3 and not budget.over():
            if len(np.unique(self._entries["line"])) < len(self._lines):
                return at_most + 1
            solved = self._solve(basis, budget)
            if solved is None:
                break
            value, excess, used, mix = solved
            proved = self._generation.proved(value)
            if proved > at_most:
                return at_most + 1
            stalled = stalled + 1 if proved - bound < 0.01 * (at_most - bound) else 0
            bound = max(bound, proved)
            if len(self) >= _PROMISING:
                self._promising = self._entries[np.argsort(excess, kind="stable")[:_PROMISING]]
            cuts = _violated_cuts(self._holds[:, used], mix)
            useful = value + excess <= at_most - self._goal.fixed + 2 * self._generation.rounding
            self._entries, self._holds = self._entries[useful], self._holds[:, useful]
            self._cuts = np.concatenate([self._cuts, cuts])
            basis = np.argsort(excess[useful], kind="stable")[:400]
            if not len(cuts):
                break
        return bound

    def _use(self, holds: NDArray[np.uint8], lateness: Ints) -> Floats:
        """Rows by columns: the visits, and, negated, the lateness and the cuts."""
        return np.vstack([holds, -lateness, -1.0 * (holds[self._cuts].sum(axis=1) >= 2)])

    def _solve(self, basis: Ints, budget: Budget) -> tuple[float, Floats, Ints, Floats] | None:
        """The bound, each sequence's cost above it, and the sequences in the master with how much of each."""
        goal, entries, jobs = self._goal, self._entries, len(self._holds)
        allowed = 0 if goal.of_lateness else goal.allowed_lateness
        demand = np.concatenate([np.ones(jobs), [-allowed], -np.ones(len(self._cuts))])
        master = Master(goal, demand, demand != 0)
        for column in columns_of(goal.problem, goal.best):  # They keep the programme feasible.
            holds = np.isin(np.arange(jobs), column.nodes).astype(np.uint8)[:, None]
            master.offer(column.line, goal.cost(column), self._use(holds, np.array([column.lateness]))[:, 0])
        used: list[int] = []
        costs = None
        while not budget.over():
            uses, count = self._use(self._holds[:, basis], entries["lateness"][basis]).T, len(used)
            offers = zip(basis.tolist(), entries["line"][basis], entries["cost"][basis], uses, strict=True)
            used += [index for index, *column in offers if master.offer(*column)]
            if costs is not None and len(used) == count:
                least = np.minimum.reduceat(costs, np.unique(entries["line"], return_index=True)[1])
                value = float(master.duals @ demand + least.sum())
                mix = master.mix()[len(self._lines) :]
                return value, costs - least[entries["line"]], np.array(used, np.int64), mix
            if not master.solve(budget) or master.duals is None:
                break
            costs = self._costs(master.duals)
            budget.spend(0.01 + 1e-9 * len(self) * len(demand))
            basis = np.argpartition(costs - master.line_duals[entries["line"]], min(150, len(self) - 1))[:150]
        return None

    def _costs(self, duals: Floats) -> Floats:
        jobs, holds = len(self._holds), self._holds
        costs: Floats = self._entries["cost"] + duals[jobs] * self._entries["lateness"]
        for job in range(jobs):
            costs -= duals[job] * holds[job]
        for (first, second, third), dual in zip(self._cuts, duals[jobs + 1 :], strict=True):
            if dual:
                costs += dual * (holds[first] + holds[second] + holds[third] >= 2)
        return costs


def _violated_cuts(holds: NDArray[np.uint8], mix: Floats) -> Ints:
    """The most violated triples of jobs, no job being in more than a few."""
    jobs = holds[:, mix > 1e-6].astype(np.float64)
    weighted = jobs * mix[mix > 1e-6]
    pairs, found = weighted @ jobs.T, []
    for first in range(len(jobs) - 2):
        later = slice(first + 1, None)
        triples = (weighted[later] * jobs[first]) @ jobs[later].T
        twice = np.triu(
            pairs[first, later, None] + pairs[first, later] + pairs[later, later] - 2 * triples, 1
        )
        for second, third in np.argwhere(twice > 1.02).tolist():
            found.append((-twice[second, third], first, first + 1 + second, first + 1 + third))
    cuts: list[list[int]] = []
    times = np.zeros(len(jobs), np.int64)
    for _, *triple in sorted(found):
        if len(cuts) < _CUTS_PER_ROUND and times[triple].max() < 5:
            cuts.append(triple)
            times[triple] += 1
    return np.array(cuts, np.int64).reshape(-1, 3)
