"""Books the crews for a walk's setups, one by one."""

from cpsched.engines.compiled import inlined
from cpsched.engines.hours import Hours
from cpsched.engines.problem import NEVER, Ints
from cpsched.engines.resources import DAY
from cpsched.engines.search.records import Line, Roster
from cpsched.engines.step import finish


@inlined
def _days(roster: Roster, start: int, minutes: int) -> range:
    """The days with a cap that a setup touches."""
    if not len(roster.worked):
        return range(0)
    first, last = (start - roster.midnight) // DAY, (start + minutes - 1 - roster.midnight) // DAY
    return range(first, last + 1)


@inlined
def _minutes_on(roster: Roster, day: int, start: int, minutes: int) -> int:
    begins = roster.midnight + day * DAY
    return min(start + minutes, begins + DAY) - max(start, begins)


@inlined
def _in_a_shift(shifts: Ints, start: int, minutes: int) -> int:
    low, high = 0, len(shifts)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if shifts[middle, 1] < start + minutes else (low, middle)
    while low < len(shifts) and shifts[low, 1] - shifts[low, 0] < minutes:
        low += 1
    return max(start, shifts[low, 0]) if low < len(shifts) else NEVER


@inlined
def first_start(hours: Hours, roster: Roster, own: Line, start: int, minutes: int) -> int:
    """The first from `start` on that keeps a setup within a shift, open time and each day's cap."""
    while start <= roster.horizon:
        in_shift = _in_a_shift(roster.shifts, start, minutes)
        # An unbroken setup ends no sooner than one that pauses.
        later = _within_the_cap(roster, finish(hours, own, in_shift, minutes) - minutes, minutes)
        if later == in_shift:
            return later
        start = later
    return NEVER


@inlined
def _within_the_cap(roster: Roster, start: int, minutes: int) -> int:
    """`start` if the days have room, or else a later minute before which they have none."""
    for day in _days(roster, start, minutes):
        if day >= len(roster.worked):
            return NEVER
        room: int = roster.minutes_per_day - roster.worked[day]
        if _minutes_on(roster, day, start, minutes) > room:
            return roster.midnight + (day + 1) * DAY - room
    return start


@inlined
def book(roster: Roster, start: int, minutes: int) -> None:
    roster.free_at[crew_for(roster, start)] = start + minutes
    for day in _days(roster, start, minutes):
        roster.worked[day] += _minutes_on(roster, day, start, minutes)


@inlined
def crew_for(roster: Roster, ready: int) -> int:
    return best_of(roster.free_at, 0, len(roster.free_at), ready)


@inlined
def best_of(free_at: Ints, first: int, stop: int, ready: int) -> int:
    """Of those that are free by `ready`, the last to become so; or else the first to become free."""
    best = first
    for other in range(first + 1, stop):
        free, best_free = free_at[other], free_at[best]
        if best_free < free <= ready or free < best_free > ready:
            best = other
    return best
