"""Column generation: first over relaxed sequences, which are quick to price, and then over true ones."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cpsched.engines.bound.layout import Goal, lay_out_tracks
from cpsched.engines.bound.master import Master, Rows
from cpsched.engines.bound.pricer import Found, Pricer
from cpsched.engines.bound.setups import least_entries
from cpsched.engines.problem import Floats, Problem
from cpsched.engines.run import Budget
from cpsched.engines.timing import Column, columns_of

_GRID_TICKS = 600
_TICKS_PER_JOB_ON_A_LINE = 50
_FIRST_WIDTH, _LAST_WIDTH = 200, 50_000
_COLUMNS_PER_LINE = 12


@dataclass(frozen=True)
class _Priced:
    """`bound` is proved. `estimate` is what it would be if no cheaper sequence has been missed."""

    bound: float
    estimate: float
    line_bounds: list[float]
    columns: list[tuple[int, float, Floats]]


def seconds_per_round(problem: Problem) -> float:
    """Roughly, on one core: pricing every line's relaxation, and solving the master."""
    able, family = (problem.duration > 0).T, problem.family[problem.state]
    families = len(np.unique(family))
    foreign = [families - len(np.unique(family[jobs])) for jobs in able]
    pricing = 3e-6 * able.sum(axis=1) @ (2 + problem.num_families - np.array(foreign))
    pricing *= 2 if problem.lines_close else 1
    return float(1e-3 + pricing + 1e-8 * problem.num_jobs**3)


