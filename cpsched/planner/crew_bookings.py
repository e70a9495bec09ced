"""The setup crews' bookings, for fitting one more setup among those of a plan."""

from bisect import bisect_left, insort
from collections.abc import Iterable
from heapq import heappop, heappush

from cpsched.checker.crews import minutes_spent, setups_under_way
from cpsched.checker.shifts import Calendar
from cpsched.model.case import Case
from cpsched.model.plan import Activity

# A setup that the shifts and the daily cap never allow together would be put off for ever.
_MOST_TRIES = 20_000


class CrewBookings:
    def __init__(self, case: Case) -> None:
        self.calendar = Calendar(case)
        self._crews = case.settings.setup_crews
        self._cap = case.settings.crew_minutes_per_day
        self._spans = [(0, end) for end, _ in setups_under_way(case)]
        self._longest = max((end for _, end in self._spans), default=0)
        self._worked = minutes_spent(case, self.calendar)

    def book(self, activities: Iterable[Activity]) -> None:
        for start, end in _setups(activities):
            insort(self._spans, (start, end))
            self._longest = max(self._longest, end - start)
            self._worked.update(dict(self.calendar.minutes_by_day(start, end)))

    def cancel(self, activities: Iterable[Activity]) -> None:
        for start, end in _setups(activities):
            del self._spans[bisect_left(self._spans, (start, end))]
            self._worked.subtract(dict(self.calendar.minutes_by_day(start, end)))

    def slot(self, earliest: int, minutes: int) -> int | None:
        """The first start at which the crew rules allow this setup."""
        if not minutes:
            return earliest
        for _ in range(_MOST_TRIES):
            start = self.calendar.first_fit(earliest, minutes)
            if start is None:
                break
            earliest = max(self._crew_free(start, start + minutes), self._day_free(start, start + minutes))
            if earliest == start:
                return start
        return None

    def _crew_free(self, start: int, end: int) -> int:
        if self._crews is None:
            return start
        first, last = bisect_left(self._spans, (start - self._longest, 0)), bisect_left(self._spans, (end, 0))
        busy: list[int] = []
        for begins, ends in self._spans[first:last]:
            if ends > start:
                heappush(busy, ends)
                while busy[0] <= begins:
                    heappop(busy)
                if len(busy) >= self._crews:
                    return busy[0]
        return start

    def _day_free(self, start: int, end: int) -> int:
        if self._cap is not None:
            for day, minutes in self.calendar.minutes_by_day(start, end):
                if minutes > (room := max(0, self._cap - self._worked[day])):
                    return self.calendar.midnight(day + 1) - room
        return start


def _setups(activities: Iterable[Activity]) -> list[tuple[int, int]]:
    return [(a.setup_start, a.setup_start + a.setup) for a in activities if a.setup]
