"""What goes to the solver's process, and what comes back before its `Answer`."""

from collections.abc import Mapping
from dataclasses import dataclass

from cpsched.engines.linear import Linear
from cpsched.engines.problem import Floats
from cpsched.model.options import SolverName
from cpsched.model.solver_options import Value


@dataclass(frozen=True, kw_only=True)
class Request:
    """`deadline` is on the clock of `time.time`. `scratch` is a file that the solver may write.

    The user's `parameters` override those that follow from the rest.
    """

    solver: SolverName
    linear: Linear
    hint: Floats | None
    gap: float
    seed: int
    threads: int
    deadline: float | None
    nodes: int | None
    scratch: str
    parameters: Mapping[str, Value]
    keeps_logs: bool


@dataclass(frozen=True)
class Incumbent:
    values: Floats


@dataclass(frozen=True)
class Cost:
    """The solver holds a point that costs at most this, but will not show it before it ends."""

    value: float


@dataclass(frozen=True)
class Bound:
    value: float