class Generation:
    """`bound` is the best so far, without what the heads add. It was had at `duals`, from `line_bounds`."""

    def __init__(self, goal: Goal, tell: Callable[[int], None]) -> None:
        self.goal, self.rows, self._tell = goal, Rows(goal), tell
        ticks = _TICKS_PER_JOB_ON_A_LINE * (1 + goal.problem.num_jobs // goal.problem.num_lines)
        tracks = lay_out_tracks(goal, min(_GRID_TICKS, ticks))
        self._pricers = Pricer.for_tracks(tracks, goal.problem.num_jobs)
        self.duals = _first_duals(goal)
        self.bound, self.line_bounds = -math.inf, [-math.inf] * len(tracks)
        self.columns = set(columns_of(goal.problem, goal.best))
        self._seconds_per_round = seconds_per_round(goal.problem)
        self._width, self._with_entries = _FIRST_WIDTH, False

    def proved(self, bound: float | None = None) -> int:
        """A bound as a whole number of the goal's own, with room for rounding errors."""
        bound = self.bound if bound is None else bound
        return self.goal.fixed + math.ceil(max(0.0, bound - self.rounding))

    @property
    def rounding(self) -> float:
        return 1e-6 + 1e-10 * float(np.abs(self.duals * self.rows.demand).sum() + self.goal.value)

    def raise_relaxed(self, budget: Budget, enough: Callable[[], int]) -> None:
        has_rebates = bool(self.duals[self.rows.jobs : -1].any())
        master = self._master(has_rebates, self.columns)
        self._converge(master, self._price_relaxed, 0.9, 2e-3, budget, enough)

    def raise_exact(self, budget: Budget, enough: Callable[[], int], known: Iterable[Column] = ()) -> None:
        """For the objective, this needs the goal's lateness to be the least."""
        self.columns.update(column for column in known if column.lateness <= self.goal.allowed_lateness)
        master = self._master(False, self.columns)
        while not self._converge(
            master, lambda duals: self._price_exactly(duals, budget), 0.7, 0, budget, enough
        ):
            if self._width >= _LAST_WIDTH:
                return
            self._width *= 4

    def within(self, gap: float, width: int, budget: Budget) -> Iterator[Found]:
        """Each line's sequences that cost at most `gap` more than its bound."""
        prices = self.rows.prices(self.duals)
        for pricer, least in zip(self._pricers, self.line_bounds, strict=True):
            pricer.relax(prices)
            yield pricer.search(prices, least + gap, width, budget, cheapest_only=False)

    def excess(self, column: Column) -> float:
        """The least that a solution with this column costs above the bound."""
        line, cost, use = self._as_vector(column)
        return float(cost - use @ self.duals - self.line_bounds[line])

    def _master(self, with_entries: bool, columns: Iterable[Column]) -> Master:
        active = self.rows.demand != 0
        active[self.rows.jobs : -1] = self._with_entries = with_entries
        master = Master(self.goal, self.rows.demand, active)
        for column in sorted(columns):
            master.offer(*self._as_vector(column))
        return master

    def _as_vector(self, column: Column) -> tuple[int, float, Floats]:
        visits = np.zeros(self.rows.jobs)
        visits[[node for node in column.nodes if node < len(visits)]] = 1
        return column.line, self.goal.cost(column), self.rows.use(visits, visits, column.lateness)

    def _converge(
        self,
        master: Master,
        price: Callable[[Floats], _Priced],
        smoothing: float,
        tolerance: float,
        budget: Budget,
        enough: Callable[[], int],
    ) -> bool:
        """Price between the best duals and the master's, which swing too far (Wentges, 1997).

        False if it ends only because the pricing was too narrow.
        """
        centre, best, pull = self.duals, -math.inf, smoothing
        while not budget.over() and self.proved() < enough():
            duals = (
                centre if master.duals is None else pull * centre + (1 - pull) * self._with_rebates(master)
            )
            priced = price(duals)
            budget.spend(self._seconds_per_round)
            if priced.estimate > best:
                centre, best = duals, priced.estimate
            if priced.bound > self.bound:
                self.bound, self.duals, self.line_bounds = priced.bound, duals, priced.line_bounds
                self._tell(self.proved())
            close = max(tolerance * master.value, 0.01)
            if master.value - self.bound <= close:
                return True
            added = sum([master.offer(*column) for column in priced.columns])
            if not added and (pull == 0 or master.value - best <= close):
                return priced.bound >= priced.estimate - close and best - self.bound <= close
            pull = smoothing if added else max(0.0, pull - 0.35)
            if added and not master.solve(budget):
                break
        return True

    def _with_rebates(self, master: Master) -> Floats:
        """True sequences say nothing about rebates, so those of the relaxation stay."""
        assert master.duals is not None
        if self._with_entries:
            return master.duals
        rebate = self.duals[self.rows.jobs : -1]
        shift: Floats = np.concatenate([-rebate, rebate, [0]])
        return master.duals + shift

    def _price_relaxed(self, duals: Floats) -> _Priced:
        prices, bounds, columns = self.rows.prices(duals), [], []
        for line, pricer in enumerate(self._pricers):
            bounds.append(pricer.relax(prices))
            use = self.rows.use(*pricer.trace(prices))
            columns.append((line, bounds[-1] + float(use @ duals), use))
        bound = float(duals @ self.rows.demand) + sum(bounds)
        return _Priced(bound, bound, bounds, columns)

    def _price_exactly(self, duals: Floats, budget: Budget) -> _Priced:
        prices, bounds, estimate = self.rows.prices(duals), [], 0.0
        columns: list[tuple[int, float, Floats]] = []
        for pricer in self._pricers:
            relaxed = pricer.relax(prices)
            found = pricer.search(prices, math.inf, _FIRST_WIDTH, budget)
            cheapest = found.cheapest(_COLUMNS_PER_LINE)
            least = found.least
            if found.complete_below < least and self._width > _FIRST_WIDTH:
                found = pricer.search(prices, least, self._width, budget)
                cheapest += found.cheapest(_COLUMNS_PER_LINE)
            bounds.append(max(relaxed, found.complete_below))
            estimate += min(least, found.least)
            self.columns.update(cheapest)
            columns += map(self._as_vector, dict.fromkeys(cheapest))
        paid = float(duals @ self.rows.demand)
        return _Priced(paid + sum(bounds), paid + estimate, bounds, columns)


def _first_duals(goal: Goal) -> Floats:
    """What each job costs in the best solution, and its share of one setup."""
    problem, best = goal.problem, goal.best
    costs, rebates = np.zeros(problem.num_jobs), np.zeros(problem.num_jobs)
    for line, nodes in enumerate(best.sequences):
        delayed = 0
        for job in reversed([node for node in nodes if node < problem.num_jobs]):
            length = problem.length(job, line)
            end = best.end[job]
            counted = end - problem.due[job] if goal.of_lateness else problem.plant_clock(line).worked_by(end)
            weight = problem.weight[job] if counted > 0 else 0
            costs[job], delayed = weight * counted + length * delayed, delayed + weight
    if not goal.of_lateness:
        sharing = np.bincount(problem.state)[problem.state]
        rebates += problem.setup_weight * least_entries(problem)[problem.state] / sharing
    return np.concatenate([costs, rebates, [0.0]])
