"""SCIP and HiGHS. MathOpt lists neither's parameters, so the libraries that come with OR-Tools are asked."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from ctypes import CDLL, byref, c_void_p
from os import fsencode
from pathlib import Path
from string import ascii_letters
from tempfile import TemporaryDirectory

import ortools

from cpsched.engines.parameters.catalogue import RESERVED, UNSOUND, Catalogue, Reader, choice, number, switch
from cpsched.model.errors import InputError
from cpsched.model.solver_options import Value

SCIP_EMPHASES = {
    "heuristics/emphasis": "heuristics",
    "presolving/emphasis": "presolve",
    "separating/emphasis": "separating",
}
"""Commands of SCIP's shell that set many parameters at once, with MathOpt's names for them."""

_ENTRY = re.compile(r"^# \[type: (\w+), advanced: \w+(?:, range: .(.*?)[]}])?, default.*\n(\S+) =", re.M)


def scip() -> Catalogue:
    library, handle = _library("scip"), c_void_p()
    library.SCIPcreate(byref(handle))
    library.SCIPincludeDefaultPlugins(handle)
    readers = _written(lambda path: library.SCIPwriteParams(handle, path, 1, 0))
    library.SCIPfree(byref(handle))
    readers |= dict.fromkeys(SCIP_EMPHASES, choice(["default", "aggressive", "fast", "off"]))
    refused = {
        "numerics/.*|lp/check.*|(constraints|propagating)/.*(feastol.*|disableenfops)": UNSOUND,
        "limits/(primal|dual)|constraints/(countsols|benders.*)/.*|.*/applybenders": UNSOUND,
        "(benders|reoptimization|solvingphases)/.*|lp/minmarkowitz|separating/maxcoefratio.*": UNSOUND,
        "(display|table|concurrent|parallel)/.*|misc/catchctrlc|limits/maxsol": RESERVED,
    }
    version = library.SCIPmajorVersion(), library.SCIPminorVersion(), library.SCIPtechVersion()
    return Catalogue(".".join(map(str, version)), readers, refused)


def highs() -> Catalogue:
    library = _library("highs")
    library.Highs_create.restype = c_void_p

    @contextmanager
    def instance() -> Iterator[c_void_p]:
        handle = c_void_p(library.Highs_create())
        library.Highs_setBoolOptionValue(handle, b"output_flag", 0)
        yield handle
        library.Highs_destroy(handle)

    def objection(values: Mapping[str, Value]) -> str | None:
        with instance() as handle:
            for name, value in values.items():
                if library.Highs_setStringOptionValue(handle, name.encode(), str(value).encode()):
                    return f"{name} cannot be '{value}'"
        return None

    with instance() as handle:
        readers = _written(lambda path: library.Highs_writeOptions(handle, path))
    refused = {
        "presolve|mip_root_presolve_only": "a proof needs one solve with presolve and one without",
        ".*_tolerance|mip_(rel|abs)_gap|objective_.*|infinite_.*|.*_matrix_value|user_.*_scale": UNSOUND,
        "solver|(simplex|ipm|pdlp)_iteration_limit": UNSOUND,
        "output_flag|log_.*|.*_file|mip_improving_solution_.*|threads": RESERVED,
    }
    version = library.Highs_versionMajor(), library.Highs_versionMinor(), library.Highs_versionPatch()
    return Catalogue(".".join(map(str, version)), readers, refused, objection)


def _library(name: str) -> CDLL:
    for path in Path(ortools.__file__).with_name(".libs").glob(f"*{name}.*"):
        return CDLL(str(path))
    raise InputError(f"this build of OR-Tools does not show the parameters of {name}; install its wheel")


def _written(write: Callable[[bytes], object]) -> dict[str, Reader]:
    """Both write a file of settings, with each one's type and range in a comment."""
    with TemporaryDirectory(prefix="cpsched-") as folder:
        path = Path(folder, "parameters.txt")
        write(fsencode(path))
        entries = _ENTRY.findall(path.read_text(errors="replace"))
    return {name: _reader(kind, limits) for kind, limits, name in entries}


def _reader(kind: str, limits: str) -> Reader:
    if kind == "bool":
        return switch
    if kind == "string":
        return str
    if kind == "char":
        return lambda text: Letter(choice(limits or ascii_letters)(text))
    least, most = map(float, limits.split(","))
    if kind == "longint":
        return lambda text: Long(str(number(int, least, min(most, 2**63 - 1))(text)))
    return number(float if kind in ("real", "double") else int, least, most)


class Long(int):
    """SCIP takes each type of parameter through a call of its own."""


class Letter(str):
    """As `Long`."""
