"""One thread's annealer, as Python sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic

import numpy as np

from cpsched.engines.problem import Problem, Sequences, Solution
from cpsched.engines.run import Budget
from cpsched.engines.search.anneal import BATCH, Cooling, anneal, load
from cpsched.engines.search.layout import lay_out_roster, lay_out_walk
from cpsched.engines.search.records import Plant
from cpsched.engines.timing import Column, timed_in_order

_KNEE = 0.75
_NONE_YET = np.iinfo(np.int64).max
_SECONDS_PER_CALL = 0.03
_NOMINAL_MOVES_PER_SECOND = 4e6


@dataclass(frozen=True)
class Round:
    """One cooling from `hot` to `cold`, in `moves` moves or by the end of its budget.

    With `lateness_only` it ends once lateness is down to `target`. Otherwise a minute of lateness costs
    `penalty` at first, and then what it takes to hold lateness at `target`, plus a `tolerance` that runs out.
    """

    moves: float
    hot: float
    cold: float
    target: int = 0
    lateness_only: bool = False
    penalty: float = 1.0
    tolerance: float = 0.0
    warm: float = 0.0
    is_overloaded: bool = False
    level: int = 0
    steepness: float = 0.0

    def temperature(self, done: float) -> float:
        """Setups settle above `warm`, which gets most of the round, and end times below it."""
        warm = max(self.warm, self.hot * (self.cold / self.hot) ** (_KNEE / 0.95))
        return float(
            np.exp(np.interp(done, (0, _KNEE, 0.95, 1), np.log((self.hot, warm, self.cold, self.cold / 20))))
        )

    def tolerated(self, done: float) -> int:
        return self.target + int(self.tolerance * max(0.0, 1 - done / _KNEE) ** 3)


class Walker:
    def __init__(self, problem: Problem, plant: Plant, seed: int) -> None:
        self._problem, self._plant = problem, plant
        self._walk, self._roster = lay_out_walk(problem), lay_out_roster(problem)
        self._tally = self._walk.tally[0]
        self.random = np.random.default_rng(seed)
        self._tally.random = int(self.random.integers(2**62))
        slowdown = 1 if problem.lines_are_independent else 1 + problem.num_nodes / 5
        self.moves_per_second = _NOMINAL_MOVES_PER_SECOND / slowdown
        self._most_batches = 4

    def load(self, sequences: Sequences) -> None:
        """Start afresh from these sequences, forgetting the best solution."""
        self._tally.best_lateness = self._tally.best_objective = _NONE_YET
        self._walk.places["lead"][:] = 0
        for line, nodes in enumerate(sequences):
            self._walk.slots["node"][line, 1 : len(nodes) + 1] = nodes
        load(self._plant, self._walk, self._roster, np.array(list(map(len, sequences)), np.int64))

    def _shape_ends(self, plan: Round) -> None:
        tally, rows = self._tally, self._walk.rows[:-1]
        tally.level, tally.steepness, tally.objective = plan.level, plan.steepness, 0
        rows["last_end"] = 0
        load(self._plant, self._walk, self._roster, rows["count"].copy())

    def cool(self, plan: Round, budget: Budget, between_calls: Callable[[float], None] | None = None) -> None:
        """`between_calls` is told what share of the round is done, some thirty times a second."""
        tally, batches, done = self._tally, max(1.0, plan.moves / BATCH), 0.0
        tally.objective_share, tally.penalty = (0.0, 1.0) if plan.lateness_only else (1.0, plan.penalty)
        tally.is_overloaded = plan.is_overloaded
        if tally.by_makespan:
            self._shape_ends(plan)
        enough = plan.target if plan.lateness_only else -1
        while done < 1 and not budget.over() and tally.best_lateness > enough:
            count = math.ceil(
                min(self.moves_per_second * _SECONDS_PER_CALL / BATCH, batches / 3, self._most_batches)
            )
            seconds = count * BATCH / self.moves_per_second
            share = max(count / batches, (1 - done) * seconds / max(budget.left() - seconds, seconds))
            tally.temperature = plan.temperature(done)
            factor = (plan.temperature(done + share) / plan.temperature(done)) ** (1 / count)
            # However short the round, the penalty can rise by many orders of magnitude after the knee.
            rise = 1.0 if plan.lateness_only else math.exp(min(0.1, max(0.002, 80 * share / count)))
            cooling = Cooling(factor, plan.tolerated(done), rise, plan.penalty / 100)
            began = monotonic()
            anneal(self._plant, self._walk, self._roster, count, cooling, enough)
            budget.spend(seconds)
            if not budget.repeatable:
                speed = count * BATCH / max(monotonic() - began, 1e-4)
                self.moves_per_second = (self.moves_per_second + speed) / 2
            self._most_batches = min(4 * count, 100_000)  # Until its speed is known, a call stays short.
            done += share
            if between_calls is not None:
                between_calls(done)

    @property
    def best_cost(self) -> tuple[int, int] | None:
        """None if no solution since `load` has fitted the resources."""
        cost = int(self._tally.best_lateness), int(self._tally.best_objective)
        return None if cost[0] == _NONE_YET else cost

    def columns(self) -> list[Column]:
        """The present solution, line by line."""
        slots, sizes = self._walk.slots, self._walk.rows["count"][:-1]
        ends = slots[np.arange(len(sizes)), sizes]
        costs = ((ends[name] - slots[name][:-1, 0]).tolist() for name in ("lateness", "objective"))
        nodes = (tuple(slots["node"][line, 1 : size + 1].tolist()) for line, size in enumerate(sizes))
        return [Column(line, *column) for line, column in enumerate(zip(nodes, *costs, strict=True))]

    def best(self) -> Solution | None:
        if self.best_cost is None:
            return None
        places = self._walk.places
        line_of, ends = places["best_line"].tolist(), places["best_end"].tolist()
        setup_starts = None if self._problem.lines_are_independent else places["best_setup_start"].tolist()
        solution = timed_in_order(self._problem, line_of, ends, setup_starts)
        assert solution is not None and solution.cost == self.best_cost, "the search has mispriced a solution"
        return solution
