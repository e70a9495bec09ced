"""`cpsched compare`."""

from typing import Annotated

import typer

from cpsched.cli.console import interruptible, show
from cpsched.cli.reading import Reading
from cpsched.cli.solving import Json, Out
from cpsched.cli.studying import CasePaths, Studying, conclude, listed, read_cases, show_trial


def command(
    cases: CasePaths,
    out: Out,
    studying: Studying,
    reading: Reading,
    backend: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="Any of cpsat, milp and pyjobshop; by default cpsat,milp."),
    ] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="For the MILP: any of scip (default), highs, gurobi."),
    ] = None,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Any of integrated (default) and two-phase.")
    ] = None,
    search: Annotated[
        bool, typer.Option("--search/--no-search", help="Run each arm helped by the search, too.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Compare solvers on equal terms: by default, CP-SAT against the MILP."""
    from cpsched.studies.compare.arms import crossed
    from cpsched.studies.compare.outputs import comparison_json, markdown
    from cpsched.studies.compare.study import compare
    from cpsched.studies.compare.summary import summary_tables

    arms = crossed(
        listed(backend) or ["cpsat", "milp"],
        listed(solver) or ["scip"],
        listed(method) or ["integrated"],
        search,
    )
    design = studying.design(arms, reading)
    read = read_cases(cases, reading)
    with interruptible() as stop:
        comparison = compare(read, design, out=out, progress=show_trial, stop=stop)
    show(as_json, comparison_json(comparison), markdown(comparison, summary_tables(comparison)).rstrip())
    conclude(comparison, out)
