"""The ways of solving that a study sets side by side."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal, TypeGuard, get_args

from cpsched.engines.peers import PeerName
from cpsched.model.errors import InputError, unknown
from cpsched.model.options import BackendName, FormulationName, Method, Options, SolverName

ArmBackend = Literal[BackendName, PeerName]


@dataclass(frozen=True, kw_only=True)
class Arm:
    """A solver alone, or helped by the `search`. With `one_call`, it is given only the whole model.

    `solver` matters to the MILP only. A peer has a model of its own, and always runs it whole and alone.
    """

    backend: ArmBackend = "cpsat"
    solver: SolverName = "scip"
    method: Method = "integrated"
    search: bool = False
    formulation: FormulationName = "strong"
    one_call: bool = False

    def __post_init__(self) -> None:
        if self.backend not in get_args(ArmBackend):
            raise InputError(unknown("backend", self.backend, get_args(ArmBackend)))
        # It refuses unknown names.
        Options(solver=self.solver, method=self.method, formulation=self.formulation)
        if is_peer(self.backend) and (self.search or self.one_call or self.formulation != "strong"):
            raise InputError(f"{self.backend} runs its own model alone: without search, basic or one-call")
        if self.search and self.one_call:
            raise InputError("an arm with one call has no search")

    @property
    def name(self) -> str:
        engine = f"milp-{self.solver}" if self.backend == "milp" else self.backend
        words = " basic" * (self.formulation == "basic") + " one-call" * self.one_call
        return engine + "+search" * self.search + words + " two-phase" * (self.method == "two-phase")


def is_peer(backend: str) -> TypeGuard[PeerName]:
    return backend in get_args(PeerName)


def solver_of(arm: Arm) -> str:
    """By the name that solver options know it by."""
    return arm.solver if arm.backend == "milp" else arm.backend


DEFAULT_ARMS = (Arm(backend="cpsat"), Arm(backend="milp"))

_ENGINES: dict[str, dict[str, Any]] = {
    "default": {"search": True},
    **{backend: {"backend": backend} for backend in get_args(ArmBackend)},
    **{f"milp-{solver}": {"backend": "milp", "solver": solver} for solver in get_args(SolverName)},
}
_WORDS: dict[str, dict[str, Any]] = {
    "search": {"search": True},
    "one-call": {"one_call": True},
    **{formulation: {"formulation": formulation} for formulation in get_args(FormulationName)},
    **{method: {"method": method} for method in get_args(Method)},
}


def named_arm(name: str) -> Arm:
    """From its `name`, with + or a space between the words: "milp-highs+basic+one-call"."""
    engine, *words = re.split(r"[+\s]+", name)
    if engine not in _ENGINES:
        raise InputError(unknown("arm", engine, _ENGINES))
    fields = dict(_ENGINES[engine])
    for word in words:
        if word not in _WORDS:
            raise InputError(f"arm '{name}': {unknown('word', word, _WORDS)}")
        for field, value in _WORDS[word].items():
            if fields.setdefault(field, value) != value:
                raise InputError(f"arm '{name}' is both {fields[field]} and {value}")
    return Arm(**fields)


def distinct(arms: Iterable[Arm]) -> tuple[Arm, ...]:
    """Each arm once, solvers alone first."""
    return tuple(sorted({arm.name: arm for arm in arms}.values(), key=lambda arm: arm.search))


def crossed(
    backends: Iterable[Any],
    solvers: Iterable[Any],
    methods: Iterable[Any],
    with_search: bool,
    formulations: Iterable[Any] = ("strong",),
    with_one_call: bool = False,
) -> tuple[Arm, ...]:
    """Every combination, alone; our own backends also `with_search` and `with_one_call`."""
    modes: list[dict[str, Any]] = [{}, {"one_call": with_one_call}, {"search": with_search}]
    return distinct(
        Arm(backend=backend, solver=solver, method=method)
        if is_peer(backend)
        else Arm(backend=backend, solver=solver, method=method, formulation=formulation, **mode)
        for method, backend, solver, formulation, mode in product(
            methods, backends, solvers, formulations, modes
        )
    )
