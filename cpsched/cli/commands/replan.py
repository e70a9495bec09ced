"""`cpsched replan`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import interruptible, print_json, say, tell
from cpsched.cli.reading import CasePath, Reading, read_given_plan
from cpsched.cli.solving import Json, Out, Planning, with_time_left
from cpsched.model.errors import Fault, InputError
from cpsched.model.plan import falls_short


def command(
    path: CasePath,
    old: Annotated[
        Path, typer.Option("--from", metavar="PLAN", help="The plan that the floor has followed.")
    ],
    now: Annotated[
        str, typer.Option(metavar="TIME", help='Such as "2020-11-20 21:15", or minutes from the old start.')
    ],
    out: Out,
    solving: Planning,
    reading: Reading,
    freeze: Annotated[
        float, typer.Option(metavar="HOURS", help="Jobs that start within this time stay where they are.")
    ] = 0,
    progress: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="What was really made since the start of CASE: a table of order, made and line, "
            "or plan.xlsx with its run sheets filled in.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Plan again from a later time, moving few jobs.

    CASE is the old plan's case, with today's changes.
    """
    with interruptible() as stop:
        from cpsched.cli.live import live_progress
        from cpsched.engines.background import in_background
        from cpsched.files.plans.writer import preload, seconds_to_write
        from cpsched.files.typed_values import parse_moment
        from cpsched.studies.replan import outputs
        from cpsched.studies.replan.study import replan

        try:
            moment = parse_moment(now)
        except InputError as error:
            raise InputError(Fault(f"--now: {fault}") for fault in error.faults) from None
        options, case = solving.options(reading.encoding), reading.case_to_replan(path, progress)
        inputs = [old, *solving.files()]
        outputs.require_room(case, out, inputs)
        followed = read_given_plan(old, case)
        in_background(preload)
        options = with_time_left(options, 1.5 * seconds_to_write(case))
        with live_progress() as display:
            result = replan(case, followed, moment, options, freeze_hours=freeze, progress=display, stop=stop)
        tell(result.plan.notices)
        written = outputs.write_replan(result, out, protect=inputs)
    if as_json:
        print_json(outputs.replan_to_json(result))
    else:
        say("\n".join(outputs.replan_lines(result)))
        updated = out / "case.xlsx" if out / "case.xlsx" in written else out / "case"
        say(f"The plan and changes.csv are in {out}. Start the next re-plan from {updated}")
    if falls_short(result.plan):
        raise typer.Exit(3)
