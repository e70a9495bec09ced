"""Proposes moves. Each exchanges two stretches of nodes, of which one may be empty."""

from cpsched.engines.compiled import inlined
from cpsched.engines.hours import in_a_shop
from cpsched.engines.search.edit_cost import FLOWING, LITERAL, add_piece, begin_edit
from cpsched.engines.search.records import Plant, Slot, Tally, Walk
from cpsched.engines.search.rng import below, distance_below

ONE, RUN, BLOCK, FEW, MANY, TAIL, NONE = range(7)
"""Stretches: a node; its run of one reference; its block; a few or many nodes; the rest."""


@inlined
def has_tooling(plant: Plant) -> bool:
    return in_a_shop(plant.hours) and plant.has_tooling


@inlined
def _in_one_block(plant: Plant, one: Slot, other: Slot) -> bool:
    if has_tooling(plant):
        return plant.nodes[one.node].block == plant.nodes[other.node].block
    return one.family == other.family


@inlined
def extent(plant: Plant, walk: Walk, line: int, at: int, shape: int, way: int) -> int:
    """The last position of a stretch that begins at `at` and goes forwards (1) or backwards (-1)."""
    limit = walk.rows[line].count if way > 0 else 1
    if shape == ONE:
        return at
    if shape == TAIL:
        return limit
    if shape in (FEW, MANY):
        room = abs(limit - at)
        return at + way * min(room, 1 + below(walk.tally[0], 3 if shape == FEW else min(room, 20)))
    first = walk.slots[line, at]
    while at != limit:
        following = walk.slots[line, at + way]
        if following.state != first.state and (shape == RUN or not _in_one_block(plant, first, following)):
            break
        at += way
    return at


@inlined
def run_or_block(plant: Plant, walk: Walk) -> int:
    return BLOCK if has_tooling(plant) and below(walk.tally[0], 2) else RUN


@inlined
def _shape(plant: Plant, walk: Walk) -> int:
    draw = below(walk.tally[0], 100)
    if 42 <= draw < 72:
        return run_or_block(plant, walk)
    return ONE if draw < 42 else BLOCK if draw < 78 else FEW if draw < 92 else MANY


@inlined
def relative(plant: Plant, walk: Walk, node: int, same_state: bool) -> int:
    """A random job with the node's reference, or else of its block."""
    own = plant.nodes[node]
    start, stop = (own.state_from, own.state_to) if same_state else (own.block_from, own.block_to)
    return int(plant.kin[start + below(walk.tally[0], stop - start)])


@inlined
def position_at(walk: Walk, line: int, time: int) -> int:
    """The last slot that ends by `time`, or the head."""
    low, high = 0, walk.rows[line].count
    while low < high:
        middle = (low + high + 1) >> 1
        if walk.slots[line, middle].end <= time:
            low = middle
        else:
            high = middle - 1
    return low


@inlined
def _gap_for(plant: Plant, walk: Walk, node: int, time: int) -> tuple[int, int, int]:
    """Where the node might go: a line, the slot to follow or precede, and which of the two (1 or -1)."""
    tally = walk.tally[0]
    draw, way = below(tally, 100), 2 * below(tally, 2) - 1
    if draw < 50:
        other = relative(plant, walk, node, draw < (15 if has_tooling(plant) else 35))
        if other != node:
            line, at = walk.places[other].line, walk.places[other].position
            return (
                line,
                extent(plant, walk, line, at, run_or_block(plant, walk), way) if draw & 1 else at,
                way,
            )
    own, line = plant.nodes[node], walk.places[node].line
    if draw < 88:
        line = plant.able[own.lines_from + below(tally, own.lines_to - own.lines_from)]
    if draw & 1 or line == walk.places[node].line:
        return line, below(tally, walk.rows[line].count + 1), 1
    return line, position_at(walk, line, time), 1


