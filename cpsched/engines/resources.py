"""What lines share. Without any of it, each line can be timed by itself."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right, insort
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from cpsched.engines.problem import Solution

Span: TypeAlias = tuple[int, int]
DAY = 1440

# A setup that the shifts and the daily cap never allow together would be put off for ever.
_MOST_TRIES = 20_000
_MOST_DAYS_WAITED = 3650


@dataclass(frozen=True)
class Resource(ABC):
    """Something of which each setup, or each run, holds one of the `copies`. None is plenty.

    Work under way at minute 0 holds a copy each until `busy_until`.
    """

    copies: int | None = None
    busy_until: tuple[int, ...] = ()

    @property
    @abstractmethod
    def rules(self) -> list[str]:
        """The settings and tables that it stands for, for an engine to refuse it by."""

    @abstractmethod
    def holds(self, solution: "Solution") -> Iterable[Span]:
        """When the solution holds a copy."""

    def free_by(self, minute: int, jobs: int) -> int:
        """A time from which so many jobs, ready at `minute`, could follow each other without a wait."""
        return max((minute, *self.busy_until))

    def bookings(self) -> "Bookings":
        return Bookings(self)

    def allows(self, solution: "Solution") -> bool:
        bookings = self.bookings()
        for start, end in sorted(self.holds(solution)):
            if bookings.slot(start, end - start) != start:
                return False
            bookings.book(start, end)
        return True


class Bookings:
    """When a resource is held, for fitting in one more unbroken hold."""

    def __init__(self, resource: Resource) -> None:
        self._copies = resource.copies
        self._spans = sorted((0, end) for end in resource.busy_until)
        self._longest = max(resource.busy_until, default=0)

    def book(self, start: int, end: int) -> None:
        insort(self._spans, (start, end))
        self._longest = max(self._longest, end - start)

    def cancel(self, start: int, end: int) -> None:
        del self._spans[bisect_left(self._spans, (start, end))]

    def slot(self, earliest: int, minutes: int) -> int | None:
        """The first start that is allowed; None if there is none."""
        for _ in range(_MOST_TRIES):
            start = self._not_before(earliest, minutes) if minutes else earliest
            if start is None or start == earliest:
                return start
            earliest = start
        return None

    def _not_before(self, start: int, minutes: int) -> int | None:
        """`start` if it is allowed, or else a later minute before which none is."""
        if self._copies is None:
            return start
        first = bisect_left(self._spans, (start - self._longest, 0))
        busy: list[int] = []
        for begins, ends in self._spans[first : bisect_left(self._spans, (start + minutes, 0))]:
            if ends > start:
                heappush(busy, ends)
                while busy[0] <= begins:
                    heappop(busy)
                if len(busy) >= self._copies:
                    return busy[0]
        return start


@dataclass(frozen=True)
class Crews(Resource):
    """Each setup of more than 0 minutes holds a crew, unbroken.

    At most `minutes_per_day` of their minutes fall in a day, of which `spent` are gone; days begin at
    `midnight` (0 or less) + 1440 k. Each lies within one of `shifts`, which are sorted and apart.
    None means no limit.
    """

    minutes_per_day: int | None = None
    midnight: int = 0
    shifts: tuple[Span, ...] | None = None
    spent: tuple[int, ...] = ()

    @property
    def rules(self) -> list[str]:
        limits = {
            "setup_crews": self.copies,
            "crew_minutes_per_day": self.minutes_per_day,
            "shifts": self.shifts,
        }
        return [name for name, limit in limits.items() if limit is not None]

    def holds(self, solution: "Solution") -> Iterable[Span]:
        setups = zip(solution.setup_start, solution.setup, strict=True)
        return ((start, start + minutes) for start, minutes in setups if minutes)

    def free_by(self, minute: int, jobs: int) -> int:
        """Each setup may wait for a fresh day, or for its shift of next week, or of any given date."""
        days = 8 if self.shifts is not None else 2 if self.minutes_per_day is not None else 0
        waiting = min(jobs * days, _MOST_DAYS_WAITED) * DAY
        settled = max(super().free_by(minute, jobs), len(self.spent) * DAY) + waiting
        return max(settled, self.shifts[-1][1] if self.shifts else 0)

    def bookings(self) -> "Bookings":
        return _CrewBookings(self)


class _CrewBookings(Bookings):
    def __init__(self, crews: Crews) -> None:
        super().__init__(crews)
        self._crews, self._worked = crews, Counter(dict(enumerate(crews.spent)))

    def book(self, start: int, end: int) -> None:
        super().book(start, end)
        self._worked.update(dict(self._by_day(start, end)))

    def cancel(self, start: int, end: int) -> None:
        super().cancel(start, end)
        self._worked.subtract(dict(self._by_day(start, end)))

    def _not_before(self, start: int, minutes: int) -> int | None:
        shifts, cap = self._crews.shifts, self._crews.minutes_per_day
        if shifts is not None:
            place = bisect_right(shifts, start + minutes - 1, key=lambda shift: shift[1])
            if place == len(shifts):
                return None
            if shifts[place][0] > start:
                return shifts[place][0]
        if cap is not None:
            for day, share in self._by_day(start, start + minutes):
                if share > (room := max(0, cap - self._worked[day])):
                    return self._crews.midnight + (day + 1) * DAY - room
        return super()._not_before(start, minutes)

    def _by_day(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        start, end = start - self._crews.midnight, end - self._crews.midnight
        for day in range(start // DAY, (end - 1) // DAY + 1):
            yield day, min(end, (day + 1) * DAY) - max(start, day * DAY)
