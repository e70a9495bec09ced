"""Dates that only their whole column gives away: weeks, codes such as 210303, and cells read backwards."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime

from cpsched.files.sheets.sheet import Broken, Cell
from cpsched.files.tables import units
from cpsched.files.tables.conventions import Choices
from cpsched.files.tables.field import Field
from cpsched.files.tables.log import Log
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.words import shown, tidy, unaccented

SWAPPED, AS_SHOWN = "day and month swapped", "as shown"

_WEEK_WORD = r"(?:weeks?|wk|[ck]w|\w*woche|semana|semaine|settimana|sem|sett)"
_WEEK_HEADING = re.compile(rf"(?<![a-z]){_WEEK_WORD}(?![a-z])")
_MARK = rf"(?:{_WEEK_WORD}|w|s)\.? ?"
_YEAR, _NUMBER = r"(?P<year>20\d\d)", r"(?P<week>\d\d?)"
_WEEKS = [
    re.compile(rf"{_YEAR}[-/. ]?{_MARK}{_NUMBER}(?:-?(?P<day>[1-7]))??"),
    re.compile(rf"{_MARK}{_YEAR}[-/. ]?{_NUMBER}"),
    re.compile(rf"{_MARK}{_NUMBER}(?:(?:[-/.,' ]| / |, )(?P<year>(?:20)?\d\d))?"),
    re.compile(rf"{_NUMBER}\.? ?{_WEEK_WORD}(?: {_YEAR})?"),
]
_BARE_WEEKS = [
    re.compile(rf"{_YEAR}[-/. ]?(?P<week>\d\d)"),
    re.compile(rf"{_YEAR}[-/ ]{_NUMBER}"),
    re.compile(rf"{_NUMBER}(?:[-/. ]{_YEAR})?"),
    re.compile(r"(?P<year>\d\d)(?P<week>\d\d)"),
]
_WEEK_OR_MONTH = re.compile(r"20\d\d[-/]\d\d?|\d\d?[-/.]20\d\d")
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
_NEAR_DAYS = range(-366, 2 * 366)
_THREE_PAIRS = re.compile(r"(\d\d)[-/.](\d\d)[-/.](\d\d)")
_DAY_OR_MONTH_FIRST = re.compile(r"(\d\d?)([-/])(\d\d?)\2\d\d")


def describes_dates(remark: str) -> bool:
    """Whether a remark such as 'dd/mm/yyyy' or 'week' says how dates are written."""
    words = unaccented(remark)
    return bool(words in (SWAPPED, AS_SHOWN) or _ANY_LAYOUT.fullmatch(words) or _WEEK_HEADING.search(words))


def with_plain_dates(fields: Sequence[Field], start: datetime, choices: Choices, log: Log) -> list[Field]:
    """The fields, with ISO text in place of each such date. One that stays in doubt is a broken cell."""
    return [_codes(_weeks(field, start, log), start, choices, log) for field in _unswapped(fields)]


def _replaced(field: Field, new: dict[Cell, Cell]) -> Field:
    return replace(field, cells=[new.get(cell, cell) for cell in field.cells]) if new else field


def _weeks(field: Field, start: datetime, log: Log) -> Field:
    said = unaccented(" ".join([field.heading or "", field.unit, *set(field.units or ())]))
    headed = _WEEK_HEADING.search(said) or re.search(r"yy\W?ww|ww\W?yy", said)
    # "Due in weeks" is a length of time.
    patterns = _WEEKS + (_BARE_WEEKS if headed and not re.search(r"weeks|wochen\b|semanas", said) else [])
    new: dict[Cell, Cell] = {}
    for cell in dict.fromkeys(field.cells):
        text = unaccented(tidy(shown(cell)))[:40] if isinstance(cell, str | float) else ""
        if (headed or re.search("[ws]", text)) and (found := _first_match(patterns, text)):
            parts = found.groupdict()
            new[cell] = _week_day(
                field, cell, parts["year"], int(parts["week"]), parts.get("day"), start, log
            )
        elif _WEEK_OR_MONTH.fullmatch(text):
            new[cell] = Broken(f"'{text}' is no day; if it is a week, give {field.option('week')}")
    return _replaced(field, new)


def _first_match(patterns: list[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def _week_day(
    field: Field, cell: Cell, year: str | None, week: int, weekday: str | None, start: datetime, log: Log
) -> Cell:
    """Without a year, it is the week nearest to the start."""
    is_due = field.column.name.endswith("due")
    if not (weekday or is_due or field.column.name in ("release", "available_from")):
        return Broken(f"'{shown(cell)}' is a whole week; give the day")
    years = [2000 + int(year[-2:])] if year else [start.year - 1, start.year, start.year + 1]
    number = int(weekday or (7 if is_due else 1))
    days = [day for each in years if (day := _attempt(date.fromisocalendar, each, week, number))]
    if not days:
        return Broken(f"'{shown(cell)}' is no week of the calendar")
    day = min(days, key=lambda day: abs(day - start.date()))
    if not weekday:
        rule = "a week is due on its last day" if is_due else "a week counts from its first day"
        message = f"{rule}: '{shown(cell)}' is read as {day:%A} {day}"
        log.notice_once(rule, message, field.source.origin, field.heading)
    return day.isoformat()


def _attempt(make: Callable[..., date], *parts: object) -> date | None:
    try:
        return make(*parts)
    except ValueError:
        return None


def _codes(field: Field, start: datetime, choices: Choices, log: Log) -> Field:
    """A column of numbers that all spell dates is not one of minutes, unless the user says so."""
    stated = re.sub(r"\W", "", unaccented(field.unit)).translate(str.maketrans("ajt", "yyd"))
    texts: dict[Cell, str] = {
        cell: shown(cell) for cell in dict.fromkeys(field.cells) if isinstance(cell, str | float)
    }
    pairs = {cell: found for cell, text in texts.items() if (found := _THREE_PAIRS.fullmatch(text))}
    if stated == "yymmdd":
        texts |= {cell: "".join(found.groups()) for cell, found in pairs.items()}
    elif not (choices.dates or field.unit) and _may_begin_with_the_year(pairs.values(), start):
        cures = f"give {field.option('yymmdd')}, and if not, --dates dmy or mdy"
        return _replaced(field, {cell: Broken(f"if '{cell}' has the year first, {cures}") for cell in pairs})
    numbers = {cell: text for cell, text in texts.items() if text.isdecimal() and text.strip("0")}
    codes = {cell: text for cell, text in numbers.items() if _CODE.fullmatch(text) and not _is_compact(text)}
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
        or sum((day - start.date()).days in _NEAR_DAYS for day in days.values()) > len(numbers) / 2
    }
    near = {layout: days for layout, days in near.items() if layout[0] == (choices.dates or "")[:1]} or near
    if near and all(days == next(iter(near.values())) for days in near.values()):
        return _as_layout(field, *next(iter(near.items())), codes, start, log)
    possible = near or {layout: days for layout, days in fitting.items() if len(days) == len(numbers)}
    if not possible:
        return field
    return _replaced(field, {cell: _in_doubt(field, cell, possible) for cell in codes})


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
    day = _attempt(datetime.strptime, digits + last, pattern + ("%u" if last else ""))
    if day is None or f"{day:{pattern}}" != digits or not 2000 <= day.year < 2050:
        return None
    return date(day.year, day.month, day.day)


def _as_layout(
    field: Field, layout: str, days: dict[Cell, date], codes: dict[Cell, str], start: datetime, log: Log
) -> Field:
    new: dict[Cell, Cell] = {cell: Broken(f"'{text}' is no date as {layout}") for cell, text in codes.items()}
    for cell, day in days.items():
        if layout == "yyyyww":
            new[cell] = _week_day(field, cell, codes[cell][:4], day.isocalendar().week, None, start, log)
        else:
            new[cell] = day.isoformat()
            message = f"its numbers are dates as {layout}: {codes[cell]} is {day}"
            log.notice_once(layout, message, field.source.origin, field.heading)
    return _replaced(field, new)


def _in_doubt(field: Field, cell: Cell, possible: dict[str, dict[Cell, date]]) -> Broken:
    dates = [f"{days[cell]} ({field.option(layout)})" for layout, days in possible.items() if cell in days]
    either = " or ".join([*dates, "minutes from the start (--times minutes)"])
    return Broken(f"{shown(cell)} is ambiguous: it could be {either}")


def _unswapped(fields: Sequence[Field]) -> Iterator[Field]:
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
        yield _replaced(field, new)
