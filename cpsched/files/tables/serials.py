"""Bare numbers in a column of dates: spreadsheet serials, or minutes from the start?

44155 is 20 November 2020, and also a month of minutes. Each column is judged as a whole.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from cpsched.files.tables.conventions import BareTimes
from cpsched.files.tables.log import UnreadableError
from cpsched.model import limits
from cpsched.model.case import MINUTES_PER_DAY, Moment
from cpsched.model.wording import ungrouped

NEVER_A_SERIAL = 20_000
"""Smaller numbers are always minutes."""

_NEAR_DAYS = 366
_CENTURY = (datetime(2000, 1, 1), datetime(2100, 1, 1))
_FEW_DAYS = 7
_USUAL_STOP_MINUTES = 120
_SHORT_STOP_MINUTES = 30


@dataclass(frozen=True)
class Serials:
    epoch: datetime
    start: datetime

    def near(self, number: Fraction) -> bool:
        return abs(number - (self.start - self.epoch).days) <= _NEAR_DAYS

    def possible(self, number: Fraction) -> bool:
        first, last = ((moment - self.epoch).days for moment in _CENTURY)
        return first <= number <= last or self.near(number) or self._last_day(number)

    def _last_day(self, number: Fraction) -> bool:
        return number == (datetime.max - self.epoch).days

    def meaning(
        self, numbers: Collection[Fraction], has_dates: bool, lengths: Collection[Fraction]
    ) -> BareTimes | None:
        """Of the numbers that could be serials; None if that is open. `lengths` are those of their stops."""
        doubtful = [number for number in numbers if self.possible(number)]
        near = any(map(self.near, doubtful))
        if any(number.denominator > 1 or self._last_day(number) for number in doubtful):
            return "serials"
        if lengths:
            if min(lengths) >= (_USUAL_STOP_MINUTES if near else _SHORT_STOP_MINUTES):
                return "minutes"
            return "serials" if near and max(lengths) <= _FEW_DAYS else None
        if any(number > 0 and not self.possible(number) for number in numbers):
            return None if near or has_dates else "minutes"
        return "serials" if near or has_dates else None

    def moment(self, number: Fraction, meaning: BareTimes | None) -> Moment:
        if self.possible(number) and meaning != "minutes":
            moment = self.epoch + timedelta(minutes=round(number * MINUTES_PER_DAY))
            day: date = moment.date() if moment.time() == time() else moment
            if meaning is None:
                either = f"the date {day} (--times serials) or minutes from the start (--times minutes)"
                raise UnreadableError(f"{ungrouped(number)} is ambiguous: it could be {either}")
            return day
        if number.denominator > 1 or abs(number) > limits.MINUTES:
            raise UnreadableError(f"{ungrouped(number)} is neither a date nor whole minutes from the start")
        return int(number)