@inlined
def propose(plant: Plant, walk: Walk) -> int:
    """Describe a random move in the walk's edits, and say how many lines it changes. 0 is no move."""
    tally = walk.tally[0]
    node = below(tally, len(plant.nodes))
    line, at = walk.places[node].line, walk.places[node].position
    mode = LITERAL if below(tally, 16) == 0 else FLOWING
    if node >= plant.jobs:
        gap = 1 + below(tally, walk.rows[line].count + 1)
        return _exchange(walk, line, at, at + 1, line, gap, gap, LITERAL)

    if tally.is_overloaded and below(tally, 16) < (5 if plant.near.shape[1] else 15):
        return _nearby(plant, walk, node, mode)
    if plant.near.shape[1] and below(tally, 4):
        return _by_short_setups(plant, walk, line, at - 1, mode)
    other_line, anchor, way = _gap_for(plant, walk, node, walk.slots[line, at - 1].end)
    kind = below(tally, 100)
    shape = TAIL if kind < 8 else _shape(plant, walk)
    other_shape = TAIL if kind < 6 else NONE if kind < 45 else shape if kind < 70 else _shape(plant, walk)
    # The stretch leads with the node, or its run, so that this is what comes to lie beside the anchor.
    lead = BLOCK if shape == BLOCK and has_tooling(plant) else RUN
    near = extent(plant, walk, line, at, lead, -way) if shape != ONE and kind & 3 else at
    far = extent(plant, walk, line, at, shape, way)
    other_start = other_stop = anchor + (way > 0)
    if other_shape != NONE and 1 <= anchor + way <= walk.rows[other_line].count:
        other_far = extent(plant, walk, other_line, anchor + way, other_shape, way)
        other_start, other_stop = min(anchor + way, other_far), max(anchor + way, other_far) + 1
    return _exchange(
        walk, line, min(near, far), max(near, far) + 1, other_line, other_start, other_stop, mode
    )


@inlined
def _one_or_few(tally: Tally) -> int:
    return 1 if below(tally, 4) else 2 + below(tally, 2)


@inlined
def _nearby(plant: Plant, walk: Walk, node: int, mode: int) -> int:
    """Where many jobs are late, few can go far in time, so most of these moves are short."""
    tally, own = walk.tally[0], plant.nodes[node]
    line, at = walk.places[node].line, walk.places[node].position
    other = (
        plant.able[own.lines_from + below(tally, own.lines_to - own.lines_from)] if below(tally, 4) else line
    )
    last, other_last = walk.rows[line].count + 1, walk.rows[other].count + 1
    stop, count = min(at + _one_or_few(tally), last), _one_or_few(tally) if below(tally, 2) else 0
    distance, onwards = distance_below(tally, other_last), below(tally, 2)
    if other == line:
        begin = stop + distance + (count == 0) if onwards else at - distance - max(1, count)
    else:
        begin = position_at(walk, other, walk.slots[line, at - 1].end) + 1 + below(tally, 2)
        if below(tally, 10):
            begin += distance if onwards else -distance
        else:
            stop, count = last, other_last
    if not 1 <= begin <= other_last:
        return 0
    return _exchange(walk, line, at, stop, other, begin, min(begin + count, other_last), mode)


@inlined
def _quick_successor(plant: Plant, walk: Walk, line: int, at: int) -> tuple[int, int]:
    """The place of a job that takes little setup after this slot, the least being the likeliest."""
    tally, count = walk.tally[0], plant.near.shape[1]
    job = plant.near[walk.slots[line, at].family, min(below(tally, count), below(tally, 2 * count))]
    place = walk.places[relative(plant, walk, job, False)]
    return place.line, place.position


@inlined
def _by_short_setups(plant: Plant, walk: Walk, line: int, at: int, mode: int) -> int:
    """Where each pair has its own setup, random moves only add time. This one picks two short setups."""
    other, begin = _quick_successor(plant, walk, line, at)
    last = at if other == line and begin <= at else walk.rows[other].count + 1
    end = 0
    for _ in range(3 if below(walk.tally[0], 4) else 0):
        found_on, end = _quick_successor(plant, walk, other, begin - 1)
        if found_on == other and begin < end <= last:
            break
        end = 0
    if not end:
        end = min(last, extent(plant, walk, other, begin, _shape(plant, walk), 1) + 1)
    return _exchange(walk, line, at + 1, at + 1, other, begin, end, mode) if begin < end else 0


@inlined
def _exchange(
    walk: Walk, line: int, start: int, stop: int, other: int, begin: int, end: int, mode: int
) -> int:
    """Positions `start` to `stop` - 1 of `line` change places with `begin` to `end` - 1 of `other`."""
    if line != other:
        begin_edit(walk, 0, other, begin - 1, mode)
        add_piece(walk, 0, line, start, stop)
        add_piece(walk, 0, other, end, walk.rows[other].count + 1)
        begin_edit(walk, 1, line, start - 1, mode)
        add_piece(walk, 1, other, begin, end)
        add_piece(walk, 1, line, stop, walk.rows[line].count + 1)
        return 2
    if begin < start or end == start:
        start, stop, begin, end = begin, end, start, stop
    if stop > begin or stop == end or start == begin:
        return 0
    begin_edit(walk, 0, line, start - 1, mode)
    add_piece(walk, 0, line, begin, end)
    add_piece(walk, 0, line, stop, begin)
    add_piece(walk, 0, line, start, stop)
    add_piece(walk, 0, line, end, walk.rows[line].count + 1)
    return 1
