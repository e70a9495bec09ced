"""Column generation: first over relaxed sequences, which are quick to price, and then over true ones."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from cpsched.engines.bound.layout import Goal
from cpsched.engines.bound.master import Master
from cpsched.engines.bound.pricer import Found
from cpsched.engines.bound.pricing import FIRST_WIDTH, Priced, Pricing, seconds_to_price
from cpsched.engines.bound.setups import least_entries
from cpsched.engines.problem import Floats, Problem
from cpsched.engines.run import Budget
from cpsched.engines.timing import Column

_LAST_WIDTH = 50_000


def seconds_per_round(problem: Problem) -> float:
    """Roughly, on one core: pricing every line's relaxation, and solving the master."""
    return 1e-3 + seconds_to_price(problem) + 1e-8 * problem.num_jobs**3


class Generation:
    """`bound` is the best so far, without what the heads add. It was had at `duals`, from `line_bounds`."""

    def __init__(self, goal: Goal, tell: Callable[[int], None], fineness: float = 1) -> None:
        self.goal, self.pricing, self._tell = goal, Pricing(goal, fineness), tell
        self.duals = _first_duals(goal)
        self.bound, self.line_bounds = -math.inf, [-math.inf] * goal.problem.num_lines
        self._seconds_per_round = seconds_per_round(goal.problem)
        self._width, self._with_entries = FIRST_WIDTH, False

    def proved(self, bound: float | None = None) -> int:
        """A bound as a whole number of the goal's own, with room for rounding errors."""
        bound = self.bound if bound is None else bound
        return self.goal.fixed + math.ceil(max(0.0, bound - self.rounding))

    @property
    def rounding(self) -> float:
        return 1e-6 + 1e-10 * float(np.abs(self.duals * self.pricing.rows.demand).sum() + self.goal.value)

    def keep(self, priced: Priced, duals: Floats) -> None:
        """If its bound is the best."""
        if priced.bound > self.bound:
            self.bound, self.duals, self.line_bounds = priced.bound, duals, priced.line_bounds
            self._tell(self.proved())

    def raise_relaxed(self, budget: Budget, enough: Callable[[], int]) -> None:
        has_rebates = bool(self.duals[self.pricing.rows.jobs : -1].any())
        master = self._master(has_rebates, self.pricing.columns)
        self._converge(master, lambda duals: self.pricing.relaxed(duals, budget), 0.9, 2e-3, budget, enough)

    def raise_exact(self, budget: Budget, enough: Callable[[], int], known: Iterable[Column] = ()) -> None:
        """For the objective, this needs the goal's lateness to be the least."""
        self.pricing.columns.update(
            column for column in known if column.lateness <= self.goal.allowed_lateness
        )
        master = self._master(False, self.pricing.columns)
        while not self._converge(
            master, lambda duals: self.pricing.exactly(duals, self._width, budget), 0.7, 0, budget, enough
        ):
            if self._width >= _LAST_WIDTH:
                return
            self._width *= 4

    def within(self, gap: float, width: int, budget: Budget) -> Iterator[Found]:
        """Each line's sequences that cost at most `gap` more than its bound."""
        return self.pricing.up_to(self.duals, [least + gap for least in self.line_bounds], width, budget)

    def excess(self, column: Column) -> float:
        """The least that a solution with this column costs above the bound."""
        line, cost, use = self.pricing.as_vector(column)
        return float(cost - use @ self.duals - self.line_bounds[line])

    def _master(self, with_entries: bool, columns: Iterable[Column]) -> Master:
        active = self.pricing.rows.demand != 0
        active[self.pricing.rows.jobs : -1] = self._with_entries = with_entries
        master = Master(self.goal, self.pricing.rows.demand, active)
        for column in sorted(columns):
            master.offer(*self.pricing.as_vector(column))
        return master

    def _converge(
        self,
        master: Master,
        price: Callable[[Floats], Priced],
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
            self.keep(priced, duals)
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
        rebate = self.duals[self.pricing.rows.jobs : -1]
        shift: Floats = np.concatenate([-rebate, rebate, [0]])
        return master.duals + shift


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
