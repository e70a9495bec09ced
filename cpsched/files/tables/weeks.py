"""ISO weeks in a column of dates: 2021-W09, KW 9, or a bare 9 under a heading that says week."""

import re
from contextlib import suppress
from datetime import date, datetime

from cpsched.files.sheets.sheet import Broken, Cell
from cpsched.files.tables.field import Field
from cpsched.files.tables.log import Log
from cpsched.files.tables.words import shown, tidy, unaccented

_WEEK_WORD = r"(?:weeks?|wk|[ck]w|\w*woche|semana|semaine|settimana|sem|sett)"
WEEK_HEADING = re.compile(rf"(?<![a-z]){_WEEK_WORD}(?![a-z])")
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


def with_weeks(field: Field, start: datetime, log: Log) -> Field:
    said = unaccented(" ".join([field.heading or "", field.unit, *set(field.units or ())]))
    headed = WEEK_HEADING.search(said) or re.search(r"yy\W?ww|ww\W?yy", said)
    # "Due in weeks" is a length of time.
    patterns = _WEEKS + (_BARE_WEEKS if headed and not re.search(r"weeks|wochen\b|semanas", said) else [])
    new: dict[Cell, Cell] = {}
    for cell in dict.fromkeys(field.cells):
        text = unaccented(tidy(shown(cell)))[:40] if isinstance(cell, str | float) else ""
        if (headed or re.search("[ws]", text)) and (found := _first_match(patterns, text)):
            parts = found.groupdict()
            new[cell] = week_day(field, cell, parts["year"], int(parts["week"]), parts.get("day"), start, log)
        elif _WEEK_OR_MONTH.fullmatch(text):
            new[cell] = Broken(f"'{text}' is no day; if it is a week, give {field.option('week')}")
    return field.replaced(new)


def _first_match(patterns: list[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def week_day(
    field: Field, cell: Cell, year: str | None, week: int, weekday: str | None, start: datetime, log: Log
) -> Cell:
    """Without a year, it is the week nearest to the start."""
    is_due = field.column.name.endswith("due")
    if not (weekday or is_due or field.column.name in ("release", "available_from")):
        return Broken(f"'{shown(cell)}' is a whole week; give the day")
    years = [2000 + int(year[-2:])] if year else [start.year - 1, start.year, start.year + 1]
    number = int(weekday or (7 if is_due else 1))
    days = []
    for each in years:
        with suppress(ValueError):
            days.append(date.fromisocalendar(each, week, number))
    if not days:
        return Broken(f"'{shown(cell)}' is no week of the calendar")
    day = min(days, key=lambda day: abs(day - start.date()))
    if not weekday:
        rule = "a week is due on its last day" if is_due else "a week counts from its first day"
        message = f"{rule}: '{shown(cell)}' is read as {day:%A} {day}"
        log.notice_once(rule, message, field.source.origin, field.heading)
    return day.isoformat()
