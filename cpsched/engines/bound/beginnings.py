"""Grows beginnings of whole solutions by one step: the line that is free first takes a node, or closes."""

from typing import NamedTuple

import numpy as np

from cpsched.engines.bound.node_sets import add, has, scrambled
from cpsched.engines.bound.paths import NOBODY
from cpsched.engines.bound.ways_on import WaysOn
from cpsched.engines.compiled import Index, Records, inlined, kernel
from cpsched.engines.hours import worked_by
from cpsched.engines.problem import NEVER, Ints, Node
from cpsched.engines.step import step

CLOSE = NOBODY
"""In place of a node. The line is then free NEVER."""


class BeamNode(Node):
    price: int
    shortest: int  # Its minutes on its quickest line.


class BeamLine:
    opens: int
    clock: int
    plant_clock: int
    table: int  # Of its setups.
    kind: int  # Lines that nothing tells apart are of one kind.
    origin: int  # The open minute at which its grid begins.
    ticks: int
    longest_setup: int


class Tip:
    """A line as far as it has come. Its way on is from the last job that the grid has kept."""

    free: int
    kept_end: int  # That job's, in open minutes.
    to_go: int  # The least that the way on costs.
    line: Index
    state: Index
    row: Index


class Beginning:
    lateness: int
    key: int  # A hash of its set of nodes.
    next: int  # The next in its bucket, or -1.


class Step:
    hope: int  # No solution that begins so is less late, times the scale.
    parent: Index
    node: Index


class Level(NamedTuple):
    """All beginnings with one number of steps."""

    beginnings: Records[Beginning]
    tips: Records[Tip]  # By beginning, and then in the order in which the lines are free.
    masks: Ints  # Each beginning's set of nodes, as a row of bits.


class Course(NamedTuple):
    nodes: Records[BeamNode]
    lines: Records[BeamLine]
    length: Ints  # By kind and node.
    rows: Ints  # By kind and node: the row that a way goes on from, or 0 if the grid leaves it out.
    ways_on: Records[WaysOn]  # By kind, tick and row.
    setups: Ints
    family: Ints  # By state.
    hours: Ints
    jobs: int
    shift: int  # A tick is 2 ** this minutes.
    scale: int


@inlined
def _end_of(course: Course, tip: Tip, index: int) -> int:
    """When the node ends if it comes next; NEVER if it is a fixture that misses its window."""
    line, node = course.lines[tip.line], course.nodes[index]
    setup = 0 if tip.state == node.state else course.setups[line.table, course.family[tip.state], node.family]
    minutes = course.length[line.kind, index]
    start, end, _ = step(course.hours, line, tip.free, setup, node.earliest, minutes, node.is_work)
    return end if start <= node.latest else NEVER


@inlined
def _go_on(course: Course, level: Level, parent: int, index: int, end: int) -> tuple[int, int, int]:
    """The line's `kept_end`, `to_go` and `row` once the node has ended."""
    tip = level.tips[parent, 0]
    line = course.lines[tip.line]
    row, kept_end = course.rows[line.kind, index], worked_by(course.hours, line.clock, end)
    if not row:
        row, kept_end = np.int64(tip.row), max(tip.kept_end, kept_end - line.longest_setup)
    ways = course.ways_on[line.kind, min((kept_end - line.origin) >> course.shift, line.ticks - 1), row]
    is_spent = ways.first != NOBODY and (ways.first == index or has(level.masks, parent, ways.first))
    return kept_end, ways.other_cost if is_spent else ways.cost, row


@inlined
def _lateness(node: Node, end: int) -> int:
    return node.weight * max(0, end - node.due)


@inlined
def _at_least(course: Course, index: int, now: int) -> int:
    """What a node that is still to do adds to the hope."""
    node = course.nodes[index]
    return max(node.price, course.scale * _lateness(node, now + node.shortest))


