"""`cpsched check`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import print_json, say
from cpsched.cli.reading import CasePath, Reading, read_given_plan
from cpsched.cli.solving import Json
from cpsched.model.plan import falls_short


def command(
    case: CasePath,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="plan.json, or an edited plan.xlsx.")],
    reading: Reading,
    as_json: Json = False,
) -> None:
    """Check a plan against every rule of a case, and work out its figures afresh."""
    from cpsched.checker import check
    from cpsched.report.verdict import verdict_lines, verdict_to_json

    plant = reading.case(case)
    planned = read_given_plan(plan, plant)
    verdict = check(plant, planned)
    if as_json:
        print_json(verdict_to_json(verdict))
    else:
        say("\n".join(verdict_lines(verdict)))
    raise typer.Exit(1 if not verdict.valid else 3 if falls_short(verdict.plan) else 0)
