"""`cpsched explain`."""

import typer

from cpsched.cli.console import interruptible, show, tell
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json, Solving, with_time_left
from cpsched.cli.studying import FromPlan, read_with_plan
from cpsched.model.plan import falls_short


def command(
    case: CasePath, reading: Reading, solving: Solving, as_json: Json = False, issued: FromPlan = None
) -> None:
    """Say why orders are late and what would fix it; or else, which have the least slack."""
    from cpsched.studies.explain.outputs import explanation_json, explanation_text
    from cpsched.studies.explain.study import explain

    (plant, plan), options = read_with_plan(case, issued, reading), solving.options(reading.encoding)
    with interruptible() as stop:
        explanation = explain(plant, with_time_left(options, 1.0), stop=stop, from_plan=plan)
    tell(explanation.plan.notices)
    if options.backend == "milp" and explanation.conflicts:
        tell(["the plan and the fixes come from the MILP; conflicts also use CP-SAT and its assumptions"])
    show(as_json, explanation_json(explanation), explanation_text(plant, explanation))
    raise typer.Exit(3 if falls_short(explanation.plan) else 0)
