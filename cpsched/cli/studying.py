"""What the studies' commands share: their options, their progress lines and their exit codes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli.console import say, tell
from cpsched.cli.reading import Reading, read_given_plan
from cpsched.cli.solving import ColourMapFile, Lines, SolverParameters, Solving
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError
from cpsched.model.plan import Plan
from cpsched.model.solver_options import parse_solver_options

if TYPE_CHECKING:
    from cpsched.studies.compare.arms import Arm
    from cpsched.studies.compare.design import Design
    from cpsched.studies.compare.results import Comparison, Trial

CasePaths = Annotated[
    list[Path], typer.Argument(metavar="CASE...", help="Workbooks, or folders of CSV files.")
]
ArmNames = Annotated[
    list[str] | None,
    typer.Option(metavar="NAMES", help="Exactly these arms, such as default,cpsat,milp+basic+one-call."),
]
FromPlan = Annotated[
    Path | None,
    typer.Option("--from", metavar="PLAN", help="The plan on the floor, in place of a fresh one."),
]


@dataclass(frozen=True)
class Executing:
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None
    parallel: Annotated[
        int | None, typer.Option(metavar="N", help="Runs at once, at most; they share out the cores.")
    ] = None


@dataclass(frozen=True)
class Studying(Executing):
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Wall-clock time for each run.")] = 30.0
    seeds: Annotated[
        str, typer.Option(metavar="N|1,5,9", help="How many seeds each arm gets, or a list of them.")
    ] = "1"
    seed: Annotated[int, typer.Option(metavar="N", help="The first seed.")] = 0
    workers: Annotated[int | None, typer.Option(metavar="N", help="Cores for each run; all by default.")] = (
        None
    )
    lines: Lines = None
    colour_map: ColourMapFile = None
    solver_option: SolverParameters = None

    def design(self, arms: Sequence["Arm"], reading: Reading) -> "Design":
        from cpsched.studies.compare.design import Design

        given = Solving(lines=self.lines, colour_map=self.colour_map).options(reading.encoding)
        return Design(
            time_limit=self.time_limit,
            arms=arms,
            seeds=self._seeds(),
            workers=self.workers,
            lines=given.lines,
            colour_map=given.colour_map,
            cluster=self.cluster,
            parallel=self.parallel,
            solver_options=parse_solver_options(self.solver_option or ()),
        )

    def _seeds(self) -> Sequence[int]:
        numbers = whole_numbers("--seeds", [self.seeds])
        if "," in self.seeds:
            return numbers
        if len(numbers) != 1 or not 1 <= numbers[0] <= 1000:
            raise InputError(
                f"--seeds takes a count from 1 to 1000, or a list such as 0,1,2; not '{self.seeds}'"
            )
        return range(self.seed, self.seed + numbers[0])


def listed(values: Iterable[str] | None) -> list[str]:
    """The items of an option that may be repeated, or hold several with commas."""
    return [item.strip().lower() for value in values or () for item in value.split(",") if item.strip()]


def named_arms(names: Iterable[str] | None) -> list["Arm"]:
    from cpsched.studies.compare.arms import named_arm

    return [named_arm(name) for name in listed(names)]


def whole_numbers(option: str, values: Sequence[str]) -> list[int]:
    try:
        return [int(item) for item in listed(values)]
    except ValueError:
        raise InputError(f"{option} takes whole numbers, not '{','.join(values)}'") from None


def read_cases(paths: Iterable[Path], reading: Reading) -> list[Case]:
    """Every case, or the faults of them all."""
    cases: list[Case] = []
    faults: list[Fault] = []
    for path in paths:
        try:
            cases.append(reading.case(path))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(dict.fromkeys(faults))
    return cases


def read_with_plan(path: Path, issued: Path | None, reading: Reading) -> tuple[Case, Plan | None]:
    """A plan may have left out orders that no line can make, so its case need not be plannable."""
    if issued is None:
        return reading.case(path), None
    from cpsched.validation import case_faults, raise_any

    case = reading.case(path, validate=False)
    raise_any(case_faults(case))
    plan = read_given_plan(issued, case)
    return case.anchored(plan.start), plan


def plan_inputs(issued: Path | None) -> list[Path]:
    """The file that `--from` stands for, which no result may replace."""
    return [] if issued is None else [issued / "plan.json" if issued.is_dir() else issued]


def show_trial(trial: "Trial", done: int, total: int) -> None:
    figure = trial.message if trial.objective is None else f"{trial.objective:,}"
    if trial.makespan is not None:
        figure = f"makespan {trial.makespan:,}, objective {figure}"
    late = f", {trial.lateness:,} min late" if trial.lateness else ""
    time = "kept from before" if trial.reused else f"{trial.seconds:.1f} s"
    run = f"{trial.case}, {trial.arm.name}, seed {trial.seed}"
    say(f"[{done}/{total}] {run}: {trial.status} ({time}) {figure}{late}", err=True)


def conclude(comparison: "Comparison", out: Path | None) -> None:
    """Exits with 1 for a disproved bound, and with 130 after Ctrl-C."""
    tell(comparison.notices)
    if crashed := sum(trial.status == "crash" for trial in comparison.trials):
        tell([f"{crashed} of {len(comparison.trials)} runs crashed; the same command tries them again"])
    if out is not None:
        say(f"Results are in {out}; open {out / 'compare.html'}", err=True)
    for error in comparison.errors:
        say(f"error: {error}", err=True)
    if comparison.errors:
        raise typer.Exit(1)
    if comparison.unfinished:
        tell(["interrupted" + ("; the same command resumes the study" if out else "")])
        raise typer.Exit(130)
