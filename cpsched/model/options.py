"""How to solve, as opposed to what."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from cpsched.model.errors import Fault, InputError, unknown
from cpsched.model.plan import ColourMap
from cpsched.model.solver_options import SolverOptions, as_pairs

BackendName = Literal["cpsat", "milp"]
FormulationName = Literal["strong", "basic"]
Method = Literal["integrated", "two-phase"]
SolverName = Literal["scip", "highs", "gurobi"]
Lines = Literal["all"] | tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `cpsched solve`, under the same names.

    `workers` defaults to every core. `one_call` switches the `search` off. `solver_options` are parameters
    for the solver of step 2, such as `{"linearization_level": 2}`; they are kept as pairs of texts.
    """

    time_limit: float = 30.0
    backend: BackendName = "cpsat"
    method: Method = "integrated"
    solver: SolverName = "scip"
    lines: Lines | None = None
    colour_map: ColourMap | None = None
    seed: int = 0
    workers: int | None = None
    search: bool = True
    repeatable: bool = False
    plan_the_rest: bool = False
    formulation: FormulationName = "strong"
    one_call: bool = False
    solver_options: SolverOptions = ()

    @property
    def solver_in_use(self) -> str:
        return self.solver if self.backend == "milp" else self.backend

    def __post_init__(self) -> None:
        choices = (
            ("backend", self.backend, get_args(BackendName)),
            ("formulation", self.formulation, get_args(FormulationName)),
            ("method", self.method, get_args(Method)),
            ("solver", self.solver, get_args(SolverName)),
        )
        faults = [unknown(kind, value, known) for kind, value, known in choices if value not in known]
        if not (self.time_limit > 0 and math.isfinite(self.time_limit)):
            faults.append(f"the time limit must be a number of seconds above 0, not {self.time_limit}")
        if self.workers is not None and not 1 <= self.workers <= 256:
            faults.append(f"workers must be from 1 to 256, not {self.workers}")
        if not 0 <= self.seed < 2**31:
            faults.append(f"the seed must be from 0 to {2**31 - 1}, not {self.seed}")
        if isinstance(self.lines, str) and self.lines != "all":
            faults.append(f"lines must be 'all' or a tuple of names, not '{self.lines}'")
        if faults:
            raise InputError(map(Fault, faults))
        object.__setattr__(self, "solver_options", as_pairs(self.solver_options))
        if self.one_call:
            object.__setattr__(self, "search", False)
