"""What the writer and the readers of a plan's run sheets agree on. The floor fills in their last column."""

import re
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import NamedTuple

from cpsched.files.sheets.sheet import Grid, Sheet
from cpsched.model.wording import stamp

NAME_PREFIX = "Run "
TASK_HEADING = "Order or task"
_MADE_HEADING = re.compile(r"Made\s+since\s+(\d{4}-\d\d-\d\d \d\d:\d\d)")
_ROWS_SEARCHED = 20


class MadeColumn(NamedTuple):
    """Where its heading is, counted from 0, and the plan's start as it is spelt there."""

    row: int
    place: int
    since: str


def title_of(line: str, product: str) -> str:
    return f"Line {line}" + (f", product {product}" if product else "")


def made_heading(start: datetime) -> str:
    return f"Made since {stamp(start)}"


def made_column(grid: Grid) -> MadeColumn | None:
    for index, row in enumerate(grid.rows[:_ROWS_SEARCHED]):
        for place, cell in enumerate(row if TASK_HEADING in row else ()):
            if found := _MADE_HEADING.match(str(cell)):
                return MadeColumn(index, place, found[1])
    return None


def as_issued(sheet: Sheet) -> Sheet:
    """Without what has been filled in, if it is a run sheet: that is no edit of the plan."""

    @cache
    def load() -> Grid:
        grid = sheet.load()
        if not (made := made_column(grid)):
            return grid
        below = ([*row[: made.place], "", *row[made.place + 1 :]] for row in grid.rows[made.row + 1 :])
        return replace(grid, rows=[*grid.rows[: made.row + 1], *below])

    return replace(sheet, load=load) if sheet.name.startswith(NAME_PREFIX) else sheet
