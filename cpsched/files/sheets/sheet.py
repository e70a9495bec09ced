"""A grid of cells, whatever file it came from."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple, TypeAlias

from cpsched.files.sheets.styles import Style
from cpsched.model import limits
from cpsched.model.errors import Fault, InputError, Origin

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)


@dataclass(frozen=True)
class Broken:
    """A cell with no value to read: an error, or a formula that was never calculated."""

    reason: str


UNCALCULATED = Broken("its formula was never calculated; open the file in a spreadsheet and save it")

ERROR_TEXT = re.compile(
    r"#(N/A|N/D|NV|NAME\?|¿NOMBRE\?|NOME?\?|#{2,}"
    r"|¡?(REF|RIF|BEZUG|VALUE|VALORE?|VALEUR|WERT|DIV/0|NUM|NULL|NULO|SPILL)!)|Err:\d+"
)
"""What is left of an error in a file that holds only text."""


def error_cell(shown: str) -> Broken:
    return Broken(f"the cell holds the error {shown}")


Cell: TypeAlias = str | float | bool | datetime | date | time | timedelta | Broken
"""An empty cell is "". A number shown with leading zeros is text, as shown."""


class Span(NamedTuple):
    """Merged cells, counted from 0, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Grid:
    """`rows[0]` is row 1, and rows may differ in length. Only a text file has a `separator`.

    `styles` holds those that are not plain, by row and column. They and `hidden_rows` count from 0.
    """

    rows: list[list[Cell]]
    merged: list[Span] = field(default_factory=list)
    separator: str | None = None
    epoch: datetime = EPOCH_1900
    notices: tuple[str, ...] = ()
    styles: dict[tuple[int, int], Style] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or a whole text file. Only `load` pays for its cells."""

    name: str
    origin: Origin
    load: Callable[[], Grid]
    hidden: bool = False


def require_size(rows: int, columns: int, origin: Origin) -> None:
    if rows * columns > limits.SHEET_CELLS:
        message = (
            f"its {rows:,} rows by {columns:,} columns pass the limit of {limits.SHEET_CELLS:,} cells; "
            "is there a stray cell far from the table?"
        )
        raise InputError(Fault(message, origin))


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
