"""One call of Gurobi, through gurobipy: MathOpt cannot load it."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, cast

import numpy as np
from ortools.util.python.solve_interrupter import SolveInterrupter

from cpsched.engines.linear import Answer, Linear
from cpsched.engines.milp.messages import Bound, Incumbent, Request
from cpsched.engines.parameters.gurobi import environment
from cpsched.engines.process.calls import Declined, Logged, Started, overridden, seconds_until
from cpsched.model.errors import InputError
from cpsched.model.solver_options import Value

TOO_LARGE = (
    "Gurobi's size-limited licence refused a model as too large, so that one was left unsolved. "
    "Use a full licence, or --solver scip or --solver highs"
)


def solve(request: Request, interrupter: SolveInterrupter, tell: Callable[[object], None]) -> Answer:
    """The licence is held for this call alone, as the process may then lie idle."""
    try:
        env = environment()
    except InputError as error:
        tell(Declined(str(error)))
        return Answer()
    from gurobipy import GRB, GurobiError, Model

    with env, Model(env=env) as model:
        columns = _fill(model, request.linear)
        if request.hint is not None:
            model.setAttr("Start", columns, request.hint.tolist())
        settings = _settings(request)
        tell(Started(settings))
        model.resetParams()  # A gurobi.env in the working folder could hold a cutoff.
        for name, value in settings.items():
            model.setParam(name, cast(Any, value))
        try:
            model.optimize(_Listener(request, columns, interrupter, tell))
        except GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            tell(Logged(f"{error}\n"))
            tell(Declined(TOO_LARGE))
            return Answer()
        if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
            return Answer(bound=np.inf)
        values = np.array(model.getAttr("X", columns)) if model.SolCount else None
        doubtful = model.Status in (GRB.NUMERIC, GRB.SUBOPTIMAL, GRB.UNBOUNDED, GRB.CUTOFF)
        bound = -np.inf if doubtful else getattr(model, "ObjBound", -np.inf)
        return Answer(values, bound if abs(bound) < GRB.INFINITY else -np.inf)


def _settings(request: Request) -> dict[str, Value]:
    """The default relative gap would call a plan optimal that is 0.01% off."""
    ours: dict[str, Value | None] = {
        "LogToConsole": 0,
        "OutputFlag": int(request.keeps_logs or "LogFile" in request.parameters),
        "MIPGap": 0.0,
        "MIPGapAbs": request.gap,
        "Seed": request.seed % 2_000_000_001,
        "Threads": request.threads,
        "TimeLimit": seconds_until(request.deadline),
        "NodeLimit": request.nodes,
    }
    return overridden(ours, request.parameters)


def _fill(model: Any, linear: Linear) -> list[Any]:
    """Row by row, because gurobipy's matrices need SciPy. A range is two rows."""
    from gurobipy import LinExpr

    kinds = np.where(linear.integer, "I", "C")
    each = zip(
        linear.lower.tolist(), linear.upper.tolist(), linear.cost.tolist(), kinds.tolist(), strict=True
    )
    variables = [model.addVar(*column) for column in each]
    model.ObjCon = linear.offset
    rows, columns, values = linear.matrix()
    factors, terms = values.tolist(), [variables[column] for column in columns.tolist()]
    spans = pairwise(np.searchsorted(rows, range(linear.num_rows + 1)).tolist())
    for (first, last), lower, upper in zip(spans, linear.row_lower, linear.row_upper, strict=True):
        total = LinExpr(factors[first:last], terms[first:last])
        for sense, side in [("=", lower)] if lower == upper else [(">", lower), ("<", upper)]:
            if np.isfinite(side):
                model.addLConstr(total, sense, float(side))
    model.update()
    return variables


class _Listener:
    """Passes on each better point and bound at once, in case the process has to be ended."""

    def __init__(
        self,
        request: Request,
        columns: list[Any],
        interrupter: SolveInterrupter,
        tell: Callable[[object], None],
    ) -> None:
        from gurobipy import GRB

        self._request, self._columns, self._interrupter, self._tell = request, columns, interrupter, tell
        self._cost, self._bound, self._codes = np.inf, -GRB.INFINITY, GRB.Callback

    def __call__(self, model: Any, where: int) -> None:
        codes = self._codes
        if self._interrupter.interrupted:
            model.terminate()
        if where == codes.MESSAGE and self._request.keeps_logs:
            self._tell(Logged(model.cbGet(codes.MSG_STRING)))
        elif where == codes.MIPSOL and (cost := model.cbGet(codes.MIPSOL_OBJ)) < self._cost:
            self._cost = cost
            self._tell(Incumbent(np.array(model.cbGetSolution(self._columns))))
        elif where == codes.MIP and self._bound + 0.5 < (bound := model.cbGet(codes.MIP_OBJBND)) < 1e30:
            self._bound = bound
            self._tell(Bound(bound))
