"""Gurobi's parameters, and its licence, without which it does not show them."""

from typing import Any

from cpsched.engines.parameters.catalogue import RESERVED, UNSOUND, Catalogue, Reader, number
from cpsched.model.errors import InputError

_INSTEAD = "or use --solver scip or --solver highs"


def environment() -> Any:
    """A silent one. It holds the licence until it is closed."""
    try:
        import gurobipy
    except ImportError:
        raise InputError(f"Gurobi needs the extra 'gurobi': pip install gurobipy, {_INSTEAD}") from None
    try:
        return gurobipy.Env(params={"OutputFlag": 0})
    except gurobipy.GurobiError as error:
        reason = str(error).rstrip(". ")
        raise InputError(
            f"Gurobi has no valid licence ({reason}). Set GRB_LICENSE_FILE, {_INSTEAD}"
        ) from None


def gurobi() -> Catalogue:
    """Gap limits and early stops are let through: a proof is read from the bound, which they leave true."""
    with environment() as env:
        from gurobipy import GRB, Model

        with Model(env=env) as model:
            names = [name for name in dir(GRB.Param) if not name.startswith("_")]
            readers = {name: _reader(info) for name in names if (info := model.getParamInfo(name))}
    refused = {
        "Cutoff|.*Tol|ObjScale|PerturbValue|Pool.*|SolutionTarget|OptimalityTarget": UNSOUND,
        "OutputFlag|LogToConsole|SolutionNumber|StartNumber|Tune.*": RESERVED,
        "MemLimit": "it loses the solver's answer; use SoftMemLimit",
        "ThreadLimit": "it cannot be set for one model; use Threads",
        "(CS|Cloud|WLS|Server|Worker).*|.*(Server|Jobs|ID)|TSPort|UserName": "it belongs in the licence file",
    }
    return Catalogue(f"{GRB.VERSION_MAJOR}.{GRB.VERSION_MINOR}.{GRB.VERSION_TECHNICAL}", readers, refused)


def _reader(info: tuple[Any, ...]) -> Reader:
    """Gurobi itself would move a value into its range, and say so only in its log."""
    _, kind, _, least, most, _ = info
    return str if kind is str else number(kind, least, most)
