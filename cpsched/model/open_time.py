"""A clock that runs only while a line is open."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, count
from typing import TypeAlias

Span: TypeAlias = tuple[int, int]

WEEK = 7 * 1440
NEVER = 1 << 40


@dataclass(frozen=True)
class OpenTime:
    """Open in `spans` of the wall clock, which are sorted and apart. They go to a week after `repeats_from`,
    and that last week comes again for ever. Time before minute 0 counts as open.

    Work that the open time never has room for starts, or ends, at NEVER.
    """

    spans: tuple[Span, ...] = ((0, WEEK),)
    repeats_from: int = 0

    @cached_property
    def opens(self) -> list[int]:
        return [opens for opens, _ in self.spans]

    @cached_property
    def worked(self) -> list[int]:
        """The open minutes before each span, and then those of them all."""
        return [0, *accumulate(closes - opens for opens, closes in self.spans)]

    @cached_property
    def weekly(self) -> int:
        """The open minutes of the week that repeats."""
        return self.worked[-1] - self.worked_by(self.repeats_from)

    @cached_property
    def is_always(self) -> bool:
        return self.spans == ((0, self.repeats_from + WEEK),)

    @property
    def last_minute(self) -> int:
        """When it closes for good."""
        return NEVER if self.weekly else self.end_of(self.worked[-1])

    def worked_by(self, minute: int) -> int:
        """The open minutes from minute 0 to this one."""
        if (weeks := (minute - self.repeats_from) // WEEK) > 0:
            return self.worked_by(minute - weeks * WEEK) + weeks * self.weekly
        span = bisect_right(self.opens, minute) - 1
        if span < 0:
            return min(0, minute)
        return min(self.worked[span] + minute - self.opens[span], self.worked[span + 1])

    def start_of(self, worked: int) -> int:
        """The open minute that has so many before it."""
        if worked < 0:
            return worked
        if worked >= self.worked[-1]:
            weeks = (worked - self.worked[-1]) // (self.weekly or 1) + 1
            return self.start_of(worked - weeks * self.weekly) + weeks * WEEK if self.weekly else NEVER
        span = bisect_right(self.worked, worked) - 1
        return self.opens[span] + worked - self.worked[span]

    def end_of(self, worked: int) -> int:
        """The first minute by which so many have been open."""
        last = self.start_of(worked - 1)
        return last if last == NEVER else last + 1

    def between(self, start: int, end: int) -> int:
        return self.worked_by(end) - self.worked_by(start)

    def next_open(self, minute: int) -> int:
        return self.start_of(self.worked_by(minute))

    def finish(self, start: int, minutes: int) -> int:
        """When so many minutes of work end, if they may begin at `start`."""
        return self.end_of(self.worked_by(start) + minutes) if minutes else start

    def latest_start(self, end: int, minutes: int) -> int:
        """The last minute at which so many minutes of work may begin, to be done by `end`."""
        return self.start_of(self.worked_by(end) - minutes) if minutes else end

    def open_spans(self, start: int, end: int) -> tuple[Span, ...]:
        """Those between two minutes, cut to them."""
        if self.is_always or self.between(start, end) == end - start:
            return ((start, end),) if start < end else ()
        return joined((max(a, start), min(b, end)) for a, b in self._spans_near(start, end) if b > start)

    def closed_spans(self, start: int, end: int) -> tuple[Span, ...]:
        edges = [start, *chain.from_iterable(self.open_spans(start, end)), end]
        return tuple(span for span in zip(edges[::2], edges[1::2], strict=True) if span[0] < span[1])

    def _spans_near(self, start: int, end: int) -> Iterator[Span]:
        if start < min(0, end):
            yield start, 0
        yield from self.spans[max(0, bisect_right(self.opens, start) - 1) : bisect_right(self.opens, end - 1)]
        last = self.spans[max(0, bisect_right(self.opens, self.repeats_from) - 1) :]
        week = [(max(a, self.repeats_from), b) for a, b in last if b > self.repeats_from]
        for weeks in count(max(1, (start - self.repeats_from) // WEEK)) if week else ():
            for opens, closes in week:
                if opens + weeks * WEEK >= end:
                    return
                yield opens + weeks * WEEK, closes + weeks * WEEK


ALWAYS = OpenTime()


def open_in(spans: Iterable[Span], repeats_from: int) -> OpenTime:
    """From spans in any order, which may overlap and reach outside the time that is kept."""
    end = repeats_from + WEEK
    time = OpenTime(joined((max(0, a), min(b, end)) for a, b in spans), repeats_from)
    return ALWAYS if time.is_always else time


def any_open(times: Iterable[OpenTime]) -> OpenTime:
    """Open whenever one of these is. With none, always."""
    distinct = set(times)
    if len(distinct) < 2:
        return next(iter(distinct), ALWAYS)
    repeats_from = max(time.repeats_from for time in distinct)
    return open_in((s for time in distinct for s in time.open_spans(0, repeats_from + WEEK)), repeats_from)


def joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    """In order of time, with those that overlap or touch as one, and none that is empty."""
    result: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        else:
            result.append((start, end))
    return tuple(result)


def without(spans: Iterable[Span], gaps: Iterable[Span]) -> tuple[Span, ...]:
    """What is left of the spans outside the gaps."""
    result, left = [], list(reversed(joined(gaps)))
    for start, end in joined(spans):
        while left and left[-1][0] < end:
            result.append((start, left[-1][0]))
            start = max(start, left[-1][1])
            if left[-1][1] > end:
                break
            left.pop()
        result.append((start, end))
    return joined(result)


def within(spans: Iterable[Span], others: Iterable[Span]) -> tuple[Span, ...]:
    """The time that both have."""
    own = joined(spans)
    return without(own, without(own, others))
