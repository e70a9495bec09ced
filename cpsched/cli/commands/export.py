"""`cpsched export`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import interruptible, show, tell
from cpsched.cli.reading import CasePath, Reading
from cpsched.cli.solving import Json, Solving, with_time_left


class FormatChoice(StrEnum):
    MPS = "mps"
    LP = "lp"
    PB = "pb"
    PBTXT = "pbtxt"


def command(
    path: CasePath,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")],
    solving: Solving,
    reading: Reading,
    file_format: Annotated[
        FormatChoice | None,
        typer.Option("--format", help="mps or lp: the MILP; pb or pbtxt: CP-SAT. By default, the extension."),
    ] = None,
    product: Annotated[str | None, typer.Option(metavar="NAME", help="Which, if there are several.")] = None,
    as_json: Json = False,
) -> None:
    """Write the sequencing model as MPS, LP or a CP-SAT proto."""
    from cpsched.files.atomic import require_writable
    from cpsched.studies.export import ModelFormat, export_model

    options, case = solving.options(reading.encoding), reading.case(path)
    require_writable(out.parent, [out.name], solving.files())
    options = with_time_left(options, 1.0)
    chosen: ModelFormat | None = None if file_format is None else file_format.value
    with interruptible() as stop:
        model = export_model(case, out, options, format=chosen, product=product, stop=stop)
    tell(model.notices)
    size = f"{model.variables:,} variables, {model.constraints:,} constraints"
    text = f"Wrote {model.path}: {size}; lines {' '.join(model.lines)}; lateness at most {model.lateness:,}"
    show(as_json, {**asdict(model), "path": str(model.path)}, text)
