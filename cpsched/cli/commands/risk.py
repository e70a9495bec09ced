"""`cpsched risk`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import show, tell
from cpsched.cli.reading import CasePath, Reading, read_given_plan
from cpsched.cli.solving import Json, Seed


def command(
    case: CasePath,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="plan.json, or an edited plan.xlsx.")],
    reading: Reading,
    rate_spread: Annotated[
        float, typer.Option(metavar="SHARE", help="Standard deviation of a job's rate; 0.05 is 5%.")
    ] = 0.05,
    setup_spread: Annotated[
        float, typer.Option(metavar="SHARE", help="Standard deviation of a setup's time.")
    ] = 0.2,
    mtbf: Annotated[
        float,
        typer.Option(metavar="HOURS", help="Mean running time between a line's breakdowns; 0 is never."),
    ] = 100.0,
    repair: Annotated[float, typer.Option(metavar="MINUTES", help="Mean time of a repair.")] = 60.0,
    runs: Annotated[int, typer.Option(metavar="N", help="How many times to run the plan.")] = 10_000,
    seed: Seed = 0,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder for risk.csv and risk.html.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Give each order's chance of being on time, when rates and setups vary and lines break down."""
    from cpsched.studies.risk.outputs import risk_lines, write_risk
    from cpsched.studies.risk.study import Variation, risk

    variation = Variation(
        rate_spread=rate_spread, setup_spread=setup_spread, mtbf_hours=mtbf, repair_minutes=repair
    )
    plant = reading.case(case)
    planned = read_given_plan(plan, plant)
    plant = plant.anchored(planned.start)
    result = risk(plant, planned, variation, runs=runs, seed=seed)
    if out is not None:
        write_risk(plant, planned, result, out, protect=[plan])
    tell(result.notices)
    show(as_json, asdict(result), *risk_lines(plant, result))
