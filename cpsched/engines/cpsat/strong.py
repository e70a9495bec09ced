"""The CP-SAT model with the outline tied to it."""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import CHOOSE_FIRST, SELECT_MIN_VALUE, Domain, IntVar, LinearExpr

from cpsched.engines.cpsat.linear import WholeLinear
from cpsched.engines.cpsat.model import SequenceModel
from cpsched.engines.cpsat.times import Point
from cpsched.engines.linear import ABSENT, Linear
from cpsched.engines.problem import Solution
from cpsched.engines.run import Budget
from cpsched.engines.scope import Scope
from cpsched.engines.strong.outline import Outline


def model_of(scope: Scope, is_to_beat: bool = False, budget: Budget | None = None) -> SequenceModel:
    """For minimising the objective."""
    return (OutlinedModel if scope.has_outline else SequenceModel)(scope, is_to_beat, budget)


class OutlinedModel(SequenceModel):
    def __init__(self, scope: Scope, is_to_beat: bool = False, budget: Budget | None = None) -> None:
        super().__init__(scope, is_to_beat, budget)
        linear = Linear(is_whole=True)
        on = linear.whole("Y", self.problem.duration > 0)
        self._outline = Outline(linear, self.problem, on, self.latest, scope.strength.orders)
        self._added = WholeLinear(self.model, linear, {int(on[pair]): self.on[pair] for pair in self.on})
        self._jobs_lie_in_their_stretches()
        self._costs_are_no_less_than_in_outline()
        if self._outline.orders:
            self._arcs_and_times_keep_the_orders()
            self._lines_are_chosen_first()

    @property
    def has_orders(self) -> bool:
        return bool(self._outline.orders)

    def _jobs_lie_in_their_stretches(self) -> None:
        for stint in self._outline.stints:
            clock = self.problem.heads[stint.stretch.line].clock
            for job, column, first, last in zip(
                stint.jobs, stint.within, stint.soonest, stint.last, strict=True
            ):
                end = self.times.of(int(job), Point.END, clock)
                rule = self.model.add_linear_expression_in_domain(end, Domain(int(first), int(last)))
                rule.only_enforce_if(self._added.variables[column])

    def _costs_are_no_less_than_in_outline(self) -> None:
        problem, stints = self.problem, self._outline.stints
        ends = LinearExpr.weighted_sum(self.counted_ends[: problem.num_jobs], problem.weight.tolist())
        self.model.add(ends >= self._added.sum(self._outline.ends))
        minutes: dict[int, list[LinearExpr]] = defaultdict(list)
        for line, _, arc, length in self.setups:
            minutes[line].append(length * arc)
        for line, terms in minutes.items():
            tolls = [(1, stint.setups) for stint in stints if stint.stretch.line == line]
            self.model.add(LinearExpr.sum(terms) >= self._added.sum(tolls))

    def _arcs_and_times_keep_the_orders(self) -> None:
        problem, times, variables = self.problem, self.times, self._added.variables
        ways: dict[tuple[int, int, int], list[IntVar]] = defaultdict(list)
        for orders in self._outline.orders:
            line = orders.stint.stretch.line
            clock = problem.heads[line].clock
            for one, other in np.argwhere(orders.before != ABSENT).tolist():
                ways[line, one, other].append(before := variables[orders.before[one, other]])
                apart = times.of(one, Point.END, clock) <= times.of(other, Point.START, clock)
                self.model.add(apart).only_enforce_if(before)
        for (line, one, other), arc in self.arcs.items():
            if 0 <= one < problem.num_jobs and 0 <= other < problem.num_jobs:
                self.model.add(arc <= sum(ways[line, one, other]))
        ends = [term for each in self._outline.orders for term in each.ends_from(each.stint.counted_if_first)]
        for job in range(problem.num_jobs):
            least = self._added.sum((minutes[job], columns[job]) for minutes, columns in ends)
            self.model.add(self.counted_ends[job] >= least)

    def _lines_are_chosen_first(self) -> None:
        """The bound is sharp once each job has its stretch, and says little of an arc before that."""
        stints = self._outline.stints
        columns = np.concatenate([*(stint.entered for stint in stints), *(stint.within for stint in stints)])
        choices = [self._added.variables[column] for column in columns[columns != ABSENT]]
        self.model.add_decision_strategy(choices, CHOOSE_FIRST, SELECT_MIN_VALUE)

    def values_in(self, solution: Solution) -> dict[int, int]:
        values = np.zeros(len(self._added.variables))
        self._outline.hint(solution, values)
        return self._added.by_index(values) | super().values_in(solution)
