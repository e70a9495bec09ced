"""The linear programme that mixes lines' sequences so that every job is done once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import pywraplp

from cpsched.engines.bound.layout import Goal, Prices
from cpsched.engines.problem import Floats
from cpsched.engines.run import Budget


@dataclass(frozen=True)
class Rows:
    """The rows that tie lines together: each job's visits, each job's entries, and the lateness allowed.

    A column's use of them and their duals are both vectors in that order. Lateness is held negated, so
    that every row but the visits is an "at least".
    """

    goal: Goal

    @property
    def jobs(self) -> int:
        return self.goal.problem.num_jobs

    @property
    def demand(self) -> Floats:
        return self.use(np.ones(self.jobs), np.ones(self.jobs), self.goal.allowed_lateness)

    def use(self, visits: Floats, entries: Floats, lateness: float) -> Floats:
        return np.concatenate([visits, entries, [0 if self.goal.of_lateness else -lateness]])

    def prices(self, duals: Floats) -> Prices:
        rebate = duals[self.jobs : -1]
        weights = (0.0, 1.0) if self.goal.of_lateness else (1.0, float(duals[-1]))
        return Prices(*weights, duals[: self.jobs] + rebate, rebate)


class Master:
    """GLOP, through the one interface that re-solves from the last basis at little cost in Python.

    Bounds never rest on its answers: any duals give a valid one.
    """

    def __init__(self, goal: Goal, demand: Floats, active: NDArray[np.bool_]) -> None:
        """The `active` rows must reach their `demand`, and the first, one per job, not exceed it."""
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString("use_preprocessing:false use_scaling:false")
        self._jobs, self._active = goal.problem.num_jobs, active
        self._scale = max(1.0, (goal.value - goal.fixed) / self._jobs)
        self._row_scale = np.maximum(1.0, np.abs(demand))
        self._rows = {
            row: solver.Constraint(
                demand[row] / self._row_scale[row], 1 if row < self._jobs else solver.infinity()
            )
            for row in np.flatnonzero(active).tolist()
        }
        self._lines = [solver.Constraint(1, 1) for _ in goal.problem.heads]
        self.duals: Floats | None = None
        self.line_duals = np.full(len(self._lines), np.inf)
        self.value = float(goal.value - goal.fixed)

    def offer(self, line: int, cost: float, use: Floats) -> bool:
        """Add the column if it would improve the programme."""
        if self.duals is not None and cost - use @ self.duals - self.line_duals[line] > -1e-6 * self._scale:
            return False
        variable = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(variable, cost / self._scale)
        self._lines[line].SetCoefficient(variable, 1)
        for row in np.flatnonzero(use * self._active).tolist():
            self._rows[row].SetCoefficient(variable, use[row] / self._row_scale[row])
        return True

    def solve(self, budget: Budget) -> bool:
        if not budget.repeatable:
            self._solver.SetTimeLimit(int(1000 * min(budget.left(), 1)) + 1)
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return False
        duals = np.zeros(len(self._active))
        duals[self._active] = [row.dual_value() for row in self._rows.values()]
        duals[self._jobs :] = np.maximum(0, duals[self._jobs :])
        self.duals = duals * self._scale / self._row_scale
        self.line_duals = np.array([row.dual_value() for row in self._lines]) * self._scale
        self.value = self._solver.Objective().Value() * self._scale
        return True

    def mix(self) -> Floats:
        """How much of each column the last solution takes, in the order they were added."""
        return np.array([variable.solution_value() for variable in self._solver.variables()])
