"""`cpsched convert`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli.console import print_json, say
from cpsched.cli.reading import Reading
from cpsched.cli.solving import Json
from cpsched.model.case import Case
from cpsched.model.errors import InputError

Source = Annotated[
    Path,
    typer.Argument(metavar="SOURCE", help="A workbook, a folder of CSV files or a public benchmark file."),
]
Target = Annotated[Path, typer.Argument(metavar="TARGET", help="FILE.xlsx, or a folder for CSV files.")]


def command(source: Source, target: Target, reading: Reading, as_json: Json = False) -> None:
    """Write a case as a clean workbook or a folder of CSV files."""
    from cpsched.files.cases.writer import write_case

    case = _read(source, reading)
    written = write_case(case, target)
    if as_json:
        print_json({"orders": len(case.orders), "lines": len(case.lines), "files": list(map(str, written))})
    else:
        say(f"Wrote {target}: {len(case.orders)} order(s), {len(case.lines)} line(s).")


def _read(source: Path, reading: Reading) -> Case:
    """Colours and setups are easier to fill in once the orders are in a clean workbook."""
    from cpsched.validation import lacks_only_setups

    try:
        return reading.case(source)
    except InputError as error:
        with suppress(InputError):
            if lacks_only_setups(case := reading.case(source, validate=False)):
                for fault in error.faults:
                    say(f"warning: {fault}; mend that before you solve", err=True)
                return case
        raise
