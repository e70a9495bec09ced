"""Dates, times of day and weekdays as text, in English and Spanish."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from cpsched.files.tables.log import UnreadableError
from cpsched.files.tables.words import unaccented

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def _numbered(first: int, *languages: str) -> dict[str, int]:
    """Every name, and every abbreviation of three letters or more."""
    return {
        name[:length]: number
        for names in languages
        for number, name in enumerate(names.split(), first)
        for length in range(3, len(name) + 1)
    }


_MONTHS = _numbered(
    1,
    "january february march april may june july august september october november december",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_DAYS = _numbered(
    0,
    "monday tuesday wednesday thursday friday saturday sunday",
    "lunes martes miercoles jueves viernes sabado domingo",
)
_DAY_GROUPS = {
    "daily|every day|all|diario|todos|todos los dias|[*]": range(7),
    "weekdays|laborables": range(5),
    "weekends?|fin(es)? de semana": range(5, 7),
}
_CLOCK = r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m\.?|h|hrs?)?"
_DATE_AND_CLOCK = re.compile(rf"(.+?)(?:t|,? | at | a las )(?=\d\d?(?:[:h]\d| ?[ap]\.? ?m\b))({_CLOCK})(.*)")
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_COMPACT = re.compile(r"((?:19|20|99)\d\d)(\d\d)(\d\d)")


def date_readings(text: str) -> dict[str, datetime | date]:
    """The date under each order of its parts that gives one: dmy, mdy, or "" where it shows itself."""
    day, clock = unaccented(text[:80]), None
    found = _DATE_AND_CLOCK.fullmatch(day)
    if found:
        day, clock, rest = found[1], clock_time(found[2]), found.groups()[-1]
        if re.fullmatch(r" ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)", rest):
            raise UnreadableError(f"'{text}' has a time zone; give the time on the plant's wall clock")
        if rest or clock is None:
            return {}
    readings: dict[str, datetime | date] = {}
    for order, (year, month, number) in _parts(day).items():
        with suppress(ValueError, OverflowError):
            midnight = datetime(_year(year), int(month), int(number))
            readings[order] = midnight.date() if clock is None else midnight + clock
    return readings


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _parts(text: str) -> dict[str, tuple[str, str, str]]:
    """Year, month and day."""
    weekday = re.match(r"([a-z]+)\.?,? ", text)
    if weekday and weekday[1] in _DAYS and (rest := _parts(text[weekday.end() :])):
        return rest  # Otherwise "mar" was March, not martes.
    if found := _COMPACT.fullmatch(text):
        return {"": (found[1], found[2], found[3])}
    if found := _NUMERIC.fullmatch(text):
        first, _, second, third = found.groups()
        if len(first) == 4:
            return {"": (first, second, third)}
        return {"dmy": (third, second, first), "mdy": (third, first, second)}
    tokens = re.findall(r"[a-z]+|\d+|[^-/., ]", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(del?|of)\b", "", text))
    numbers = [token for token in tokens if token.isdecimal()]
    months = [str(_MONTHS[token]) for token in tokens if token in _MONTHS]
    if (len(tokens), len(numbers), len(months)) != (3, 2, 1):
        return {}
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return {"": (year, months[0], day)}


def clock_time(text: str) -> timedelta | None:
    """The time since midnight, up to 24:00."""
    found = re.fullmatch(_CLOCK, text.lower())
    if found is None:
        return None
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    if found[4]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if found[4] == "p" else 0)
    since = timedelta(hours=hour, minutes=minute, seconds=second)
    return since if minute < 60 and second < 60 and since <= timedelta(days=1) else None


def weekdays(text: str) -> tuple[int, ...] | None:
    """The days of 'Mon', 'Mon-Fri', 'lunes a viernes' or 'Sat, Sun'. Monday is 0."""
    text = unaccented(text).replace(".", "").removeprefix("de ")
    for names, group in _DAY_GROUPS.items():
        if re.fullmatch(names, text):
            return tuple(group)
    days: list[int] = []
    for part in re.split(r" ?[,;/&+] ?| and | y ", text):
        ends = re.split(r" ?[-\u2013] ?| to | a ", part)
        if len(ends) > 2 or any(end not in _DAYS for end in ends):
            return None
        first, last = _DAYS[ends[0]], _DAYS[ends[-1]]
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return tuple(dict.fromkeys(days))
