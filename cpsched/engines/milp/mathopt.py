"""One call of MathOpt, on its protocol buffers: its Python objects are slow to load and to fill."""

import re
from collections.abc import Callable
from decimal import Decimal
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver as core
from ortools.math_opt.solution_pb2 import SOLUTION_STATUS_FEASIBLE
from ortools.util.python.solve_interrupter import SolveInterrupter

from cpsched.engines.linear import Answer, Linear
from cpsched.engines.milp.messages import Bound, Cost, Incumbent, Request
from cpsched.engines.parameters.bundled import SCIP_EMPHASES, Letter, Long
from cpsched.engines.problem import Floats
from cpsched.engines.process.calls import Logged, Started, overridden, seconds_until
from cpsched.model.solver_options import Value

_SOLVERS = {
    "scip": parameters_pb2.SOLVER_TYPE_GSCIP,
    "highs": parameters_pb2.SOLVER_TYPE_HIGHS,
}
_SOUND = (
    result_pb2.TERMINATION_REASON_OPTIMAL,
    result_pb2.TERMINATION_REASON_FEASIBLE,
    result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND,
)
_EMPTY = (result_pb2.TERMINATION_REASON_INFEASIBLE, result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED)

# MathOpt has no callback for HiGHS, and its callback makes SCIP many times slower, so their logs are read.
_SCIP_ROW = re.compile(r"\| *(?P<bound>\S+) *\| *(?P<cost>\S+?)\*? *\|[^|]*\|[^|]*$")
_HIGHS_ROW = re.compile(r"^.{4}(?: *\d+k?){3} +[\d.]+% +(?P<bound>\S+) ")
_FIGURE = re.compile(r"\d+(\.\d+)?(e[+-]\d+)?")


def solve(request: Request, interrupter: SolveInterrupter, tell: Callable[[object], None]) -> Answer:
    """HiGHS makes false proofs, often with its presolve and now and then without, but on different models.

    So it solves without, and a proof stands only as far as a second solve, with presolve, bears it out.
    """
    answer, is_proved = _solve(request, _settings(request), interrupter, tell)
    if request.solver != "highs" or not is_proved:
        return answer

    def tell_log(news: object) -> None:
        if isinstance(news, Started | Logged):
            tell(news)

    second, _ = _solve(request, _settings(request) | {"presolve": "on"}, interrupter, tell_log)
    points = [values for values in (answer.values, second.values) if values is not None]
    best = min(points, key=lambda values: float(request.linear.cost @ values), default=None)
    return Answer(best, min(answer.bound, second.bound))


def _solve(
    request: Request,
    settings: dict[str, Value],
    interrupter: SolveInterrupter,
    tell: Callable[[object], None],
) -> tuple[Answer, bool]:
    """The answer, and whether the solver came to an end by itself."""
    tell(Started(settings))
    result = core.solve(
        _model(request.linear),
        _SOLVERS[request.solver],
        parameters_pb2.SolverInitializerProto(),
        _parameters(request, settings),
        _hinted(request.hint),
        _Listener(request, tell).read_log,
        callback_pb2.CallbackRegistrationProto(),
        None,
        None if request.solver == "highs" else interrupter.pybind_interrupter,
    )
    reason = result.termination.reason
    if reason in _EMPTY:
        return Answer(bound=np.inf), True
    points = [found.primal_solution for found in result.solutions]
    points = [point for point in points if point.feasibility_status == SOLUTION_STATUS_FEASIBLE]
    values = _dense(points[0].variable_values, request.linear) if points else None
    bound = result.termination.objective_bounds.dual_bound
    answer = Answer(values, bound if reason in _SOUND and isfinite(bound) else -np.inf)
    return answer, reason == result_pb2.TERMINATION_REASON_OPTIMAL


def _model(linear: Linear) -> model_pb2.ModelProto:
    model = model_pb2.ModelProto()
    model.variables.ids.extend(range(linear.num_columns))
    model.variables.lower_bounds.extend(linear.lower.tolist())
    model.variables.upper_bounds.extend(linear.upper.tolist())
    model.variables.integers.extend(linear.integer.tolist())
    model.objective.offset = linear.offset
    model.objective.linear_coefficients.ids.extend(np.flatnonzero(linear.cost).tolist())
    model.objective.linear_coefficients.values.extend(linear.cost[linear.cost != 0].tolist())
    model.linear_constraints.ids.extend(range(linear.num_rows))
    model.linear_constraints.lower_bounds.extend(linear.row_lower.tolist())
    model.linear_constraints.upper_bounds.extend(linear.row_upper.tolist())
    rows, columns, values = linear.matrix()
    model.linear_constraint_matrix.row_ids.extend(rows.tolist())
    model.linear_constraint_matrix.column_ids.extend(columns.tolist())
    model.linear_constraint_matrix.coefficients.extend(values.tolist())
    return model


