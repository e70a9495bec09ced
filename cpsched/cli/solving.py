"""The options shared by commands that solve. A command takes a group as one parameter."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from time import monotonic
from typing import Annotated

import typer

from cpsched import cli
from cpsched.cli.console import tell
from cpsched.model.options import Options
from cpsched.model.solver_options import parse_solver_options

_LONG_WRITING = 5


class BackendChoice(StrEnum):
    CPSAT = "cpsat"
    MILP = "milp"


class FormulationChoice(StrEnum):
    STRONG = "strong"
    BASIC = "basic"


class MethodChoice(StrEnum):
    INTEGRATED = "integrated"
    TWO_PHASE = "two-phase"


class SolverChoice(StrEnum):
    SCIP = "scip"
    HIGHS = "highs"
    GUROBI = "gurobi"


Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Wall-clock time for the whole command.")]
BackendOption = Annotated[BackendChoice, typer.Option(help="Constraint programming, or the MILP.")]
FormulationOption = Annotated[
    FormulationChoice, typer.Option(help="basic leaves out what only helps the solver to bound and scale.")
]
MethodOption = Annotated[MethodChoice, typer.Option(help="two-phase keeps jobs to the colour map.")]
SolverOption = Annotated[SolverChoice, typer.Option(help="The solver of the MILP.")]
SolverParameters = Annotated[
    list[str] | None,
    typer.Option(metavar="[SOLVER:]NAME=VALUE", help="A parameter for the solver of step 2. Repeatable."),
]
Lines = Annotated[str | None, typer.Option(metavar="all|L01,L03", help="Use exactly these lines.")]
ColourMapFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A table of colour and line, in place of step 1.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores for one solve; all by default.")]
NoSearch = Annotated[bool, typer.Option("--no-search", help="Run the solver without the local search.")]
OneCall = Annotated[
    bool, typer.Option("--one-call", help="As --no-search, but give the solver only the whole model.")
]
Repeatable = Annotated[
    bool, typer.Option("--repeatable", help="Count work instead of time, to get the same plan twice.")
]
PlanTheRest = Annotated[
    bool, typer.Option("--plan-the-rest", help="Plan what can be made, list the other orders, and exit 3.")
]


@dataclass(frozen=True)
class Balancing:
    """The options that step 1 takes too."""

    time_limit: TimeLimit = 30.0
    backend: BackendOption = BackendChoice.CPSAT
    solver: SolverOption = SolverChoice.SCIP
    lines: Lines = None
    seed: Seed = 0
    workers: Workers = None
    repeatable: Repeatable = False


@dataclass(frozen=True)
class Solving(Balancing):
    method: MethodOption = MethodChoice.INTEGRATED
    colour_map: ColourMapFile = None
    no_search: NoSearch = False
    one_call: OneCall = False
    formulation: FormulationOption = FormulationChoice.STRONG
    solver_option: SolverParameters = None

    def files(self) -> list[Path]:
        """The inputs named here, which no result may replace."""
        return [] if self.colour_map is None else [self.colour_map]

    def options(self, encoding: str | None = None) -> Options:
        from cpsched.engines.parameters import check_solver_options
        from cpsched.files.colour_map import read_colour_map

        if self.backend != BackendChoice.MILP and self.solver != SolverChoice.SCIP:
            tell([f"--solver {self.solver} is not used without --backend milp"])
        names = tuple(name.strip() for name in (self.lines or "").split(",") if name.strip())
        options = Options(
            time_limit=self.time_limit,
            backend=self.backend.value,
            method=self.method.value,
            solver=self.solver.value,
            lines=None if self.lines is None else "all" if self.lines.lower() == "all" else names,
            colour_map=None
            if self.colour_map is None
            else read_colour_map(self.colour_map, encoding=encoding, tell=tell),
            seed=self.seed,
            workers=self.workers,
            search=not self.no_search,
            one_call=self.one_call,
            formulation=self.formulation.value,
            repeatable=self.repeatable,
            solver_options=parse_solver_options(self.solver_option or ()),
        )
        check_solver_options(options.solver_options, [options.solver_in_use])
        return options


@dataclass(frozen=True)
class Planning(Solving):
    """The options of a command that issues plans, and so may leave stranded orders out of them."""

    plan_the_rest: PlanTheRest = False

    def options(self, encoding: str | None = None) -> Options:
        return replace(super().options(encoding), plan_the_rest=self.plan_the_rest)


def with_time_left(options: Options, reserve: float) -> Options:
    """The time limit becomes less by what the command has used so far, and `reserve` seconds for writing."""
    if options.repeatable:
        return options
    left = options.time_limit - (monotonic() - cli.STARTED) - reserve
    if left < 0 and reserve > _LONG_WRITING:
        tell(["reading and writing so large a case take more than the time limit; the search is brief"])
    return replace(options, time_limit=max(left, min(options.time_limit, 1) / 2))