@kernel
def list_steps(
    course: Course, level: Level, first: int, steps: Records[Step], count: int, limit: int
) -> tuple[int, int]:
    """Add those with a hope up to `limit`, from the `first` beginning on, while there is room.

    Returns the first beginning that is left, and the new count.
    """
    for parent in range(first, len(level.beginnings)):
        if count + len(course.nodes) >= len(steps):
            return parent, count
        tip, hope = level.tips[parent, 0], course.scale * level.beginnings[parent].lateness
        kind, may_close, is_stuck = course.lines[tip.line].kind, True, False
        is_last = len(course.lines) == 1 or level.tips[parent, 1].free == NEVER
        for other in range(1, len(course.lines)):
            hope += level.tips[parent, other].to_go
        for index in range(len(course.nodes)):
            if not has(level.masks, parent, index):
                hope += _at_least(course, index, tip.free)
                is_own = index >= course.jobs and course.length[kind, index] > 0
                may_close &= not (is_own or is_last)
                is_stuck |= is_own and tip.free > course.nodes[index].latest
        if is_stuck:
            continue
        if may_close and hope <= limit:
            steps[count].hope, steps[count].parent, steps[count].node = hope, parent, CLOSE
            count += 1
        for index in range(len(course.nodes)):
            if course.length[kind, index] and not has(level.masks, parent, index):
                end = _end_of(course, tip, index)
                if end < NEVER:
                    own = course.scale * _lateness(course.nodes[index], end) - _at_least(
                        course, index, tip.free
                    )
                    own += hope + _go_on(course, level, parent, index, end)[1]
                    steps[count].hope, steps[count].parent, steps[count].node = own, parent, index
                    count += own <= limit
    return len(level.beginnings), count


@inlined
def _goes_before(course: Course, one: Tip, other: Tip) -> bool:
    if one.free != other.free:
        return one.free < other.free
    return course.lines[one.line].kind < course.lines[other.line].kind


@inlined
def _take(course: Course, level: Level, taken: Step, grown: Level, number: int) -> None:
    parent, index = taken.parent, taken.node
    grown.beginnings[number] = level.beginnings[parent]
    for word in range(level.masks.shape[1]):
        grown.masks[number, word] = level.masks[parent, word]
    new, tip = grown.beginnings[number], grown.tips[-1, 0]
    grown.tips[-1, 0] = level.tips[parent, 0]
    if index == CLOSE:
        tip.free, tip.to_go, tip.state = NEVER, 0, 0
    else:
        tip.free, tip.state = _end_of(course, tip, index), course.nodes[index].state
        tip.kept_end, tip.to_go, tip.row = _go_on(course, level, parent, index, tip.free)
        new.lateness += _lateness(course.nodes[index], tip.free)
        new.key ^= scrambled(index)
        add(grown.masks, number, index)
    place = 0
    for other in range(1, len(course.lines)):
        is_before = _goes_before(course, level.tips[parent, other], tip)
        grown.tips[number, other - is_before] = level.tips[parent, other]
        place += is_before
    grown.tips[number, place] = grown.tips[-1, 0]


@inlined
def _is_no_worse(course: Course, level: Level, one: int, other: int) -> bool:
    holds = level.beginnings[one].lateness <= level.beginnings[other].lateness
    for word in range(level.masks.shape[1]):
        holds = holds and level.masks[one, word] == level.masks[other, word]
    for place in range(len(course.lines) if holds else 0):
        own, theirs = level.tips[one, place], level.tips[other, place]
        holds &= own.free <= theirs.free and own.state == theirs.state
        holds &= course.lines[own.line].kind == course.lines[theirs.line].kind
    return holds


@inlined
def _is_new(course: Course, level: Level, number: int, buckets: Ints) -> bool:
    """Enter the beginning, unless one is no worse. With several lines, only those as free are looked at."""
    new = level.beginnings[number]
    bucket = new.key
    for place in range(len(course.lines)):
        tip = level.tips[number, place]
        bucket = scrambled(bucket + tip.state + (tip.free << 16 if len(course.lines) > 1 else 0))
    bucket &= len(buckets) - 1
    other = buckets[bucket]
    while other >= 0:
        if level.beginnings[other].key == new.key and _is_no_worse(course, level, other, number):
            return False
        other = level.beginnings[other].next
    new.next, buckets[bucket] = buckets[bucket], number
    return True


@kernel
def take_steps(
    course: Course, level: Level, steps: Records[Step], grown: Level, buckets: Ints
) -> tuple[int, int]:
    """Take them in turn until `grown` is full but for its last, which is only for trying.

    The steps of its beginnings are moved to the front. Returns their count, and that of the steps tried.
    """
    count = 0
    for number in range(len(steps)):
        if count == len(grown.beginnings) - 1:
            return count, number
        _take(course, level, steps[number], grown, count)
        steps[count] = steps[number]
        count += _is_new(course, grown, count, buckets)
    return count, len(steps)
