"""`cpsched benchmark`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import interruptible, show, tell
from cpsched.cli.reading import Reading
from cpsched.cli.solving import Json
from cpsched.cli.studying import ArmNames, CasePaths, Studying, conclude, named_arms, read_cases, show_trial


class FigureChoice(StrEnum):
    OBJECTIVE = "objective"
    TOTAL_TARDINESS = "total_tardiness"
    MAKESPAN = "makespan"


def command(
    cases: CasePaths,
    studying: Studying,
    reading: Reading,
    arms: ArmNames = None,
    references: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of case and objective: the figures to reach.")
    ] = None,
    figure: Annotated[
        FigureChoice, typer.Option(help="The figure that is shown, and that the references hold.")
    ] = FigureChoice.OBJECTIVE,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder to write to, and to resume from.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run our default, CP-SAT alone, the MILP and the installed peers side by side."""
    from cpsched.files.references import read_references
    from cpsched.studies.benchmark.results import benchmark_json
    from cpsched.studies.benchmark.study import benchmark

    design = studying.design(named_arms(arms), reading)
    read = read_cases(cases, reading)
    known = None
    if references is not None:
        known = read_references(
            references,
            decimal=None if reading.decimal is None else reading.decimal.value,
            encoding=reading.encoding,
            tell=tell,
            figure=figure.value,
        )
        # An earlier study's compare.csv is a table of references too, and must not be written over.
        read = [replace(case, sources=(*case.sources, str(references))) for case in read]
    with interruptible() as stop:
        result = benchmark(
            read, design, references=known, figure=figure.value, out=out, progress=show_trial, stop=stop
        )
    show(as_json, benchmark_json(result), result.markdown().rstrip())
    conclude(result.comparison, out)
