"""Prices an edit of one line.

A line's fixtures are not moved as jobs are. One is taken when the next job would not clear it, or where the
pieces hold it, unless the next job can go before it for no more setup time. In LITERAL mode it is taken
exactly where the pieces hold it. Other lines' fixtures are passed over.
"""

from typing import NamedTuple

from cpsched.engines.compiled import inlined, routine
from cpsched.engines.hours import in_a_shop, pauses, start_of, worked_by
from cpsched.engines.problem import NEVER, Node
from cpsched.engines.search.line_ends import end_cost, last_end
from cpsched.engines.search.records import Line, Piece, Plant, Progress, Slot, Tally, Walk
from cpsched.engines.step import cost_of, finish, step

FLOWING, LITERAL = 0, 1


class Tip(NamedTuple):
    """A line as far as it has been timed: what the next node needs of a `Slot`."""

    end: int
    state: int
    family: int
    taken: int
    objective: int
    lateness: int


@inlined
def tip_of(slot: Slot) -> Tip:
    return Tip(slot.end, slot.state, slot.family, slot.taken, slot.objective, slot.lateness)


@inlined
def setup_between(plant: Plant, own: Line, source: Tip | Progress | Node | Slot, target: Node | Slot) -> int:
    if source.state == target.state:
        return 0
    row = own.first_row + source.family if in_a_shop(plant.hours) else source.family
    minutes: int = plant.setups[row, target.family]
    return minutes


@inlined
def followed_by(plant: Plant, line: int, tip: Tip, index: int, is_fixture: bool) -> Tip:
    """The line after one more node. It ends NEVER if that is a fixture which misses its window."""
    own, node = plant.lines[line], plant.nodes[index]
    setup, is_work = setup_between(plant, own, tip, node), not is_fixture or node.is_work
    start, end, counted = step(
        plant.hours, own, tip.end, setup, node.earliest, plant.length[index, line], is_work
    )
    late, cost = cost_of(node, line, start, end, counted, own.setup_price * setup, plant.move_price)
    end = NEVER if is_fixture and start > node.latest else end
    return Tip(
        end, node.state, node.family, tip.taken + is_fixture, tip.objective + cost, tip.lateness + late
    )


@inlined
def _is_better_before(
    plant: Plant, walk: Walk, own: Line, tip: Tip, fixture: Node, piece: Piece, at: int
) -> bool:
    """Whether the job at `at` needs no more setup time before the fixture than after it."""
    job = plant.nodes[walk.slots[piece.line, at].node]
    before = setup_between(plant, own, tip, job) + setup_between(plant, own, job, fixture)
    after = setup_between(plant, own, tip, fixture) + setup_between(plant, own, fixture, job)
    if at + 1 < piece.stop:
        following = plant.nodes[walk.slots[piece.line, at + 1].node]
        before += setup_between(plant, own, fixture, following)
        after += setup_between(plant, own, job, following)
    return before <= after


@inlined
def _shifted(
    plant: Plant, walk: Walk, line: int, tip: Tip, at: int, stop: int, clear_by: int
) -> tuple[Tip, int]:
    """Take the line's own plain jobs from after `at` to before `stop` at once, as far as they end in time.

    The shift is in open minutes. On the wall clock it may be any longer, which bounds lateness only one way.
    """
    here, clock = walk.slots[line, at], plant.lines[line].clock
    shift, to = tip.end - here.end, min(here.reach, stop - 1)
    last_end = clear_by - shift
    if pauses(plant.hours, clock) and to > at:
        shift = worked_by(plant.hours, clock, tip.end) - worked_by(plant.hours, clock, here.end)
        if clear_by < NEVER:
            last_end = start_of(plant.hours, clock, worked_by(plant.hours, clock, clear_by) - shift)
    while to > at and walk.slots[line, to].end > last_end:
        to -= 1
    there = walk.slots[line, to]
    objective = tip.objective + there.objective - here.objective + shift * (there.weight - here.weight)
    late = there.lateness - here.lateness + shift * (there.late_weight - here.late_weight)
    end = there.end + shift
    if pauses(plant.hours, clock):
        if to == at:
            return tip, at
        end = start_of(plant.hours, clock, worked_by(plant.hours, clock, there.end) + shift - 1) + 1
        late = 0 if shift < 0 else late
    lateness = tip.lateness + max(0, late) + (max(0, shift - here.slack) if to == here.reach else 0)
    return Tip(end, there.state, there.family, tip.taken, objective, lateness), to


