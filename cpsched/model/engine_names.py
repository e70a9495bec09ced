"""What a plan or a bound can be credited to."""

from collections.abc import Iterable
from typing import Literal, TypeAlias, TypeVar

Engine: TypeAlias = Literal[
    "given plan",
    "greedy start",
    "annealing",
    "set partition",
    "splitting",
    "insertion",
    "floor",
    "column generation",
    "shortest paths",
    "beam search",
    "enumeration of subsets",
    "CP-SAT",
    "scip",
    "highs",
    "gurobi",
    "PyJobShop",
    "OR-Tools routing",
    "CP Optimizer",
]
Engines: TypeAlias = tuple[Engine, ...]

_Name = TypeVar("_Name", bound=str)


def each_once(names: Iterable[_Name]) -> tuple[_Name, ...]:
    """In the order of the alphabet, so that equal credits read alike."""
    return tuple(sorted(set(names), key=str.casefold))
