"""The lines' clocks as one array of integers, which the timing step reads in Python and in the kernels.

A clock gives two *ramps*: from the wall clock to its open minutes, and back. A ramp rises one for one from
each of its knots, but no higher than the next. The array begins with where each ramp is. A ramp holds how
far its knots reach, what a week adds to either side, and the knot that each block begins in; then its knots.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cpsched.model.open_time import NEVER, WEEK, OpenTime

_Ints: TypeAlias = NDArray[np.int64]
Hours: TypeAlias = Sequence[int] | _Ints | None
"""None unless the problem is a shop. Kernels are compiled apart for None, with a shop's rules left out."""

_REACH, _WEEK_IN, _WEEK_OUT, _BLOCKS = range(4)
_BLOCK_BITS = 6
_WEEKS_LAID_OUT = 9
"""Beyond them, a reading takes a division."""


@lru_cache(maxsize=16)
def pack(clocks: tuple[OpenTime, ...]) -> Hours:
    """The first clock is always open, and is never read."""
    hours = [0] * 2 * len(clocks)
    for number, clock in enumerate(clocks[1:], 1):
        reach = clock.repeats_from + _WEEKS_LAID_OUT * WEEK
        spans = ((0, 0), *clock.open_spans(0, reach))
        wall = [*(opens for opens, _ in spans), reach]
        worked = [0, *accumulate(closes - opens for opens, closes in spans)]
        ways = (wall, worked, WEEK, clock.weekly), (worked, wall, clock.weekly, WEEK)
        for ramp, (given, read, *week) in enumerate(ways, 2 * number):
            hours[ramp], blocks = len(hours), range(0, given[-1], 1 << _BLOCK_BITS)
            knots = len(hours) + _BLOCKS + len(blocks)
            hours += [given[-1], *week, *(knots + 2 * (bisect_right(given, block) - 1) for block in blocks)]
            hours += chain.from_iterable(zip(given, read, strict=True))
    return hours


def as_array(hours: Hours) -> _Ints | None:
    return None if hours is None else np.array(hours, np.int64)


def in_a_shop(hours: Hours) -> bool:
    """In a kernel this is a constant, so what it guards costs other plants nothing."""
    return hours is not None


def pauses(hours: Hours, clock: int) -> bool:
    return hours is not None and clock != 0


def along(hours: Sequence[int] | _Ints, ramp: int, given: int) -> int:
    at, weeks, given = hours[ramp], 0, max(0, given)
    if given >= hours[at + _REACH]:
        weeks = (given - hours[at + _REACH]) // hours[at + _WEEK_IN] + 1
        given -= weeks * hours[at + _WEEK_IN]
    knot = hours[at + _BLOCKS + (given >> _BLOCK_BITS)]
    while hours[knot + 2] <= given:
        knot += 2
    return min(hours[knot + 1] + given - hours[knot], hours[knot + 3]) + weeks * hours[at + _WEEK_OUT]


def worked_by(hours: Hours, clock: int, minute: int) -> int:
    """As `OpenTime.worked_by`."""
    if hours is None:
        return minute
    return along(hours, 2 * clock, minute) if clock else minute


def start_of(hours: Hours, clock: int, worked: int) -> int:
    """As `OpenTime.start_of`."""
    if hours is None:
        return worked
    return along(hours, 2 * clock + 1, worked) if clock else worked


def worked_by_each(time: OpenTime, minutes: _Ints) -> _Ints:
    """`time.worked_by`, for an array of minutes from 0 on."""
    if time.is_always:
        return minutes
    weeks = np.maximum(0, (minutes - time.repeats_from) // WEEK)
    worked: _Ints = (
        _along_each([0, *time.opens], [0, *time.worked], minutes - weeks * WEEK) + weeks * time.weekly
    )
    return worked


def start_of_each(time: OpenTime, worked: _Ints) -> _Ints:
    """`time.start_of`, for an array, and a clock that does not close for good."""
    if time.is_always:
        return worked
    weeks = np.maximum(0, (worked - time.worked[-1]) // time.weekly + 1)
    starts = _along_each(time.worked[:-1], [*time.opens, NEVER], worked - weeks * time.weekly) + weeks * WEEK
    return np.where(worked < 0, worked, starts)


def _along_each(knots: list[int], heights: list[int], given: _Ints) -> _Ints:
    knot, levels = np.searchsorted(knots, given, "right").clip(min=1) - 1, np.array(heights, np.int64)
    read: _Ints = np.minimum(levels[knot] + given - np.array(knots, np.int64)[knot], levels[knot + 1])
    return read
