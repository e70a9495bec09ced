"""`cpsched tradeoff`."""

from typing import Annotated

import typer

from cpsched.cli.console import interruptible, say, show, tell
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json, Out, Solving, with_time_left
from cpsched.cli.studying import whole_numbers


def command(
    path: CasePath,
    out: Out,
    solving: Solving,
    reading: Reading,
    weights: Annotated[
        str | None,
        typer.Option(
            metavar="0,50,1000", help="Setup weights to try; by default, 0 to ten times the case's."
        ),
    ] = None,
    allow_late: Annotated[
        str | None,
        typer.Option(
            metavar="MINUTES,...", help="Values of max_tardiness to try; by default, 1 and 3 days more."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Plot setup time against delivery and cost, with a plan behind each point."""
    with interruptible() as stop:
        from cpsched.engines.background import in_background
        from cpsched.files.atomic import require_writable
        from cpsched.files.plans.writer import preload, seconds_to_write
        from cpsched.studies.tradeoff import outputs as report
        from cpsched.studies.tradeoff.study import point_count, tradeoff

        prices = None if weights is None else whole_numbers("--weights", [weights])
        minutes = None if allow_late is None else whole_numbers("--allow-late", [allow_late])
        options, case = solving.options(reading.encoding), reading.case(path)
        require_writable(out, report.TRADEOFF_FILES, [*case.sources, *solving.files()])
        in_background(preload)
        reserve = seconds_to_write(case) * point_count(case, prices, minutes)
        study = tradeoff(
            case,
            with_time_left(options, min(reserve, options.time_limit / 2)),
            weights=prices,
            allow_late=minutes,
            progress=lambda point: say(f"{point.name}: {point.plan.total_setup} setup minutes", err=True),
            stop=stop,
        )
        tell(study.notices)
        report.write_tradeoff(study, out, protect=solving.files())
    document = {"points": report.tradeoff_rows(study), "notices": study.notices}
    where = f"The plans are in {out}; open {out / 'tradeoff.html'}"
    show(as_json, document, *report.tradeoff_lines(study), where)
    if study.points[0].plan.late_orders:
        raise typer.Exit(3)
