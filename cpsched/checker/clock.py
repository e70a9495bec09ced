"""A clock that runs only in open time, kept as weekly patterns so that a far date costs nothing."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from operator import itemgetter

WEEK = 7 * 1440
FULL_WEEK = (1 << WEEK) - 1


def week_pattern(start: int, end: int) -> int:
    """Bit k is set if the span, of at most a week, holds a minute that is k past a whole number of weeks."""
    bits = (1 << end - start) - 1 << start % WEEK
    return (bits | bits >> WEEK) & FULL_WEEK


def _count(pattern: int, minute: int) -> int:
    if pattern == FULL_WEEK:
        return minute
    weeks, rest = divmod(minute, WEEK)
    return (weeks + 1) * pattern.bit_count() - (pattern >> rest).bit_count()


class Clock:
    """`periods` are pairs of a minute, the first being 0, and the pattern that holds from then on.

    Time before minute 0 counts as open.
    """

    def __init__(self, periods: Iterable[tuple[int, int]] = ((0, FULL_WEEK),)) -> None:
        self.periods = [next(alike) for _, alike in groupby(periods, key=itemgetter(1))]
        self._starts = [start for start, _ in self.periods]
        self._before = [0]
        self.reading = lru_cache(maxsize=16)(self._reading)  # Several rules read each activity's times.
        for (start, pattern), (end, _) in pairwise(self.periods):
            self._before.append(self._before[-1] + _count(pattern, end) - _count(pattern, start))

    def _reading(self, minute: int) -> int:
        """The open minutes from minute 0 to this one."""
        if minute <= 0:
            return minute
        place = bisect_right(self._starts, minute) - 1
        start, pattern = self.periods[place]
        return self._before[place] + _count(pattern, minute) - _count(pattern, start)

    def between(self, start: int, end: int) -> int:
        return self.reading(end) - self.reading(start)

    def is_open(self, start: int, minutes: int = 1) -> bool:
        return self.between(start, start + minutes) == minutes

    def finish(self, start: int, minutes: int) -> int | None:
        """Where the last of so many open minutes from `start` ends; None if there are never so many."""
        if self.is_open(start, minutes):
            return start + minutes
        longest = max(0, self._starts[-1] - start) + minutes * WEEK
        if self.between(start, start + longest) < minutes:
            return None
        wanted, low, high = self.reading(start) + minutes, start, start + longest
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if self.reading(middle) < wanted else (low, middle)
        return low

    def left_from(self, minute: int) -> int | None:
        """The open minutes until it closes for good; None if it never does."""
        start, pattern = self.periods[-1]
        return None if pattern else self.between(minute, max(minute, start))

    def next_open(self, minute: int) -> int | None:
        end = self.finish(minute, 1)
        return None if end is None else end - 1

    def first_fit(self, earliest: int, minutes: int) -> int | None:
        """The first start of so many open minutes with no break; None if there never is one."""
        start = earliest
        while not self.is_open(start, minutes):
            unbroken = bisect_left(range(minutes), True, key=lambda k: not self.is_open(start, k + 1))
            if (reopens := self.next_open(start + unbroken)) is None:
                return None
            start, place = reopens, bisect_right(self._starts, reopens)
            if start > max(earliest, self._starts[place - 1]) + WEEK:  # The period's other weeks are alike.
                if place == len(self._starts):
                    return None
                start = max(start, self._starts[place] - minutes)
        return start


def during(spans: Iterable[tuple[int, int]], inside: int, outside: int) -> Clock:
    """With one pattern in the spans, which may overlap, and another elsewhere."""
    changes = Counter({0: 0})
    for start, end in spans:
        if max(0, start) < end:
            changes[max(0, start)] += 1
            changes[end] -= 1
    depth, periods = 0, []
    for minute in sorted(changes):
        depth += changes[minute]
        periods.append((minute, inside if depth else outside))
    return Clock(periods)


def combined(clocks: Sequence[Clock], join: Callable[[int, int], int]) -> Clock:
    """`join` is `or_` for the time when any is open, and `and_` for that when all are."""
    if len(clocks) < 2:
        return clocks[0] if clocks else Clock()
    halves = (clocks[: len(clocks) // 2], clocks[len(clocks) // 2 :])
    one, other = (dict(combined(half, join).periods) for half in halves)
    first, second, periods = 0, 0, []
    known: dict[int, int] = {}  # Periods share their patterns, which are large.
    for minute in sorted(one.keys() | other.keys()):
        first, second = one.get(minute, first), other.get(minute, second)
        pattern = join(first, second)
        periods.append((minute, known.setdefault(pattern, pattern)))
    return Clock(periods)