@inlined
def _write(walk: Walk, side: int, node: int) -> None:
    walk.written[side, walk.edits[side].written] = node
    walk.edits[side].written += 1


@inlined
def _through(
    plant: Plant, walk: Walk, side: int, piece: Piece, tip: Tip, held: int, exact: bool
) -> tuple[Tip, int]:
    """The line after a piece, and how many of its fixtures the pieces have `held` by then."""
    line, is_literal = walk.edits[side].line, walk.edits[side].mode == LITERAL
    own, at = plant.lines[line], piece.start
    while at < piece.stop:
        index = walk.slots[piece.line, at].node
        if index >= plant.jobs:
            held = max(held, plant.nodes[index].rank + 1) if piece.line == line else held
            at += 1
            continue
        if not plant.length[index, line]:
            return Tip(NEVER, tip.state, tip.family, 0, 0, 0), held
        ahead, clear_by = followed_by(plant, line, tip, index, False), NEVER
        if tip.taken < own.fixtures:
            first = plant.chain[own.first_fixture + tip.taken]
            fixture, goes_first = plant.nodes[first], tip.taken < held
            if not is_literal:
                clears = (
                    finish(plant.hours, own, ahead.end, setup_between(plant, own, ahead, fixture))
                    <= fixture.cutoff
                )
                goes_first = not clears or (
                    goes_first and not _is_better_before(plant, walk, own, tip, fixture, piece, at)
                )
            if goes_first:
                tip = _after_fixture(plant, walk, side, tip, exact)
                if tip.end == NEVER:
                    break
                continue
            clear_by = fixture.clear_by
        tip = ahead
        if exact:
            _write(walk, side, index)
        elif piece.line == line and tip.taken >= held:
            tip, at = _shifted(plant, walk, line, tip, at, piece.stop, clear_by)
        at += 1
    return tip, held


@inlined
def _after_fixture(plant: Plant, walk: Walk, side: int, tip: Tip, exact: bool) -> Tip:
    line = walk.edits[side].line
    fixture = plant.chain[plant.lines[line].first_fixture + tip.taken]
    if exact:
        _write(walk, side, fixture)
    return followed_by(plant, line, tip, fixture, True)


@inlined
def price(plant: Plant, walk: Walk, side: int, exact: bool) -> bool:
    """Set the edit's `objective` and `lateness` to its changes in them. False if it breaks a rule.

    With `exact`, every node is visited and written down. Without, a stretch of the line's own jobs is
    shifted in one step, whatever its length: the objective is still exact, and the lateness a lower bound.
    """
    edit = walk.edits[side]
    tip = kept = tip_of(walk.slots[edit.line, edit.keep])
    held, edit.written = tip.taken, 0
    for number in range(edit.pieces):
        tip, held = _through(plant, walk, side, walk.pieces[side, number], tip, held, exact)
        if tip.end == NEVER:
            return False
    own, tally, end = plant.lines[edit.line], walk.tally[0], tip.end
    while tip.taken < own.fixtures and tip.end != NEVER:
        tip = _after_fixture(plant, walk, side, tip, exact)
    old = walk.slots[edit.line, walk.rows[edit.line].count]
    edit.objective, edit.lateness = tip.objective - old.objective, tip.lateness - old.lateness
    if tally.by_makespan:  # A piece ends with a job, if it has one.
        end = max(own.frozen_end, end if end > kept.end else last_end(plant, walk, edit.line, edit.keep))
        edit.objective = end_cost(tally, end) - end_cost(tally, walk.rows[edit.line].last_end)
    return tip.end != NEVER


@routine
def price_exactly(plant: Plant, walk: Walk, side: int) -> bool:
    return price(plant, walk, side, True)


@inlined
def weighed(tally: Tally, objective: int, lateness: int) -> float:
    return tally.objective_share * objective + tally.penalty * lateness


@inlined
def begin_edit(walk: Walk, side: int, line: int, keep: int, mode: int) -> None:
    edit = walk.edits[side]
    edit.line, edit.keep, edit.mode, edit.pieces = line, keep, mode, 0


@inlined
def add_piece(walk: Walk, side: int, line: int, start: int, stop: int) -> None:
    edit = walk.edits[side]
    piece = walk.pieces[side, edit.pieces]
    piece.line, piece.start, piece.stop = line, start, stop
    edit.pieces += start < stop
