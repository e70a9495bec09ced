"""Prices an edit of one line: its first `keep` nodes, followed by pieces of existing lines.

A line's fixtures are not moved as jobs are. One is taken when the next job would not clear it, or where the
pieces hold it, unless the next job can go before it for no more setup time. In LITERAL mode it is taken
exactly where the pieces hold it. Other lines' fixtures are passed over.
"""

from cpsched.engines.compiled import Record, inlined, routine
from cpsched.engines.problem import NEVER
from cpsched.engines.search.layout import Plant, Walk
from cpsched.engines.step import step

FLOWING, LITERAL = 0, 1


@inlined
def setup_into(plant: Plant, state: int, family: int, node: Record) -> int:
    return 0 if state == node.state else plant.setups[family, node.family]


@inlined
def move_cost(plant: Plant, job: Record, line: int, start: int) -> int:
    moved = job.home_line >= 0 and (job.home_line != line or start > job.home_start)
    return plant.move_price if moved else 0


@inlined
def _is_better_before(
    plant: Plant, walk: Walk, setup: int, purge: int, stop: Record, piece: Record, at: int
) -> bool:
    """Whether the job at `at` needs no more setup time before the stop than after it.

    `setup` and `purge` lead from the line's present state to the job and to the stop.
    """
    job = walk.slots[piece.line, at]
    before = setup + setup_into(plant, job.state, job.family, stop)
    after = purge + setup_into(plant, stop.state, stop.family, job)
    if at + 1 < piece.stop:
        following = walk.slots[piece.line, at + 1]
        before += setup_into(plant, stop.state, stop.family, following)
        after += setup_into(plant, job.state, job.family, following)
    return before <= after


@inlined
def price(plant: Plant, walk: Walk, side: int, exact: bool) -> bool:
    """Set the edit's `objective` and `lateness` to its changes in them. False if it breaks a rule.

    With `exact`, every node is visited and written down. Without, a stretch of the line's own jobs is
    shifted in one step, whatever its length: the objective is still exact, and the lateness a lower bound.
    """
    edit = walk.edits[side]
    line, jobs = edit.line, len(plant.duration)
    own, last = plant.lines[line], walk.slots[line, edit.keep]
    now, state, family, taken = last.end, last.state, last.family, last.taken
    objective, lateness = last.objective, last.lateness
    wanted, size = taken, 0
    for number in range(edit.pieces):
        piece = walk.pieces[side, number]
        at = piece.start
        while at < piece.stop:
            node = walk.slots[piece.line, at].node
            job = plant.nodes[node]
            if node >= jobs:
                if piece.line == line:
                    wanted = max(wanted, job.rank + 1)
                at += 1
                continue
            minutes = plant.duration[node, line]
            if minutes == 0:
                return False
            setup = setup_into(plant, state, family, job)
            end = step(own, now, setup, job.release, minutes, True)[2]
            clear_by = NEVER
            if taken < own.fixtures:
                fixture = plant.chain[own.first_fixture + taken]
                stop = plant.nodes[fixture]
                purge = setup_into(plant, state, family, stop)
                if edit.mode == LITERAL:
                    take = taken < wanted
                elif end + setup_into(plant, job.state, job.family, stop) > stop.cutoff:
                    take = True
                else:
                    take = taken < wanted and not _is_better_before(
                        plant, walk, setup, purge, stop, piece, at
                    )
                if take:
                    _, start, now = step(own, now, purge, stop.release, stop.length, stop.is_work > 0)
                    if start > stop.latest:
                        return False
                    state, family = stop.state, stop.family
                    objective += stop.weight * now + own.price * purge
                    taken += 1
                    if exact:
                        walk.written[side, size] = fixture
                        size += 1
                    continue
                clear_by = stop.cutoff - stop.purge
            now, state, family = end, job.state, job.family
            objective += job.weight * end + own.price * setup + move_cost(plant, job, line, end - minutes)
            lateness += job.weight * max(0, end - job.due)
            if exact:
                walk.written[side, size] = node
                size += 1
            elif piece.line == line and taken >= wanted:
                here = walk.slots[line, at]
                shift, to = now - here.end, min(here.reach, piece.stop - 1)
                while to > at and walk.slots[line, to].end + shift > clear_by:
                    to -= 1
                there = walk.slots[line, to]
                objective += there.objective - here.objective + shift * (there.weight - here.weight)
                late = there.lateness - here.lateness + shift * (there.late_weight - here.late_weight)
                lateness += max(0, late) + (max(0, shift - here.slack) if to == here.reach else 0)
                now, state, family, at = there.end + shift, there.state, there.family, to
            at += 1
    for rank in range(taken, own.fixtures):
        fixture = plant.chain[own.first_fixture + rank]
        stop = plant.nodes[fixture]
        purge = setup_into(plant, state, family, stop)
        _, start, now = step(own, now, purge, stop.release, stop.length, stop.is_work > 0)
        if start > stop.latest:
            return False
        state, family = stop.state, stop.family
        objective += stop.weight * now + own.price * purge
        if exact:
            walk.written[side, size] = fixture
            size += 1
    old = walk.slots[line, walk.rows[line].size]
    edit.objective, edit.lateness, edit.size = objective - old.objective, lateness - old.lateness, size
    return True


@routine
def price_exactly(plant: Plant, walk: Walk, side: int) -> bool:
    return price(plant, walk, side, True)


@inlined
def weighed(tally: Record, objective: int, lateness: int) -> float:
    return tally.objective_share * objective + tally.penalty * lateness  # type: ignore[no-any-return]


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
