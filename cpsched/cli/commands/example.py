"""`cpsched example`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import show
from cpsched.cli.solving import Json


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to create.")],
    shop: Annotated[bool, typer.Option("--shop", help="A small two-shift shop with moulds instead.")] = False,
    as_json: Json = False,
) -> None:
    """Write a real case as a workbook to start from."""
    from cpsched.files.example import write_example

    written = write_example(file, shop=shop)
    typed = f'"{file}"' if " " in str(file) else file
    show(as_json, {"files": [str(written)]}, f"Wrote {written}. Next: cpsched solve {typed} --out plan")
