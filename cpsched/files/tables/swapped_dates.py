"""Date cells whose day and month a spreadsheet may have swapped."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from cpsched.files.sheets.sheet import Broken, Cell
from cpsched.files.tables.field import Field

SWAPPED, AS_SHOWN = "day and month swapped", "as shown"
_DAY_OR_MONTH_FIRST = re.compile(r"(\d\d?)([-/])(\d\d?)\2\d\d")


def unswapped(fields: Sequence[Field]) -> Iterator[Field]:
    """A spreadsheet that expects the month first makes 3 April of 04/03, and leaves 15/03 as text."""
    cells = list(dict.fromkeys(cell for field in fields for cell in field.cells))
    dates = [cell for cell in cells if isinstance(cell, date)]
    texts = [
        found
        for cell in cells
        if isinstance(cell, str) and (found := _DAY_OR_MONTH_FIRST.match(cell.strip()))
    ]
    only_the_rest = texts and all(max(int(found[1]), int(found[3])) > 12 for found in texts)
    in_doubt = only_the_rest and all(day.day <= 12 for day in dates)
    turned = {day: day.replace(month=day.day, day=day.month) for day in dates if day.month != day.day <= 12}
    for field in fields:
        new: dict[Cell, Cell] = {}
        for day, other in turned.items():
            if field.unit == SWAPPED:
                new[day] = other
            elif in_doubt and field.unit != AS_SHOWN:
                new[day] = Broken(
                    f"the date is ambiguous: '{texts[0].string}' stayed text, so the spreadsheet may have "
                    f"swapped day and month in the others; it could be {day:%Y-%m-%d} "
                    f"({field.option(AS_SHOWN)}) or {other:%Y-%m-%d} ({field.option(SWAPPED)})"
                )
        yield field.replaced(new)
