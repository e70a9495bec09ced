"""Keeps a walk's slots and totals true as edits are made and undone, and remembers its best solution."""

from cpsched.engines.compiled import inlined, routine
from cpsched.engines.problem import NEVER
from cpsched.engines.search.edit_cost import move_cost, setup_into
from cpsched.engines.search.layout import Plant, Walk
from cpsched.engines.step import step


@routine
def retime(plant: Plant, walk: Walk, line: int, keep: int, size: int) -> None:
    """Work out the slots after `keep`, whose nodes are in place, for a line that now has `size` nodes."""
    row, own, tally = walk.rows[line], plant.lines[line], walk.tally[0]
    tally.objective -= walk.slots[line, row.size].objective
    tally.lateness -= walk.slots[line, row.size].lateness
    row.size, row.unrecorded = size, 1
    for at in range(keep + 1, size + 1):
        last, slot = walk.slots[line, at - 1], walk.slots[line, at]
        node, is_job = plant.nodes[slot.node], slot.node < len(plant.duration)
        setup = setup_into(plant, last.state, last.family, node)
        minutes = plant.duration[slot.node, line] if is_job else node.length
        _, start, end = step(own, last.end, setup, node.release, minutes, node.is_work > 0)
        slot.end, slot.state, slot.family = end, node.state, node.family
        slot.objective = (
            last.objective + node.weight * end + own.price * setup + move_cost(plant, node, line, start)
        )
        slot.lateness = last.lateness + node.weight * max(0, end - node.due)
        slot.weight = last.weight + node.weight
        slot.late_weight = last.late_weight + (node.weight if end > node.due else 0)
        slot.taken = last.taken + (not is_job)
        walk.places[slot.node].line, walk.places[slot.node].position = line, at
    tally.objective += walk.slots[line, size].objective
    tally.lateness += walk.slots[line, size].lateness
    reach, slack = size, NEVER
    for at in range(size, 0, -1):
        slot = walk.slots[line, at]
        slot.reach, slot.slack = reach, slack
        node = plant.nodes[slot.node]
        if not node.plain:
            reach, slack = at - 1, NEVER
        elif node.weight and slot.end <= node.due:
            slack = min(slack, node.due - slot.end)


@inlined
def commit(plant: Plant, walk: Walk, side: int) -> None:
    """Carry out an edit that has been priced exactly."""
    edit = walk.edits[side]
    for number in range(edit.size):
        walk.slots[edit.line, edit.keep + 1 + number].node = walk.written[side, number]
    retime(plant, walk, edit.line, edit.keep, edit.keep + edit.size)


@inlined
def save(walk: Walk, line: int) -> None:
    """Call before changing a line in a trial, which `settle` ends."""
    row, tally = walk.rows[line], walk.tally[0]
    if row.saved_size < 0:
        row.saved_size = row.size
        for at in range(1, row.size + 1):
            walk.saved[line, at] = walk.slots[line, at].node
        walk.touched[tally.touched] = line
        tally.touched += 1


@routine
def settle(plant: Plant, walk: Walk, keep: bool) -> None:
    for number in range(walk.tally[0].touched):
        line = walk.touched[number]
        size, walk.rows[line].saved_size = walk.rows[line].saved_size, -1
        if not keep:
            for at in range(1, size + 1):
                walk.slots[line, at].node = walk.saved[line, at]
            retime(plant, walk, line, 0, size)
    walk.tally[0].touched = 0


@inlined
def record_if_best(walk: Walk, crewed: bool) -> None:
    tally = walk.tally[0]
    if tally.overrun or tally.true_lateness > tally.best_lateness:
        return
    if tally.true_lateness == tally.best_lateness and tally.true_objective >= tally.best_objective:
        return
    tally.best_lateness, tally.best_objective = tally.true_lateness, tally.true_objective
    for line in range(len(walk.touched)):
        if crewed or walk.rows[line].unrecorded:
            walk.rows[line].unrecorded = 0
            for at in range(1, walk.rows[line].size + 1):
                slot = walk.slots[line, at]
                place = walk.places[slot.node]
                place.best_line, place.best_setup_start = line, place.setup_start
                place.best_end = place.end if crewed else slot.end
