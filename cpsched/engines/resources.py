"""What lines share, or can run out of. Without any of it, each line can be timed by itself."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right, insort
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

from cpsched.model.open_time import ALWAYS, NEVER, OpenTime, Span

if TYPE_CHECKING:
    from cpsched.engines.problem import Problem, Solution

DAY = 1440
NO_MOULD = -1

# A setup that the shifts and the daily cap never allow together would be put off for ever.
_MOST_TRIES = 20_000
_MOST_DAYS_WAITED = 3650


class Resource(ABC):
    """A rule that only forbids solutions, so that the problem without it gives bounds."""

    @property
    @abstractmethod
    def rules(self) -> list[str]:
        """The settings and tables that it stands for, for an engine to refuse it by."""

    @abstractmethod
    def allows(self, problem: "Problem", solution: "Solution") -> bool: ...


class Bookings:
    """When the `copies` of something are held, for fitting in one more hold. None is plenty.

    Work under way at minute 0 holds a copy each until `busy_until`.
    """

    def __init__(self, copies: int | None, busy_until: Iterable[int] = ()) -> None:
        self._copies = copies
        self._spans = sorted((0, end) for end in busy_until)
        self._longest = max((end for _, end in self._spans), default=0)

    def book(self, start: int, end: int) -> None:
        insort(self._spans, (start, end))
        self._longest = max(self._longest, end - start)

    def cancel(self, start: int, end: int) -> None:
        del self._spans[bisect_left(self._spans, (start, end))]

    def blocked_until(self, start: int, end: int) -> int:
        """`start` if the span can be held; else a later minute, before which no hold to `end` can begin."""
        if self._copies is None:
            return start
        first = bisect_left(self._spans, (start - self._longest, 0))
        busy: list[int] = []
        for begins, ends in self._spans[first : bisect_left(self._spans, (end, 0))]:
            if ends > start:
                heappush(busy, ends)
                while busy[0] <= begins:
                    heappop(busy)
                if len(busy) >= self._copies:
                    return busy[0]
        return start


@dataclass(frozen=True)
class Crews(Resource):
    """Each setup of more than 0 minutes holds one of the `copies`, unbroken, while its line is open.

    Setups under way hold one each until `busy_until`.
    At most `minutes_per_day` of their minutes fall in a day, of which `spent` are gone; days begin at
    `midnight` (0 or less) + 1440 k. Each lies within one of `shifts`, which are sorted and apart.
    None means no limit.
    """

    copies: int | None = None
    busy_until: tuple[int, ...] = ()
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

    def allows(self, problem: "Problem", solution: "Solution") -> bool:
        bookings = self.bookings()
        for start, minutes, line in sorted(
            zip(solution.setup_start, solution.setup, solution.line, strict=True)
        ):
            if minutes:
                if bookings.slot(start, minutes, problem.open_time(line)) != start:
                    return False
                bookings.book(start, start + minutes)
        return True

    def free_by(self, minute: int, jobs: int, lines_close: bool = False) -> int:
        """A time from which so many jobs, ready at `minute`, could follow each other without a wait.

        Each setup may wait for a fresh day, or for its shift of next week, or of any given date.
        """
        days = 8 if self.shifts is not None or lines_close else 2 if self.minutes_per_day is not None else 0
        waiting = min(jobs * days, _MOST_DAYS_WAITED) * DAY
        settled = max(minute, *self.busy_until, len(self.spent) * DAY) + waiting
        return max(settled, self.shifts[-1][1] if self.shifts else 0)

    def bookings(self) -> "CrewBookings":
        return CrewBookings(self)


class CrewBookings(Bookings):
    def __init__(self, crews: Crews) -> None:
        super().__init__(crews.copies, crews.busy_until)
        self._crews, self._worked = crews, Counter(dict(enumerate(crews.spent)))

    def slot(self, earliest: int, minutes: int, open_time: OpenTime = ALWAYS) -> int | None:
        """The first start that is allowed for a setup; None if there is none."""
        cap = self._crews.minutes_per_day
        if cap is not None and cap < DAY and minutes > 2 * cap:  # It could use two days at most.
            return None
        for _ in range(_MOST_TRIES if minutes else 0):
            # An unbroken setup ends no sooner than one that pauses.
            end = open_time.finish(earliest, minutes)
            start = None if end >= NEVER else self._not_before(end - minutes, minutes)
            if start is None or start == earliest:
                return start
            earliest = start
        return None if minutes else earliest

    def book(self, start: int, end: int) -> None:
        super().book(start, end)
        self._worked.update(dict(self._by_day(start, end)))

    def cancel(self, start: int, end: int) -> None:
        super().cancel(start, end)
        self._worked.subtract(dict(self._by_day(start, end)))

    def _not_before(self, start: int, minutes: int) -> int | None:
        """`start` if it is allowed, or else a later minute before which none is."""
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
        return self.blocked_until(start, start + minutes)

    def _by_day(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        start, end = start - self._crews.midnight, end - self._crews.midnight
        for day in range(start // DAY, (end - 1) // DAY + 1):
            yield day, min(end, (day + 1) * DAY) - max(start, day * DAY)


class Hold(NamedTuple):
    start: int
    end: int
    mould: int


@dataclass(frozen=True)
class Moulds(Resource):
    """Those that lines may have to wait for. `of_state` gives each state's, or NO_MOULD.

    A line holds one of the `copies` until its head is free, and through each run of nodes that have the
    mould: from the head if the run carries it on, and otherwise from the start of its first setup.
    Each of the `repairs` holds a copy whatever the solution.
    """

    of_state: tuple[int, ...]
    copies: tuple[int, ...]
    repairs: tuple[Hold, ...] = ()

    @property
    def rules(self) -> list[str]:
        return ["moulds with several copies" if max(self.copies) > 1 else "moulds"]

    def mounts(self, source: int, target: int) -> bool:
        """Whether a change between two states takes a copy."""
        return self.of_state[target] not in (NO_MOULD, self.of_state[source])

    def holds(self, problem: "Problem", solution: "Solution", line: int) -> Iterator[Hold]:
        """Those of the line's runs."""
        head, nodes = problem.heads[line], solution.sequences[line]
        for mould, group in groupby(nodes, lambda node: self.of_state[problem.nodes[node].state]):
            run = list(group)
            if mould != NO_MOULD:
                carries_on = run[0] == nodes[0] and mould == self.of_state[head.state]
                start = head.free_at if carries_on else solution.setup_start[run[0]]
                yield Hold(start, solution.end[run[-1]], mould)

    def fixed_holds(self, problem: "Problem") -> list[Hold]:
        """Those of the heads, and the repairs."""
        heads = (Hold(0, head.free_at, self.of_state[head.state]) for head in problem.heads)
        return [*(hold for hold in heads if hold.end and hold.mould != NO_MOULD), *self.repairs]

    def bookings(self, problem: "Problem") -> list[Bookings]:
        """By mould, with the fixed holds."""
        bookings = [Bookings(copies) for copies in self.copies]
        for start, end, mould in self.fixed_holds(problem):
            bookings[mould].book(start, end)
        return bookings

    def allows(self, problem: "Problem", solution: "Solution") -> bool:
        bookings = self.bookings(problem)
        for line in range(problem.num_lines):
            for start, end, mould in self.holds(problem, solution, line):
                if bookings[mould].blocked_until(start, end) != start:
                    return False
                bookings[mould].book(start, end)
        return True


@dataclass(frozen=True)
class LastDays(Resource):
    """A calendar of dates runs out. The engines' clocks go on, but no job ends after its line's `closes`."""

    closes: tuple[int, ...]

    @property
    def rules(self) -> list[str]:
        return ["a calendar that ends"]

    def allows(self, problem: "Problem", solution: "Solution") -> bool:
        return all(solution.end[job] <= self.closes[solution.line[job]] for job in range(problem.num_jobs))
