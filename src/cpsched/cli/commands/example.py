from pathlib import Path
from typing import Annotated

import typer

PANEL = "Files"


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="The workbook to create.")],
) -> None:
    """Write a real case as a workbook to start from."""
    from cpsched.files.example import write_example

    typer.echo(f"Wrote {write_example(file)}. Next: cpsched solve {file} --out plan")
