"""To start from: the real case of 2020, in the CSV files beside this one, and a shop in `shop/`."""

import os
from pathlib import Path

from cpsched.files.atomic import Location, write_file
from cpsched.files.cases.reader import read_case
from cpsched.model.errors import Fault, InputError, Origin

_HELP = (
    "A case for cpsched. Replace its rows with your own, then run: cpsched validate FILE.xlsx, "
    "and: cpsched solve FILE.xlsx --out plan",
    "Only the sheets orders and lines are required, and in each sheet the columns with a dark heading. "
    "Point at a heading or a setting to see its note.",
    "Set start in the sheet settings, or clear it to plan from now. "
    "Columns of your own in orders pass through to the plan.",
)
_PLANT_NOTES = (
    "Quantities are in thousand pieces and rates in pieces a minute.",
    "The data is the real case of R. Márquez Bueno's master's thesis (Universidad de Sevilla, 2020).",
)
_SHOP_NOTES = (
    "Quantities are in pieces, as unit says in the sheet settings. The presses are the lines. They need no "
    "rate: each order names its mould, whose cavities and cycle give one.",
    "The presses work in the hours of calendar, except on holidays, and a job pauses while they are closed. "
    "A mould runs only on the lines that it fits, and on no more at once than it has copies.",
    "A setup takes the minutes of the sheet setups, plus the new mould's change_minutes.",
    "The shop and its customers are made up.",
)


def write_example(path: Location, *, shop: bool = False) -> Path:
    """Write the real case of 2020 as a workbook to start from, and return its path.

    Args:
        path: A new file, whose name ends in .xlsx.
        shop: Write a small two-shift shop with moulds instead.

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
    folder = Path(__file__).parent
    case, notes = (read_case(folder / "shop"), _SHOP_NOTES) if shop else (read_case(folder), _PLANT_NOTES)
    return write_file(path, case_workbook(case, (*_HELP, *notes)), source="example")
