"""The real case of 2020 as a workbook to start from. Its tables are the CSV files beside this one."""

import os
from pathlib import Path

from cpsched.files.atomic import Location, write_file
from cpsched.files.cases.reader import read_case
from cpsched.model.errors import Fault, InputError, Origin

_NOTES = (
    "A case for cpsched. Replace its rows with your own, then run: cpsched validate FILE.xlsx, "
    "and: cpsched solve FILE.xlsx --out plan",
    "Only the sheets orders and lines are required, and in each sheet the columns with a dark heading. "
    "Point at a heading or a setting to see its note.",
    "Quantities are in thousand pieces and rates in pieces a minute. "
    "Set start in the sheet settings, or clear it to plan from now.",
    "Columns of your own in orders pass through to the plan.",
    "The data is the real case of R. Márquez Bueno's master's thesis (Universidad de Sevilla, 2020).",
)


def write_example(path: Location) -> Path:
    """Write the real case of 2020 as a workbook to start from, and return its path.

    Args:
        path: A new file, whose name ends in .xlsx.

    Raises:
        InputError: If the name has another ending, is not writable, or exists: it may hold a plant by now.
        OutputError: If the file cannot be written. The message says where it went instead.
    """
    from cpsched.files.cases.workbook import case_workbook

    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(
            Fault("the example is a workbook; give a name that ends in .xlsx", Origin(str(path)))
        )
    if os.path.lexists(path):
        raise InputError(Fault("exists already; give another name", Origin(str(path))))
    return write_file(path, case_workbook(read_case(Path(__file__).parent), _NOTES), source="example")