def _settings(request: Request) -> dict[str, Value]:
    """By the solver's own names. The default relative gaps would call a plan optimal that is 0.01% off."""
    ours: dict[str, Value | None]
    if request.solver == "scip":
        ours = {
            "limits/gap": 0.0,
            "limits/absgap": float(request.gap),
            "limits/time": seconds_until(request.deadline),
            "limits/totalnodes": None if request.nodes is None else Long(request.nodes),
            "randomization/randomseedshift": request.seed,
            "misc/catchctrlc": False,
            "separating/emphasis": "off",  # Cuts do little for a big-M but slow its LPs.
        }
    else:
        ours = {
            "mip_rel_gap": 0.0,
            "mip_abs_gap": float(request.gap),
            "time_limit": seconds_until(request.deadline),
            "mip_max_nodes": request.nodes,
            "random_seed": request.seed,
            "presolve": "off",
            "threads": 1,  # Its search is serial.
            "mip_improving_solution_report_sparse": True,
            "mip_min_logging_interval": 1.0,
        }
    return overridden(ours, request.parameters)


def _parameters(request: Request, settings: dict[str, Value]) -> parameters_pb2.SolveParametersProto:
    parameters = parameters_pb2.SolveParametersProto()
    scip, highs = parameters.gscip, parameters.highs
    if request.solver == "scip":
        parameters.solution_pool_size = 1
        by_type = {bool: scip.bool_params, int: scip.int_params, Long: scip.long_params}
        by_type |= {float: scip.real_params, Letter: scip.char_params, str: scip.string_params}
    else:
        highs.string_options["mip_improving_solution_file"] = request.scratch
        by_type = {bool: highs.bool_options, int: highs.int_options}
        by_type |= {float: highs.double_options, str: highs.string_options}
    for name, value in settings.items():
        if name not in SCIP_EMPHASES:
            by_type[type(value)][name] = value
        elif value != "default":
            setattr(scip, SCIP_EMPHASES[name], getattr(scip, str(value).upper()))
    return parameters


def _hinted(hint: Floats | None) -> model_parameters_pb2.ModelSolveParametersProto:
    parameters = model_parameters_pb2.ModelSolveParametersProto()
    if hint is not None:
        values = parameters.solution_hints.add().variable_values
        values.ids.extend(range(len(hint)))
        values.values.extend(hint.tolist())
    return parameters


def _dense(vector: Any, linear: Linear) -> Floats:
    values = np.zeros(linear.num_columns)
    values[list(vector.ids)] = list(vector.values)
    return values


def _rounding(figure: str) -> float:
    """Half of the last digit printed."""
    return 0.5 * 10.0 ** int(Decimal(figure).as_tuple().exponent)


class _Listener:
    """Passes on each better point and bound at once, in case the process has to be ended."""

    def __init__(self, request: Request, tell: Callable[[object], None]) -> None:
        self._request, self._tell = request, tell
        self._cost, self._bound, self._read = np.inf, -np.inf, 0

    def read_log(self, lines: list[str]) -> None:
        if self._request.keeps_logs:
            self._tell(Logged("".join(f"{line}\n" for line in lines)))
        if self._request.solver == "scip":
            for row in filter(None, map(_SCIP_ROW.search, lines)):
                self._read_cost(row["cost"])
                self._read_bound(row["bound"])
        else:
            self._read_improving_solutions()
            for row in filter(None, map(_HIGHS_ROW.search, lines)):
                self._read_bound(row["bound"])

    def _read_cost(self, text: str) -> None:
        if _FIGURE.fullmatch(text) and (cost := float(text) + _rounding(text)) < self._cost:
            self._cost = cost
            self._tell(Cost(cost))

    def _read_bound(self, text: str) -> None:
        if _FIGURE.fullmatch(text) and (bound := float(text) - _rounding(text)) > self._bound:
            self._bound = bound
            self._tell(Bound(bound))

    def _read_improving_solutions(self) -> None:
        """HiGHS appends each to a file: a heading, then lines that end in a value and its column."""
        with Path(self._request.scratch).open("a+b") as file:
            file.seek(self._read)
            text = file.read()
        self._read += len(text)
        for block in re.split(rb"Objective.*\s+# Columns.*", text)[1:]:
            values = np.zeros(self._request.linear.num_columns)
            for value, column in re.findall(rb"(\S+) (\d+)\s*$", block, re.MULTILINE):
                values[int(column)] = float(value)
            self._offer(values)

    def _offer(self, values: Floats) -> None:
        cost = float(self._request.linear.cost @ values)
        if cost < self._cost:
            self._cost = cost
            self._tell(Incumbent(values))
