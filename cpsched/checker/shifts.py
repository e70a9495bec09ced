"""When setups may be done. Days are counted as integers, since a strange plan can leave the calendar."""

from collections.abc import Iterator
from datetime import date, datetime, time

from cpsched.model.case import MINUTES_PER_DAY, Case


def _minute_of_day(moment: time | datetime) -> int:
    return moment.hour * 60 + moment.minute


class Calendar:
    """The case's days and shifts. Day 0 is the calendar day that holds minute 0."""

    def __init__(self, case: Case) -> None:
        self._shifts = case.shifts
        self._first_day = case.start.toordinal()
        self._midnight = -_minute_of_day(case.start)
        dated = [shift.day.toordinal() for shift in case.shifts if isinstance(shift.day, date)]
        self._last_dated = max(dated, default=self._first_day) - self._first_day

    def day(self, minute: int) -> int:
        return (minute - self._midnight) // MINUTES_PER_DAY

    def midnight(self, day: int) -> int:
        return self._midnight + day * MINUTES_PER_DAY

    def minutes_by_day(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        for day in range(self.day(start), self.day(end - 1) + 1):
            yield day, min(end, self.midnight(day + 1)) - max(start, self.midnight(day))

    def in_shifts(self, start: int, minutes: int) -> bool:
        return self.first_fit(start, minutes) == start

    def first_fit(self, earliest: int, minutes: int) -> int | None:
        """The first start of a setup that lies wholly in touching shifts; None if there never is one."""
        if not self._shifts or not minutes:
            return earliest
        # After the last dated shift the weeks repeat, so one more week settles it.
        last_day = max(self.day(earliest), self._last_dated) + 9 + minutes // MINUTES_PER_DAY
        start = covered = earliest
        for day in range(self.day(earliest) - 1, last_day + 1):
            for opens, closes in sorted(self._spans(day)):
                if opens > covered:
                    start = opens
                covered = max(covered, closes)
                if covered >= start + minutes:
                    return start
        return None

    def _spans(self, day: int) -> Iterator[tuple[int, int]]:
        ordinal = self._first_day + day
        for shift in self._shifts:
            if isinstance(shift.day, date):
                worked = shift.day.toordinal() == ordinal
            else:
                worked = shift.day in (None, (ordinal - 1) % 7)
            if worked:
                opens, closes = _minute_of_day(shift.start), _minute_of_day(shift.end)
                closes += MINUTES_PER_DAY if closes <= opens else 0
                yield self.midnight(day) + opens, self.midnight(day) + closes
