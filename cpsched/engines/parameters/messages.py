"""The solvers whose parameters are a protocol buffer. A field of a field is named with a dot."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from importlib.metadata import version
from math import inf
from typing import Any

from google.protobuf import json_format, text_format
from ortools.sat.python import cp_model
from ortools.sat.sat_parameters_pb2 import SatParameters

from cpsched.engines.parameters.catalogue import RESERVED, UNSOUND, Catalogue, Reader, choice, number, switch
from cpsched.model.solver_options import Value


def cpsat() -> Catalogue:
    """Gap limits and early stops are let through: a proof is read from the bound, which they leave true."""
    refused = {
        "fix_variables_to_their_hinted_value|use_exact_lp_reason|use_optional_variables": UNSOUND,
        "instantiate_all_variables|disable_constraint_expansion|optimize_with_max_hs|mip_.*": UNSOUND,
        "catch_sigint_signal|enumerate_all_solutions|debug_.*|.*_[ld]rat_.*|name": RESERVED,
        "use_combined_no_overlap": "it crashes the solver",
        "subsolver_params": "its members cannot be checked",
        "num_search_workers": "it is the old name of num_workers",
    }
    return Catalogue(version("ortools"), dict(_readers(SatParameters.DESCRIPTOR)), refused, _cpsat_objection)


def pyjobshop() -> Catalogue:
    return replace(cpsat(), version=version("pyjobshop"))


def routing() -> Catalogue:
    """It proves nothing, so nothing is unsound."""
    from ortools.constraint_solver import pywrapcp
    from ortools.constraint_solver.routing_parameters_pb2 import RoutingSearchParameters

    def objection(values: Mapping[str, Value]) -> str | None:
        parameters = filled(pywrapcp.DefaultRoutingSearchParameters(), values)
        return str(pywrapcp.FindErrorInRoutingSearchParameters(parameters)) or None

    readers = dict(_readers(RoutingSearchParameters.DESCRIPTOR, nested=True))
    return Catalogue(version("ortools"), readers, {r"time_limit\..*|log_.*": RESERVED}, objection)


def filled(message: Any, values: Mapping[str, Value]) -> Any:
    for path, value in values.items():
        *outer, name = path.split(".")
        inner = reduce(getattr, outer, message)
        inner.ClearField(name)
        inner.MergeFrom(type(inner)(**{name: value}))
    return message


def override(solver: cp_model.CpSolver, values: Mapping[str, Value]) -> None:
    """A list replaces ours, where merging would add to it."""
    ours = text_format.Parse(str(solver.parameters), SatParameters())
    solver.parameters.parse_text_format(str(filled(ours, values)))


def as_set(text: str) -> dict[str, Value]:
    """The fields of CP-SAT's parameters that were set, from their text."""
    fields = json_format.MessageToDict(
        text_format.Parse(text, SatParameters()), preserving_proto_field_name=True
    )
    return {
        name: tuple(map(str, value)) if isinstance(value, list) else value for name, value in fields.items()
    }


def _cpsat_objection(values: Mapping[str, Value]) -> str | None:
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False
    override(solver, {**values, "log_search_progress": False})
    return solver.solution_info() if solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID else None


def _readers(descriptor: Any, nested: bool = False) -> Iterator[tuple[str, Reader]]:
    for field in descriptor.fields:
        if not (nested and field.message_type):
            yield field.name, _listed(_reader(field)) if field.is_repeated else _reader(field)
        elif not field.is_repeated and field.message_type.name != "SatParameters":
            yield from ((f"{field.name}.{name}", read) for name, read in _readers(field.message_type, True))


def _reader(field: Any) -> Reader:
    if field.enum_type:
        return choice(field.enum_type.values_by_name)
    readers: dict[int, Reader] = {
        field.CPPTYPE_BOOL: switch,
        field.CPPTYPE_DOUBLE: number(float, -inf, inf),
        field.CPPTYPE_INT32: number(int, -(2**31), 2**31 - 1),
        field.CPPTYPE_UINT32: number(int, 0, 2**32 - 1),
        field.CPPTYPE_INT64: number(int, -(2**63), 2**63 - 1),
    }
    return readers.get(field.cpp_type, str)


def _listed(read: Reader) -> Reader:
    return lambda text: tuple(str(read(part.strip())) for part in text.split(",") if part.strip())
