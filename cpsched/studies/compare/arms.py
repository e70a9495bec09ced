"""The ways of solving that a study sets side by side."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal, get_args

from cpsched.model.errors import InputError, unknown
from cpsched.model.options import Method, Options, SolverName

ArmBackend = Literal["cpsat", "milp", "pyjobshop"]


@dataclass(frozen=True, kw_only=True)
class Arm:
    """A solver alone, or helped by the `search`. `solver` matters to the MILP only."""

    backend: ArmBackend = "cpsat"
    solver: SolverName = "scip"
    method: Method = "integrated"
    search: bool = False

    def __post_init__(self) -> None:
        if self.backend not in get_args(ArmBackend):
            raise InputError(unknown("backend", self.backend, get_args(ArmBackend)))
        if self.backend == "pyjobshop" and self.search:
            raise InputError("PyJobShop runs alone, without the search")
        Options(solver=self.solver, method=self.method)  # It refuses unknown names.

    @property
    def name(self) -> str:
        engine = f"milp-{self.solver}" if self.backend == "milp" else self.backend
        return engine + "+search" * self.search + " two-phase" * (self.method == "two-phase")


DEFAULT_ARMS = (Arm(backend="cpsat"), Arm(backend="milp"))


def uses_map(arm: Arm) -> bool:
    """Two-phase keeps to step 1's map, and a solver alone starts from it."""
    return arm.method == "two-phase" or not arm.search


def distinct(arms: Iterable[Arm]) -> tuple[Arm, ...]:
    """Each arm once, solvers alone first."""
    return tuple(sorted({arm.name: arm for arm in arms}.values(), key=lambda arm: arm.search))


def crossed(
    backends: Iterable[Any], solvers: Iterable[Any], methods: Iterable[Any], with_search: bool
) -> tuple[Arm, ...]:
    """Every combination, alone; `with_search`, each of our own backends helped by the search as well."""
    return distinct(
        Arm(backend=backend, solver=solver, method=method, search=search)
        for method, backend, solver, search in product(methods, backends, solvers, (False, with_search))
        if not (search and backend == "pyjobshop")
    )
