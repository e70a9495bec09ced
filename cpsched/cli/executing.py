"""The options of commands that make many runs. Pass them to `studies.running.executor.open_pool`."""

from dataclasses import dataclass
from typing import Annotated

import typer


@dataclass(frozen=True)
class Executing:
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None
    parallel: Annotated[
        int | None, typer.Option(metavar="N", help="Runs at once, at most; they share out the cores.")
    ] = None
