"""The CP-SAT model with the outline tied to it."""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import Domain, LinearExpr

from cpsched.engines.cpsat.linear import WholeLinear
from cpsched.engines.cpsat.model import SequenceModel
from cpsched.engines.cpsat.times import Point
from cpsched.engines.linear import Linear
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
        linear = Linear()
        on = linear.whole("Y", self.problem.duration > 0)
        self._outline = Outline(linear, self.problem, on, self.latest)
        self._added = WholeLinear(self.model, linear, {int(on[pair]): self.on[pair] for pair in self.on})
        self._jobs_lie_in_their_stretches()
        self._costs_are_no_less_than_in_outline()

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

    def values_in(self, solution: Solution) -> dict[int, int]:
        values = np.zeros(len(self._added.variables))
        self._outline.hint(solution, values)
        return self._added.by_index(values) | super().values_in(solution)
