"""Ruin and recreate: take out a few related stretches, and put each job back where it is cheapest."""

import math

from cpsched.engines.compiled import inlined, routine
from cpsched.engines.search.apply_edits import commit, save
from cpsched.engines.search.edit_cost import FLOWING, add_piece, begin_edit, price, price_exactly, weighed
from cpsched.engines.search.moves import FEW, extent, position_at, relative, run_or_block
from cpsched.engines.search.overload import cheap_to_delay, least_late_place, very_late
from cpsched.engines.search.records import Plant, Walk
from cpsched.engines.search.rng import below

_MOST_REMOVED = 14
_LINES_TRIED = 8


@routine
def ruin_and_recreate(plant: Plant, walk: Walk) -> bool:
    """Leaves a trial for the caller to settle. False if some job found no place."""
    pool, tally = len(plant.lines), walk.tally[0]
    walk.rows[pool].count = 0
    if tally.is_overloaded:
        _take_out_late_and_cheap(plant, walk)
    else:
        _ruin(plant, walk)
    count, by_due = walk.rows[pool].count, below(tally, 2)
    for first in range(1, count + 1):
        chosen = first + below(tally, count + 1 - first)
        for at in range(first, count + 1 if by_due else first):
            if plant.nodes[walk.slots[pool, at].node].due < plant.nodes[walk.slots[pool, chosen].node].due:
                chosen = at
        one, other = walk.slots[pool, first], walk.slots[pool, chosen]
        one.node, other.node = other.node, one.node
        if not _insert(plant, walk, first):
            return False
    return True


@inlined
def _ruin(plant: Plant, walk: Walk) -> None:
    pool, tally, jobs = len(plant.lines), walk.tally[0], plant.jobs
    job = below(tally, jobs)
    for _ in range(2 + below(tally, 3)):
        line, at = walk.places[job].line, walk.places[job].position
        if line != pool:
            shape = run_or_block(plant, walk) if below(tally, 2) else FEW
            start = extent(plant, walk, line, at, shape, -1) if shape != FEW else at
            stop = min(
                extent(plant, walk, line, at, shape, 1) + 1, start + _MOST_REMOVED - walk.rows[pool].count
            )
            _remove(plant, walk, line, start, stop)
        if walk.rows[pool].count:
            job = walk.slots[pool, 1 + below(tally, walk.rows[pool].count)].node
        job = relative(plant, walk, job, below(tally, 3) > 0)
        if walk.places[job].line == pool:
            job = below(tally, jobs)


@inlined
def _take_out_late_and_cheap(plant: Plant, walk: Walk) -> None:
    """Each is near the time, or the due date, of the one before: one may then be late instead of another."""
    tally = walk.tally[0]
    place = walk.places[below(tally, plant.jobs)]
    line, at = place.line, place.position
    for number in range(1 + below(tally, 4)):
        if walk.rows[line].count:
            is_late = below(tally, 6 if number else 2) == 0
            at = very_late(walk, line) if is_late else cheap_to_delay(plant, walk, line, at)
            slot = walk.slots[line, at]
            time = min(slot.end, plant.nodes[slot.node].due) if below(tally, 2) else slot.end
            _remove(plant, walk, line, at, at + 1)
            line = below(tally, len(plant.lines))
            at = max(1, position_at(walk, line, time))


@routine
def _remove(plant: Plant, walk: Walk, line: int, start: int, stop: int) -> None:
    pool = len(plant.lines)
    begin_edit(walk, 0, line, start - 1, FLOWING)
    add_piece(walk, 0, line, stop, walk.rows[line].count + 1)
    if not price_exactly(plant, walk, 0):
        return
    for at in range(start, stop):
        node = walk.slots[line, at].node
        if node < plant.jobs:
            walk.rows[pool].count += 1
            walk.slots[pool, walk.rows[pool].count].node, walk.places[node].line = node, pool
    save(walk, line)
    commit(plant, walk, 0)


@inlined
def _insert(plant: Plant, walk: Walk, index: int) -> bool:
    """In a large plant, tries the lines that the trial has changed and those of a few related jobs."""
    pool, tally = len(plant.lines), walk.tally[0]
    job = walk.slots[pool, index].node
    first, lines = plant.nodes[job].lines_from, plant.nodes[job].lines_to - plant.nodes[job].lines_from
    every_line = lines <= _LINES_TRIED + tally.touched
    least, best_line, best_keep = math.inf, -1, 0
    for number in range(lines if every_line else tally.touched + _LINES_TRIED // 2):
        if every_line:
            line = plant.able[first + number]
        elif number < tally.touched:
            line = walk.touched[number]
        else:
            line = walk.places[relative(plant, walk, job, number & 1 == 0)].line
        if line == pool or not plant.length[job, line]:
            continue
        if tally.is_overloaded:
            cost, keep = least_late_place(plant, walk, line, job)
            if cost < least:
                least, best_line, best_keep = cost, line, keep
            continue
        for keep in range(walk.rows[line].count + 1):
            _describe(walk, line, keep, pool, index)
            if price(plant, walk, 0, False):
                cost = weighed(tally, walk.edits[0].objective, walk.edits[0].lateness)
                if cost < least and below(tally, 32):
                    least, best_line, best_keep = cost, line, keep
    if best_line < 0:
        return False
    _describe(walk, best_line, best_keep, pool, index)
    if not price_exactly(plant, walk, 0):
        return False
    save(walk, best_line)
    commit(plant, walk, 0)
    return True


@inlined
def _describe(walk: Walk, line: int, keep: int, pool: int, index: int) -> None:
    begin_edit(walk, 0, line, keep, FLOWING)
    add_piece(walk, 0, pool, index, index + 1)
    add_piece(walk, 0, line, keep + 1, walk.rows[line].count + 1)
