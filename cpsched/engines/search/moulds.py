"""Hands out the copies of moulds. A copy is free from some minute on, or NEVER while a line keeps it."""

from cpsched.engines.compiled import inlined
from cpsched.engines.hours import Hours, in_a_shop
from cpsched.engines.problem import NEVER
from cpsched.engines.resources import NO_MOULD
from cpsched.engines.search.crews import best_of
from cpsched.engines.search.records import Line, Plant, PlantNode, Progress, Roster
from cpsched.engines.step import finish


@inlined
def mounts(plant: Plant, done: Progress, node: PlantNode) -> bool:
    return in_a_shop(plant.hours) and node.mould != NO_MOULD and node.mould != done.mould


@inlined
def _copy_for(roster: Roster, mould: int, ready: int) -> int:
    return best_of(roster.copy_free_at, roster.first_copy[mould], roster.first_copy[mould + 1], ready)


@inlined
def mould_ready(roster: Roster, mould: int, ready: int) -> int:
    """The first minute from `ready` on at which a copy is free."""
    return max(ready, int(roster.copy_free_at[_copy_for(roster, mould, ready)]))


@inlined
def take(roster: Roster, done: Progress, mould: int, minute: int) -> int:
    """The line keeps a copy from this minute on. Returns by how much that is too soon."""
    copy = _copy_for(roster, mould, minute)
    free: int = roster.copy_free_at[copy]
    if free < NEVER:
        done.kept, roster.copy_free_at[copy] = copy, NEVER
    return max(0, free - minute)


@inlined
def give_back(roster: Roster, done: Progress) -> None:
    if done.kept >= 0:
        roster.copy_free_at[done.kept], done.kept = done.end, -1


@inlined
def keepers_turn(roster: Roster, mould: int) -> int:
    """When the first of the lines that keep a copy asks to go on."""
    first = NEVER
    for line in range(len(roster.lines)):
        if roster.lines[line].kept >= 0 and roster.lines[line].mould == mould:
            first = min(first, roster.lines[line].asks_at)
    return first


@inlined
def wait_for_repairs(
    hours: Hours, roster: Roster, own: Line, mould: int, ready: int, not_before: int, minutes: int
) -> None:
    """A copy that a run of so many minutes would keep from its repair is not free until that is over."""
    for number in range(len(roster.repairs)):
        repair = roster.repairs[number]
        start = max(ready, roster.copy_free_at[repair.of_copy])
        is_near = repair.mould == mould and start < repair.end
        if is_near and finish(hours, own, max(start, not_before), minutes) > repair.start:
            roster.copy_free_at[repair.of_copy] = repair.end


@inlined
def repair_missed(roster: Roster, copy: int, start: int, end: int) -> int:
    """By how many minutes a hold of the copy overlaps its repairs."""
    minutes = 0
    for number in range(len(roster.repairs)):
        repair = roster.repairs[number]
        if repair.of_copy == copy:
            minutes += max(0, min(end, repair.end) - max(start, repair.start))
    return minutes
