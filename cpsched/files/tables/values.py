"""One cell as a value of its column's kind."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from math import isfinite

from cpsched.files.sheets.sheet import ERROR_TEXT, Broken, Cell, error_cell
from cpsched.files.tables.conventions import Conventions
from cpsched.files.tables.dates import clock_time, date_readings, weekdays
from cpsched.files.tables.field import Field
from cpsched.files.tables.log import UnreadableError
from cpsched.files.tables.numbers import number_readings
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.serials import NEVER_A_SERIAL
from cpsched.files.tables.stated_units import unknown_unit
from cpsched.files.tables.words import shown, tidy, unaccented
from cpsched.model.case import MINUTES_PER_DAY
from cpsched.model.css_paints import is_paint

_DASHES = {"-", "--", "\u2013", "\u2014"}
_NOTHING = _DASHES | {"n/a", "na", "none", "null", "nan", "nat", "sin fecha", "0000-00-00", "00.00.0000"}
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "on", "1", "x", "si", "s", "verdadero"), True),
    **dict.fromkeys(("ja", "wahr", "oui", "vrai", "vero", "sim", "verdadeiro"), True),
    **dict.fromkeys(("no", "n", "false", "off", "0", "falso", "nein", "falsch", "non", "faux", "nao"), False),
}
_LENGTH = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?")
_BROKEN_NUMBER = re.compile(r"[\d.,] *[\t-\r\x85\u2028\u2029]\s*[\d.,]")
_LONGEST_IN_HOURS = timedelta(hours=12)
_NOT_BEFORE = ("release", "available_from", "end", "setup_until")
_EXACT_DIGITS = 15


def is_blank(cell: Cell) -> bool:
    """In a column of numbers or dates."""
    return isinstance(cell, str) and (not tidy(cell) or tidy(cell).lower() in _NOTHING)


class CellReader:
    """Reads the cells of one field. A moment that is a bare number stays a Fraction, for `serials`."""

    def __init__(self, field: Field, conventions: Conventions) -> None:
        self._field, self._conventions = field, conventions
        self._kind = field.column.kind
        self._factor = field.factor(field.unit)
        readers: dict[Kind, Callable[[Cell, str], object]] = {
            Kind.NAME: self._name,
            Kind.NAMES: self._name,
            Kind.PAINT: self._paint,
            Kind.WHOLE: self._whole,
            Kind.MINUTES: self._whole,
            Kind.SHARE: self._share,
            Kind.MOMENT: self._moment,
            Kind.TIME: self._time,
            Kind.FLAG: self._flag,
            Kind.WEEKDAYS: self._weekdays,
        }
        self._read = readers.get(self._kind, self._amount)

    def value(self, cell: Cell) -> object:
        """None for a blank. Raises UnreadableError."""
        if isinstance(cell, Broken):
            raise UnreadableError(cell.reason)
        text = tidy(shown(cell))
        if not text or (not self._kind.is_text and text.lower() in _NOTHING):
            return None
        return self._read(cell, text)

    def on_day(self, day: object, cell: Cell) -> object:
        """The moment that a day makes with the time of day in this cell."""
        if self.value(cell) is None:
            return day
        text = tidy(shown(cell))
        if not isinstance(day, date):
            raise UnreadableError(f"the time {text} has no day to go with")
        try:
            moment = self._to_the_minute(datetime.combine(day, time()) + self._since_midnight(cell, text))
        except OverflowError:
            return day
        if isinstance(day, datetime) and day.time() not in (time(), moment.time()):
            raise UnreadableError(f"the time {text} is not the {day:%H:%M} that its date has")
        return moment

    def may_be_minutes(self, cell: Cell) -> bool:
        """Under a heading in minutes, 45:00 may be minutes:seconds. A spreadsheet makes 45 hours of it."""
        if self._kind is not Kind.MINUTES or self._factor != 1:
            return False
        length = _length(cell, shown(cell)) or timedelta()
        if isinstance(cell, str):
            return cell.count(":") == 1 and length >= timedelta(hours=1)
        return length > _LONGEST_IN_HOURS

    def _wrong(self, text: str) -> UnreadableError:
        if text.startswith("="):
            return UnreadableError(f"'{text}' is a formula that was never calculated; put its value here")
        return UnreadableError(f"'{text[:80]}' is not {self._kind.described(self._field.case_unit)}")

    def _name(self, cell: Cell, text: str) -> str | None:
        if isinstance(cell, date | time | timedelta):
            raise UnreadableError(
                f"the spreadsheet has turned this name into the date {text}; retype it as text"
            )
        if isinstance(cell, float) and len(text) > _EXACT_DIGITS:
            raise UnreadableError(f"the spreadsheet has rounded this name to {text}; retype it as text")
        if self._field.source.separator and self._field.column.name != "order" and ERROR_TEXT.fullmatch(text):
            raise UnreadableError(error_cell(text).reason)
        if re.fullmatch(r"\d[.,]\d+E\+\d\d", text):
            raise UnreadableError(f"a spreadsheet has rounded this name to {text}; export it again, as text")
        return None if text in _DASHES and not self._field.column.required else text

    def _paint(self, _: Cell, text: str) -> str | None:
        if text not in _DASHES and not is_paint(text):
            raise self._wrong(text)
        return None if text in _DASHES else text

    def _number(self, cell: Cell, text: str) -> tuple[Fraction, Fraction | None]:
        """The number, and the factor of its own unit if it has one."""
        if isinstance(cell, float | int) and isfinite(cell):
            return Fraction(text), None
        if isinstance(cell, str) and _BROKEN_NUMBER.search(cell):
            raise UnreadableError(f"'{text[:80]}' is broken by a new line or a tab; give one number")
        readings, unit = number_readings(text) if isinstance(cell, str) else ({}, "")
        factor = self._field.factor(unit)
        if readings and factor is None and self._field.is_measure(unit):
            raise UnreadableError(unknown_unit(self._field, unit))
        if not readings or (unit and factor is None):
            raise self._wrong(text)
        return self._conventions.number(text, readings, self._field.source), factor

    def _amount(self, cell: Cell, text: str) -> Fraction:
        if self._kind is Kind.MINUTES and (length := _length(cell, text)) is not None:
            if isinstance(cell, str) and length > _LONGEST_IN_HOURS and self.may_be_minutes(cell):
                raise UnreadableError(f"'{text}' could be hours or minutes; write it as a number of minutes")
            return Fraction(round(length.total_seconds()), 60)
        number, factor = self._number(cell, text)
        return number * (factor or self._factor or 1)

    def _whole(self, cell: Cell, text: str) -> int:
        number = self._amount(cell, text)
        # A third of an hour has only 15 digits in a spreadsheet.
        if number.denominator > 1 and abs(number - round(number)) > 1e-9:
            raise self._wrong(text)
        return round(number)

    def _share(self, cell: Cell, text: str) -> Fraction:
        """A percentage cell holds 0.95 whatever its heading says, and no line runs at 0.95%."""
        number, factor = self._number(cell, text)
        share = number / 100 if factor or number >= 10 else number
        if not 0 <= share <= 1.5:
            raise self._wrong(text)
        return share

    def _moment(self, cell: Cell, text: str) -> date | int | Fraction:
        if isinstance(cell, datetime):
            moment = self._to_the_minute(cell)
            return moment.date() if moment.time() == time() else moment
        if readings := date_readings(text):
            day = self._conventions.day(text, readings, self._field.source)
            return self._to_the_minute(day) if isinstance(day, datetime) else day
        number, factor = self._number(cell, text)
        if not (factor or self._factor):
            return number
        minutes = number * (factor or self._factor or 1)
        if minutes.denominator > 1:
            raise self._wrong(text)
        return int(minutes)

    def _to_the_minute(self, moment: datetime) -> datetime:
        """Seconds go to the safe side. Less than one is a spreadsheet's rounding."""
        minute = moment.replace(second=0, microsecond=0)
        seconds = (moment - minute).total_seconds()
        later = seconds > (0.5 if self._field.column.name in _NOT_BEFORE else 59.5)
        return minute + timedelta(minutes=later and minute.year < date.max.year)

    def _time(self, cell: Cell, text: str) -> time:
        since = self._since_midnight(cell, text)
        return time(*divmod(round(since.total_seconds()) // 60 % MINUTES_PER_DAY, 60))

    def _since_midnight(self, cell: Cell, text: str) -> timedelta:
        since = _length(cell, text) if not isinstance(cell, str) else clock_time(text)
        if isinstance(cell, date) and cell.year <= 1904:  # A time of day that a spreadsheet gave day 0 or 1.
            since = (
                timedelta(hours=cell.hour, minutes=cell.minute) if isinstance(cell, datetime) else timedelta()
            )
        if since is None:
            number, _ = self._number(cell, text)
            if not (0 <= number < 1 or (number <= 24 and number > 0 and number.denominator == 1)):
                raise self._wrong(text)
            since = timedelta(minutes=round(number * (MINUTES_PER_DAY if number < 1 else 60)))
        return since

    def _flag(self, _: Cell, text: str) -> bool:
        if unaccented(text) not in _FLAGS:
            raise self._wrong(text)
        return _FLAGS[unaccented(text)]

    def _weekdays(self, cell: Cell, text: str) -> tuple[int | date, ...]:
        if days := weekdays(text):
            return days
        day = self._moment(cell, text)
        if isinstance(day, Fraction) and NEVER_A_SERIAL < day < 5 * NEVER_A_SERIAL:
            day = self._field.source.epoch + timedelta(days=int(day))
        if not isinstance(day, date):
            raise self._wrong(text)
        return (day.date() if isinstance(day, datetime) else day,)


def _length(cell: Cell, text: str) -> timedelta | None:
    """A length of time given as hours:minutes."""
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return datetime.combine(date.min, cell) - datetime.min
    found = _LENGTH.fullmatch(text)
    return (
        timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3] or 0)) if found else None
    )
