"""Step 1 as a CP-SAT linear model: continuous columns are counted in steps."""

from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from cpsched.engines.cpsat.solver import FOUND, set_hint, solve_model
from cpsched.engines.linear import Answer, Linear
from cpsched.engines.problem import Floats
from cpsched.engines.run import Run

_ROW_RANGE = 2.0**44  # Less rounds the coefficients too far; more leaves the bounds of the LP weak.


def solve_in_steps(linear: Linear, run: Run, hint: Floats, gap: float) -> Answer:
    (goal,) = np.flatnonzero(linear.cost)
    model = _in_steps(linear)
    model.minimize(model.get_int_var_from_proto_index(int(goal)))
    set_hint(model, dict(enumerate(np.rint(hint / linear.step).astype(np.int64).tolist())))
    solver = cp_model.CpSolver()
    solver.parameters.linearization_level = 2
    # On coefficients this large, the presolve of OR-Tools 9.15 can call a feasible model infeasible.
    solver.parameters.cp_model_presolve = False
    solver.parameters.absolute_gap_limit = gap / linear.step[goal]
    if solve_model(model, run, solver=solver)[0] not in FOUND:
        return Answer()
    values = np.array(list(solver.response_proto.solution)) * linear.step
    return Answer(values, solver.best_objective_bound * linear.step[goal])


def _in_steps(linear: Linear) -> cp_model.CpModel:
    model = cp_model.CpModel()
    lower, upper = np.floor(linear.lower / linear.step), np.ceil(linear.upper / linear.step - 1e-6)
    for least, most in zip(lower.tolist(), upper.tolist(), strict=True):
        model.new_int_var(int(least), int(most), "")
    rows, columns, values = linear.matrix()
    values = values * linear.step[columns]
    for row, (first, last) in enumerate(pairwise(np.searchsorted(rows, range(linear.num_rows + 1)))):
        if first == last:
            continue
        scale = _scale(values[first:last], upper[columns[first:last]])
        constraint = model.proto.constraints.add().linear
        constraint.vars.extend(columns[first:last].tolist())
        constraint.coeffs.extend(np.rint(values[first:last] * scale).astype(np.int64).tolist())
        ends = np.array([linear.row_lower[row], linear.row_upper[row]]) * scale
        constraint.domain.extend(np.rint(ends.clip(-(2.0**60), 2.0**60)).astype(np.int64).tolist())
    return model


def _scale(coefficients: Floats, upper: Floats) -> float:
    """A factor that makes a row whole: exactly where its smallest term divides the rest, else nearly."""
    exact = 1 / np.abs(coefficients).min()
    if np.abs(coefficients * exact - np.rint(coefficients * exact)).max() < 1e-4:
        return float(exact)
    return float(min(exact * 1e8, _ROW_RANGE / (np.abs(coefficients) @ upper.clip(min=1))))
