"""`cpsched whatif`."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import interruptible, say, show, tell
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json, Solving
from cpsched.cli.studying import Executing, FromPlan, plan_inputs, read_with_plan
from cpsched.model.errors import InputError
from cpsched.model.plan import falls_short


@dataclass(frozen=True)
class _SolvingEach(Solving):
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each scenario, and for the breaking point.")
    ] = 5.0


def command(
    case: CasePath,
    reading: Reading,
    solving: _SolvingEach,
    executing: Executing,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for the table, the page and the plans.")
    ] = None,
    due_earlier: Annotated[
        str | None, typer.Option(metavar="0,1,2", help="Bring every due date forward by each of these days.")
    ] = None,
    scenarios: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Named scenarios.")] = None,
    breaking_point: Annotated[
        bool, typer.Option("--breaking-point", help="Find how far dates can tighten before an order is late.")
    ] = False,
    as_json: Json = False,
    issued: FromPlan = None,
) -> None:
    """Solve scenarios side by side: earlier dates, a rush order, a line down, overtime."""
    from cpsched.studies.whatif.scenario_file import read_scenarios
    from cpsched.studies.whatif.study import whatif
    from cpsched.studies.whatif.table import notices, whatif_json, whatif_text

    if due_earlier is None and scenarios is None and not breaking_point:
        raise InputError("say what to try: --due-earlier, --scenarios or --breaking-point")
    with interruptible() as stop:
        plant, plan = read_with_plan(case, issued, reading)
        study = whatif(
            plant,
            read_scenarios(scenarios) if scenarios else (),
            solving.options(reading.encoding),
            due_earlier=() if due_earlier is None else _days(due_earlier),
            breaking_point=breaking_point,
            out=out,
            cluster=executing.cluster,
            parallel=executing.parallel,
            progress=lambda result: say(f"{result.name}: {result.status}", err=True),
            stop=stop,
            from_plan=plan,
            protect=[*solving.files(), *plan_inputs(issued)],
        )
    tell(f"{each.name}: {notice}" for each in study.with_base for notice in notices(each, study.base))
    tell([*study.notices, *([f"the tables, the page and the plans are in {out}"] if out else [])])
    show(as_json, whatif_json(study), whatif_text(study))
    if stop.is_set():
        raise typer.Exit(130)
    plans = [result.plan for result in study.scenarios]
    raise typer.Exit(1 if None in plans else 3 if any(each and falls_short(each) for each in plans) else 0)


def _days(text: str) -> list[Fraction]:
    try:
        return [Fraction(part) for part in text.split(",")]
    except (ValueError, ZeroDivisionError):
        raise InputError(f"--due-earlier takes days such as 0,0.5,2, not '{text}'") from None
