"""Dates that only their whole column gives away: codes such as 210303 or 202109."""

import re
from collections.abc import Collection, Sequence
from datetime import date, datetime

from cpsched.files.sheets.sheet import Broken, Cell
from cpsched.files.tables import units
from cpsched.files.tables.clock_cells import with_plain_times
from cpsched.files.tables.conventions import Choices
from cpsched.files.tables.field import Field
from cpsched.files.tables.log import Log
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.swapped_dates import AS_SHOWN, SWAPPED, unswapped
from cpsched.files.tables.weeks import NEAR_DAYS, WEEK_HEADING, week_day, with_weeks
from cpsched.files.tables.words import shown, unaccented

_LAYOUTS = {
    "yymmdd": "%y%m%d",
    "ddmmyy": "%d%m%y",
    "mmddyy": "%m%d%y",
    "ddmmyyyy": "%d%m%Y",
    "mmddyyyy": "%m%d%Y",
    "cyymmdd": "1%y%m%d",
    "yyyyddd": "%Y%j",
    "yyyyww": "%G%V",
}
_ANY_LAYOUT = re.compile(r"[cdmyajtwhs\W]{4,}|dat[aeu]m?|fecha")
_CODE = re.compile(r"\d{5,8}")
_THREE_PAIRS = re.compile(r"(\d\d)[-/.](\d\d)[-/.](\d\d)")


def describes_dates(remark: str) -> bool:
    """Whether a remark such as 'dd/mm/yyyy' or 'week' says how dates are written."""
    words = unaccented(remark)
    return bool(words in (SWAPPED, AS_SHOWN) or _ANY_LAYOUT.fullmatch(words) or WEEK_HEADING.search(words))


def with_plain_dates(fields: Sequence[Field], start: datetime, choices: Choices, log: Log) -> list[Field]:
    """The fields, with ISO text in place of each code, week or swapped date. A doubtful one is Broken."""
    fields = [with_plain_times(field, log) for field in unswapped(fields)]
    return [_codes(with_weeks(field, start, log), start, choices, log) for field in fields]


def _codes(field: Field, start: datetime, choices: Choices, log: Log) -> Field:
    """A column of numbers that all spell dates is not one of minutes, unless the user says so."""
    stated = re.sub(r"\W|hh.*", "", unaccented(field.unit))
    stated = stated.translate(str.maketrans("ajtg", "yddd" if "aa" in stated else "yydd"))
    texts: dict[Cell, str] = {
        cell: shown(cell) for cell in dict.fromkeys(field.cells) if isinstance(cell, str | float)
    }
    pairs = {cell: found for cell, text in texts.items() if (found := _THREE_PAIRS.fullmatch(text))}
    if stated == "yymmdd":
        texts |= {cell: "".join(found.groups()) for cell, found in pairs.items()}
    elif not (choices.dates or field.unit) and _may_begin_with_the_year(pairs.values(), start):
        cures = f"give {field.option('yymmdd')}, and if not, --dates dmy or mdy"
        return field.replaced({cell: Broken(f"if '{cell}' has the year first, {cures}") for cell in pairs})
    numbers = {cell: text for cell, text in texts.items() if text.isdecimal() and text.strip("0")}
    codes = {cell: text for cell, text in numbers.items() if _CODE.fullmatch(text) and not _is_compact(text)}
    if stated not in _LAYOUTS and re.fullmatch(r"(?=.*yy)(?=.*[mw])[cdmyw]+", stated):
        # No other layout may stand in for the stated one. Five digits are a serial, or else as in 42021.
        unread = numbers if "d" not in stated or stated == "yyyyddmm" else codes
        return field.replaced(
            {
                cell: Broken(f"'{text}' is not read as {field.unit}; give a day, as in 2020-11-18")
                for cell, text in unread.items()
                if len(text) != 5 or re.fullmatch("mmy+", stated)
            }
        )
    in_minutes = choices.times == "minutes" or field.units or units.factor(field.unit, Kind.MOMENT)
    if stated not in _LAYOUTS and (in_minutes or max(map(len, codes.values()), default=0) < 6):
        return field
    readings = {
        layout: {cell: day for cell, text in codes.items() if (day := _decoded(text, layout))}
        for layout in ([stated] if stated in _LAYOUTS else _LAYOUTS)
    }
    fitting = {layout: days for layout, days in readings.items() if len(days) > len(numbers) / 2}
    near = {
        layout: days
        for layout, days in fitting.items()
        if layout == stated
        or sum((day - start.date()).days in NEAR_DAYS for day in days.values()) > len(numbers) / 2
    }
    near = {layout: days for layout, days in near.items() if layout[0] == (choices.dates or "")[:1]} or near
    if near and all(days == next(iter(near.values())) for days in near.values()):
        return _as_layout(field, *next(iter(near.items())), codes, start, log)
    possible = near or {layout: days for layout, days in fitting.items() if len(days) == len(numbers)}
    if not possible:
        return field
    return field.replaced({cell: _in_doubt(field, cell, possible) for cell in codes})


def _may_begin_with_the_year(dates: Collection[re.Match[str]], start: datetime) -> bool:
    """In 2021, 21-03-03 is hardly a day of 2003."""
    year = start.year % 100
    is_far = any(abs(int(found[3]) - year) > 2 for found in dates)
    return is_far and all(int(found[1]) - year in (0, 1) and int(found[2]) <= 12 for found in dates)


def _is_compact(text: str) -> bool:
    """20210303 needs no column to be understood."""
    return re.fullmatch(r"(19|20|99)\d\d(0[1-9]|1[0-2])\d\d", text) is not None


def _decoded(text: str, layout: str) -> date | None:
    """A spreadsheet drops the zero that a day or a month begins with."""
    digits = text.zfill(len(layout)) if layout[0] in "dm" else text
    if len(digits) != len(layout):
        return None
    pattern, last = _LAYOUTS[layout], "7" if layout == "yyyyww" else ""
    try:
        day = datetime.strptime(digits + last, pattern + ("%u" if last else "")).date()
    except ValueError:
        return None
    return day if f"{day:{pattern}}" == digits and 2000 <= day.year < 2050 else None


def _as_layout(
    field: Field, layout: str, days: dict[Cell, date], codes: dict[Cell, str], start: datetime, log: Log
) -> Field:
    new: dict[Cell, Cell] = {cell: Broken(f"'{text}' is no date as {layout}") for cell, text in codes.items()}
    for cell, day in days.items():
        if layout == "yyyyww":
            new[cell] = week_day(field, cell, codes[cell][:4], day.isocalendar().week, None, start, log)
        else:
            new[cell] = day.isoformat()
            message = f"its numbers are dates as {layout}: {codes[cell]} is {day}"
            log.notice_once(layout, message, field.source.origin, field.heading)
    return field.replaced(new)


def _in_doubt(field: Field, cell: Cell, possible: dict[str, dict[Cell, date]]) -> Broken:
    dates = [f"{days[cell]} ({field.option(layout)})" for layout, days in possible.items() if cell in days]
    either = " or ".join([*dates, "minutes from the start (--times minutes)"])
    return Broken(f"{shown(cell)} is ambiguous: it could be {either}")
