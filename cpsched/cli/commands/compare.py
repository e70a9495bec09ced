"""`cpsched compare`."""

from typing import Annotated

import typer

from cpsched.cli.console import interruptible, show
from cpsched.cli.reading import Reading
from cpsched.cli.solving import Json, Out
from cpsched.cli.studying import (
    ArmNames,
    CasePaths,
    Studying,
    conclude,
    listed,
    named_arms,
    read_cases,
    show_trial,
)
from cpsched.model.errors import InputError


def command(
    cases: CasePaths,
    out: Out,
    studying: Studying,
    reading: Reading,
    backend: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES", help="Any of cpsat, milp (these by default), pyjobshop, routing, cpoptimizer."
        ),
    ] = None,
    solver: Annotated[
        list[str] | None,
        typer.Option(metavar="NAMES", help="For the MILP: any of scip (default), highs, gurobi."),
    ] = None,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Any of integrated (default) and two-phase.")
    ] = None,
    formulation: Annotated[
        list[str] | None, typer.Option(metavar="NAMES", help="Any of strong (default) and basic.")
    ] = None,
    search: Annotated[
        bool, typer.Option("--search/--no-search", help="Run each arm helped by the search, too.")
    ] = False,
    one_call: Annotated[
        bool, typer.Option("--one-call", help="Run each arm with only the whole model, too.")
    ] = False,
    arms: ArmNames = None,
    as_json: Json = False,
) -> None:
    """Compare solvers on equal terms: by default, CP-SAT against the MILP."""
    from cpsched.studies.compare.arms import crossed
    from cpsched.studies.compare.outputs import comparison_json, markdown, sections
    from cpsched.studies.compare.study import compare

    if arms and any((backend, solver, method, formulation, search, one_call)):
        raise InputError(
            "--arms names every arm, so it goes without "
            "--backend, --solver, --method, --formulation, --search and --one-call"
        )
    chosen = named_arms(arms) or crossed(
        listed(backend) or ["cpsat", "milp"],
        listed(solver) or ["scip"],
        listed(method) or ["integrated"],
        search,
        listed(formulation) or ["strong"],
        one_call,
    )
    design = studying.design(chosen, reading)
    read = read_cases(cases, reading)
    with interruptible() as stop:
        comparison = compare(read, design, out=out, progress=show_trial, stop=stop)
    show(as_json, comparison_json(comparison), markdown(comparison, sections(comparison)).rstrip())
    conclude(comparison, out)
