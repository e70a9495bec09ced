"""When lines work and setups may be done. Days are integers, since a strange plan can leave the calendar."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from functools import cache
from operator import and_, or_

from cpsched.checker.clock import FULL_WEEK, Clock, combined, during, week_pattern
from cpsched.model.case import MINUTES_PER_DAY, Case, Holiday, Repair, Shift, WorkingHours
from cpsched.model.wording import when

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def _minute_of_day(moment: time | datetime) -> int:
    return moment.hour * 60 + moment.minute


class Calendar:
    """The case's days, shifts and working hours. Day 0 is the calendar day that holds minute 0."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._midnight = -_minute_of_day(case.start)
        self._hours = defaultdict[str | None, list[WorkingHours]](list)
        self._holidays = defaultdict[str | None, list[tuple[int, int]]](list)
        for hours in case.calendar:
            self._hours[hours.line].append(hours)
        for holiday in case.holidays:
            self._holidays[holiday.line].append(self.period(holiday))
        self._clock = cache(self._line_clock)
        self.shifts = self._clock_of(case.shifts)
        limits = (case.settings.setup_crews, case.settings.crew_minutes_per_day)
        self.unbroken_setups = bool(case.shifts) or limits != (None, None)

    def day(self, minute: int) -> int:
        return (minute - self._midnight) // MINUTES_PER_DAY

    def midnight(self, day: int) -> int:
        return self._midnight + day * MINUTES_PER_DAY

    def minutes_by_day(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        for day in range(self.day(start), self.day(end - 1) + 1):
            yield day, min(end, self.midnight(day + 1)) - max(start, self.midnight(day))

    def period(self, row: Holiday | Repair) -> tuple[int, int]:
        start = self._case.minute(row.start)
        if isinstance(row.end, datetime | int):
            return start, self._case.minute(row.end)
        return start, self.midnight(self.day(start if row.end is None else self._case.minute(row.end)) + 1)

    def spell(self, minute: int) -> str:
        """Such as "Mon 2027-03-22 22:00"."""
        try:
            weekday = _WEEKDAYS[self._case.clock(minute).weekday()]
        except OverflowError:
            return when(self._case, minute)
        return f"{weekday} {when(self._case, minute)}"

    def of_line(self, line: str) -> Clock:
        return self._clock(line if line in self._hours or line in self._holidays else None)

    def of_product(self, product: str) -> Clock:
        """The plant clock."""
        clocks = {self.of_line(line.line) for line in self._case.lines_of(product) if line.in_service}
        return combined(list(clocks), or_)

    def setup_end(self, line: str, earliest: int, minutes: int) -> int | None:
        """The soonest, leaving other lines aside. One that fits nowhere unbroken is taken to pause."""
        clock, start = self.of_line(line), None
        if self.unbroken_setups:
            start = combined([clock, self.shifts], and_).first_fit(earliest, minutes)
        return clock.finish(earliest if start is None else start, minutes)

    def _line_clock(self, line: str | None) -> Clock:
        hours = self._clock_of(self._hours.get(line) or self._hours.get(None, ()))
        holidays = [*self._holidays.get(line, ()), *self._holidays.get(None, ())]
        return combined([hours, during(holidays, 0, FULL_WEEK)], and_)

    def _clock_of(self, rows: Iterable[Shift | WorkingHours]) -> Clock:
        weekly, dated, first = 0, [], self._case.start.date()
        for row in rows:
            if isinstance(row.day, date):
                dated.append(self._span(row, row.day.toordinal() - first.toordinal()))
                continue
            for day in range(7) if row.day is None else [row.day - first.weekday()]:
                weekly |= week_pattern(*self._span(row, day))
        return during(dated, FULL_WEEK, weekly) if weekly or dated else Clock()

    def _span(self, row: Shift | WorkingHours, day: int) -> tuple[int, int]:
        opens, closes = _minute_of_day(row.start), _minute_of_day(row.end)
        return self.midnight(day) + opens, self.midnight(day + (closes <= opens)) + closes
