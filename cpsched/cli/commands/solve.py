"""`cpsched solve`."""

import typer

from cpsched.cli.console import interruptible, print_json, say, tell
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json, Out, Planning, with_time_left
from cpsched.model.plan import falls_short


def command(path: CasePath, out: Out, solving: Planning, reading: Reading, as_json: Json = False) -> None:
    """Make a checked plan: plan.json, plan.csv, plan.xlsx and report.html."""
    with interruptible() as stop:
        from cpsched.cli.live import live_progress
        from cpsched.cli.summary import summary
        from cpsched.files.atomic import require_writable
        from cpsched.files.plans.json_format import plan_to_json
        from cpsched.files.plans.writer import PLAN_FILES, preload, seconds_to_write, write_plan

        options, case = solving.options(reading.encoding), reading.case(path).anchored()
        require_writable(out, PLAN_FILES, [*case.sources, *solving.files()])

        from cpsched.planner import solve
        from cpsched.validation.likely_mistakes import chief_mistakes

        for warning in chief_mistakes(case):
            say(f"warning: {warning}", err=True)
        preload()
        options = with_time_left(options, seconds_to_write(case))
        with live_progress() as progress:
            plan = solve(case, options, progress=progress, stop=stop)
        tell(plan.notices)
        written = write_plan(case, plan, out, protect=solving.files())
    if as_json:
        print_json(plan_to_json(plan, case))
    else:
        say(summary(plan, written))
    if falls_short(plan):
        raise typer.Exit(3)
