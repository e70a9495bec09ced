"""Keeps a walk's slots and totals true as edits are made and undone, and remembers its best solution."""

from cpsched.engines.compiled import inlined, routine
from cpsched.engines.hours import pauses, worked_by
from cpsched.engines.problem import NEVER
from cpsched.engines.search.edit_cost import followed_by, tip_of
from cpsched.engines.search.line_ends import end_cost, last_end
from cpsched.engines.search.records import Plant, Walk


@inlined
def _objective_of(walk: Walk, line: int) -> int:
    tally, row = walk.tally[0], walk.rows[line]
    return end_cost(tally, row.last_end) if tally.by_makespan else walk.slots[line, row.count].objective


@inlined
def retime(plant: Plant, walk: Walk, line: int, keep: int, count: int) -> None:
    """Work out the slots after `keep`, whose nodes are in place, for a line that now has `count` nodes."""
    row, tally = walk.rows[line], walk.tally[0]
    tally.objective -= _objective_of(walk, line)
    tally.lateness -= walk.slots[line, row.count].lateness
    row.count, row.is_unrecorded = count, True
    for at in range(keep + 1, count + 1):
        last, slot = walk.slots[line, at - 1], walk.slots[line, at]
        node, tip = (
            plant.nodes[slot.node],
            followed_by(plant, line, tip_of(last), slot.node, slot.node >= plant.jobs),
        )
        slot.end, slot.state, slot.family, slot.taken, slot.objective, slot.lateness = tip
        slot.weight = last.weight + node.weight
        slot.late_weight = last.late_weight + (node.weight if slot.end > node.due else 0)
        walk.places[slot.node].line, walk.places[slot.node].position = line, at
    if tally.by_makespan:
        row.last_end = last_end(plant, walk, line, count)
    tally.objective += _objective_of(walk, line)
    tally.lateness += walk.slots[line, count].lateness
    reach, slack, clock = count, NEVER, plant.lines[line].clock
    # Or else a shift moves the counted ends by varying amounts.
    adds_up = not pauses(plant.hours, clock) or clock == plant.lines[line].plant_clock
    for at in range(count, 0, -1):
        slot = walk.slots[line, at]
        slot.reach, slot.slack = reach, slack
        node = plant.nodes[slot.node]
        if not node.is_plain or not adds_up:
            reach, slack = at - 1, NEVER
        elif node.weight and slot.end <= node.due:
            slack = min(
                slack, worked_by(plant.hours, clock, node.due) - worked_by(plant.hours, clock, slot.end)
            )


@inlined
def commit(plant: Plant, walk: Walk, side: int) -> None:
    """Carry out an edit that has been priced exactly."""
    edit = walk.edits[side]
    for number in range(edit.written):
        walk.slots[edit.line, edit.keep + 1 + number].node = walk.written[side, number]
    retime(plant, walk, edit.line, edit.keep, edit.keep + edit.written)


@inlined
def save(walk: Walk, line: int) -> None:
    """Call before changing a line in a trial, which `settle` ends."""
    row, tally = walk.rows[line], walk.tally[0]
    if row.saved_count < 0:
        row.saved_count = row.count
        for at in range(1, row.count + 1):
            walk.saved[line, at] = walk.slots[line, at].node
        walk.touched[tally.touched] = line
        tally.touched += 1


@routine
def settle(plant: Plant, walk: Walk, keep: bool) -> None:
    for number in range(walk.tally[0].touched):
        line = walk.touched[number]
        count, walk.rows[line].saved_count = walk.rows[line].saved_count, -1
        if not keep:
            for at in range(1, count + 1):
                walk.slots[line, at].node = walk.saved[line, at]
            retime(plant, walk, line, 0, count)
    walk.tally[0].touched = 0


@inlined
def record_if_best(walk: Walk, has_resources: bool) -> None:
    tally = walk.tally[0]
    if tally.overrun or tally.true_lateness > tally.best_lateness:
        return
    objective = tally.makespan if tally.by_makespan else tally.true_objective
    if tally.true_lateness == tally.best_lateness and objective >= tally.best_objective:
        return
    tally.best_lateness, tally.best_objective = tally.true_lateness, objective
    for line in range(len(walk.touched)):
        if has_resources or walk.rows[line].is_unrecorded:
            walk.rows[line].is_unrecorded = False
            for at in range(1, walk.rows[line].count + 1):
                slot = walk.slots[line, at]
                place = walk.places[slot.node]
                place.best_line, place.best_setup_start = line, place.setup_start
                place.best_end = place.end if has_resources else slot.end
