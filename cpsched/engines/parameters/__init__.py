"""What `--solver-option` may set in each solver, and each solver's version."""

from collections.abc import Collection, Mapping
from functools import cache
from pkgutil import resolve_name

from cpsched.engines.parameters.catalogue import Catalogue
from cpsched.model.errors import Fault, InputError, unknown
from cpsched.model.solver_options import SolverOptions, Value

_CATALOGUES = {
    "cpsat": "messages:cpsat",
    "scip": "bundled:scip",
    "highs": "bundled:highs",
    "gurobi": "gurobi:gurobi",
    "pyjobshop": "messages:pyjobshop",
    "routing": "messages:routing",
    "cpoptimizer": "cpoptimizer:cpoptimizer",
}


@cache
def catalogue(solver: str) -> Catalogue:
    """Loads only this solver, which must be installed."""
    found: Catalogue = resolve_name(f"{__name__}.{_CATALOGUES[solver]}")()
    return found


def solver_version(solver: str) -> str:
    """Of cpsat, scip, highs, gurobi or a peer."""
    return catalogue(solver).version


def check_solver_options(options: SolverOptions, solvers: Collection[str]) -> None:
    """Raise an InputError unless each option is taken by one of the `solvers` in use, and refused by none."""
    faults = [Fault(fault) for key in dict(options) if (fault := _untaken(key, solvers))]
    for solver in solvers if options else ():
        try:
            parameters_for(options, solver)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)


def options_for(options: SolverOptions, solver: str) -> dict[str, str]:
    """Those that go to this solver, by its own spelling. One that names it wins over one that does not."""
    own = {}
    for key, text in sorted(dict(options).items(), key=lambda option: ":" in option[0]):
        prefix, _, name = key.rpartition(":")
        if prefix in ("", solver) and (spelt := catalogue(solver).spelling(name)):
            own[spelt] = str(text)
    return own


def parameters_for(options: SolverOptions, solver: str) -> Mapping[str, Value]:
    """`options_for`, as the solver's own types."""
    return _read(solver, tuple(options_for(options, solver).items())) if options else {}


@cache
def _read(solver: str, options: tuple[tuple[str, str], ...]) -> Mapping[str, Value]:
    values, faults = {}, []
    for name, text in options:
        try:
            values[name] = catalogue(solver).read(name, text)
        except ValueError as error:
            faults.append(Fault(f"solver option {solver}:{name}={text}: {error}"))
    if not faults and (objection := catalogue(solver).objection(values)):
        faults.append(Fault(f"{solver} refuses its solver options: {objection}"))
    if faults:
        raise InputError(faults)
    return values


def _untaken(key: str, solvers: Collection[str]) -> str | None:
    prefix, _, name = key.rpartition(":")
    if prefix and prefix not in _CATALOGUES:
        return f"solver option {key}: {unknown('solver', prefix, _CATALOGUES)}"
    if prefix and prefix not in solvers:
        return f"solver option {key}: {prefix} is not in use, only {', '.join(solvers)}"
    asked = [prefix] if prefix else list(solvers)
    if any(catalogue(solver).spelling(name) for solver in asked):
        return None
    known = (known for solver in asked for known in catalogue(solver).readers)
    return unknown(f"{' or '.join(asked)} option", name, known)
