"""`cpsched retime`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import show, tell
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json, Out
from cpsched.model.plan import falls_short


def command(
    path: CasePath,
    edited: Annotated[Path, typer.Argument(metavar="PLAN", help="An edited plan.xlsx or plan.json.")],
    out: Out,
    reading: Reading,
    before: Annotated[
        Path | None,
        typer.Option("--from", metavar="PLAN", help="The unedited plan, if the edited one cannot tell it."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Time an edited plan again, issue its files afresh, and say what the edit cost.

    Only lines and order count: in plan.xlsx move rows, and in plan.json change line and start.
    """
    from cpsched.files.atomic import require_writable
    from cpsched.files.plans.writer import PLAN_FILES, write_plan
    from cpsched.studies.retime.outputs import retimed_lines, retimed_to_json
    from cpsched.studies.retime.study import retime

    case = reading.case(path)
    inputs = [plan / "plan.json" if plan.is_dir() else plan for plan in (edited, before) if plan]
    require_writable(out, PLAN_FILES, [*case.sources, *inputs])
    result = retime(case, edited, before)
    tell(result.notices)
    written = write_plan(case, result.plan, out, protect=inputs)
    wrote = f"Wrote {', '.join(file.name for file in written)} in {out}"
    show(as_json, retimed_to_json(case, result), *retimed_lines(result), wrote)
    if falls_short(result.plan):
        raise typer.Exit(3)
