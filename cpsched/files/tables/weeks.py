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
    re.compile(rf"{_MARK}{_NUMBER}(?:(?:[-/.,' ]| / |, | del? | of )(?P<year>(?:20)?\d\d))?"),
    re.compile(r"(?P<year>\d\d)-?w(?P<week>\d\d)"),
    re.compile(rf"{_NUMBER}\.? ?{_WEEK_WORD}(?: {_YEAR})?"),
]
_BARE_WEEKS = [
    re.compile(rf"{_YEAR}[-/. ]?(?P<week>\d\d)"),
    re.compile(rf"{_YEAR}[-/ ]{_NUMBER}"),
    re.compile(rf"{_NUMBER}(?:[-/. ]{_YEAR})?"),
    re.compile(rf"{_NUMBER}/(?P<year>\d\d)"),
    re.compile(r"(?P<year>\d\d)(?P<week>\d\d)"),
]
_YEAR_FIRST = re.compile(rf"(?:{_MARK})?(?P<year>(?:20)?\d\d)(?:[-/. ]|(?=\d\d$)){_NUMBER}")
_YEAR_LAST = re.compile(rf"(?:{_MARK})?(?P<week>\d\d??)[-/. ]?(?P<year>(?:20)?\d\d)")
NEAR_DAYS = range(-366, 2 * 366)
_LONGEST_RANGE = 4
_WEEK_OR_MONTH = re.compile(r"20\d\d[-/]\d\d?|\d\d?[-/.]20\d\d")


def with_weeks(field: Field, start: datetime, log: Log) -> Field:
    said = unaccented(" ".join([field.heading or "", field.unit, *set(field.units or ())]))
    layouts = ((_YEAR_FIRST, r"(yy|jj|aa)\W?[kw]w"), (_YEAR_LAST, r"[kw]w\W?(yy|jj|aa)"))
    stated = [pattern for pattern, layout in layouts if re.search(layout, said)]
    headed = WEEK_HEADING.search(said) or stated
    # "Due in weeks" is a length of time.
    patterns = _WEEKS + (_BARE_WEEKS if headed and not re.search(r"weeks|wochen\b|semanas", said) else [])
    if stated:
        patterns = [*stated, *_WEEKS, re.compile(_NUMBER)]
    new: dict[Cell, Cell] = {}
    weeks: dict[Cell, re.Match[str]] = {}
    for cell in dict.fromkeys(field.cells):
        text = unaccented(tidy(shown(cell)))[:40] if isinstance(cell, str | float) else ""
        if (headed or re.search("[ws]", text)) and (found := _first_match(patterns, text)):
            weeks[cell] = found
        elif _WEEK_OR_MONTH.fullmatch(text):
            new[cell] = Broken(f"'{text}' is no day; if it is a week, give {field.option('week')}")
    doubtful = {cell for cell, found in weeks.items() if not stated and _has_two_readings(found, start)}
    sure_years = {found.groupdict().get("year") for cell, found in weeks.items() if cell not in doubtful}
    for cell, found in weeks.items():
        parts = found.groupdict()
        year = parts.get("year")
        if cell in doubtful and year not in sure_years:
            new[cell] = Broken(f"'{shown(cell)}' could be more than one week; write one, as in 2021-W09")
        else:
            new[cell] = week_day(field, cell, year, int(parts["week"]), parts.get("day"), start, log)
    return field.replaced(new)


def _has_two_readings(found: re.Match[str], start: datetime) -> bool:
    """'KW 21/22' may be two weeks, and 2221 may have its year at either end."""
    year, week = found.groupdict().get("year") or "", int(found["week"])
    if len(year) != 2:
        return False
    if found.start("year") > found.start("week"):
        return 0 < int(year) - week <= _LONGEST_RANGE
    return found[0].isdecimal() and week != int(year) and 0 <= 2000 + week - start.year <= 1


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
    if year and len(year) == 2 and (day - start.date()).days not in NEAR_DAYS:
        return Broken(f"'{shown(cell)}' would be a week of {day.year}; write one week, as in 2021-W09")
    if not weekday:
        rule = "a week is due on its last day" if is_due else "a week counts from its first day"
        message = f"{rule}: '{shown(cell)}' is read as {day:%A} {day}"
        log.notice_once(rule, message, field.source.origin, field.heading)
    return day.isoformat()
