"""Dates, times of day and weekdays as text."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from cpsched.files.tables.calendar_names import month_named, weekday_named
from cpsched.files.tables.log import UnreadableError
from cpsched.files.tables.words import unaccented

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_DAY_GROUPS = {
    "daily|every day|all|diario|todos|todos l?os dias|taglich|tous les jours|tutti i giorni|[*]": range(7),
    "weekdays|laborables": range(5),
    "week-?ends?|fin(es)? de semana|wochenende|fine settimana|fim de semana": range(5, 7),
}
_CLOCK = r"(\d{1,2})(?:(?::| ?h ?)(\d\d)(?::(\d\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m\.?|h|hrs?|uhr)?"
_DATE_AND_CLOCK = re.compile(
    rf"(.+?)(?:t|,? | (?:at|a las|um|a|alle|(?:alle )?ore|as) )"
    rf"(?=\d\d?(?::\d| ?h ?\d| ?[ap]\.? ?m\b))({_CLOCK})(.*)"
)
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_COMPACT = re.compile(r"((?:19|20|99)\d\d)(\d\d)(\d\d)")
_PADDING = re.compile(r"(?<=\d)(?:(?:st|nd|rd|th|er|\.?o)\b|°)|\b(?:del?|of|den|le)\b")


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
    weekday = re.match(r"([a-z]+)(?:-feira)?\.?,? ", text)
    if weekday and (rest := _parts(text[weekday.end() :])) and weekday_named(weekday[1]) is not None:
        return rest  # Otherwise "mar" was March, not martes.
    if found := _COMPACT.fullmatch(text):
        return {"": (found[1], found[2], found[3])}
    if found := _NUMERIC.fullmatch(text):
        first, _, second, third = found.groups()
        if len(first) == 4:
            return {"": (first, second, third)}
        return {"dmy": (third, second, first), "mdy": (third, first, second)}
    tokens = re.findall(r"[a-z]+|\d+|[^-/., ]", _PADDING.sub("", text))
    numbers = [token for token in tokens if token.isdecimal()]
    if (len(tokens), len(numbers)) != (3, 2):
        return {}
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    (word,) = (token for token in tokens if token not in numbers)
    month = month_named(word) if len(word) > 2 and len(year) in (2, 4) and len(day) <= 2 else None
    return {"": (year, str(month), day)} if month else {}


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
    text = unaccented(text).replace(".", "").replace("-feira", "")
    text = re.sub("^(de|du|von|dal?) ", "", text)
    for words, group in _DAY_GROUPS.items():
        if re.fullmatch(words, text):
            return tuple(group)
    days: list[int] = []
    for part in re.split(r" ?[,;/&+] ?| (?:and|y|und|et|e) ", text):
        names = re.split(r" ?[-\u2013] ?| (?:to|a|al|au|bis) ", part)
        if len(names) > 2 or not all(map(str.isalpha, names)):
            return None
        first, last = weekday_named(names[0]), weekday_named(names[-1])
        if first is None or last is None:
            return None
        days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return tuple(dict.fromkeys(days))
