"""Times a walk's sequences with the resources: setups claim crews and moulds, the most pressing first."""

from cpsched.engines.compiled import inlined, routine
from cpsched.engines.hours import in_a_shop
from cpsched.engines.problem import NEVER
from cpsched.engines.resources import DAY, NO_MOULD
from cpsched.engines.search.crews import book, crew_for, first_start
from cpsched.engines.search.edit_cost import setup_between
from cpsched.engines.search.moulds import (
    give_back,
    keepers_turn,
    mould_ready,
    mounts,
    repair_missed,
    take,
    wait_for_repairs,
)
from cpsched.engines.search.records import Line, Plant, PlantNode, Progress, Roster, Walk
from cpsched.engines.step import cost_of, finish, ready_at, step

_HOPELESS = 100 * DAY
"""The overrun of a setup that fits no shift or day, or that gets no mould."""


@inlined
def _queue(plant: Plant, walk: Walk, roster: Roster, line: int) -> None:
    """Find the line's next node, and when it asks for its turn. A purge with little time left asks early."""
    own, done = plant.lines[line], roster.lines[line]
    while done.at <= walk.rows[line].count:
        index = walk.slots[line, done.at].node
        node, is_fixture = plant.nodes[index], index >= plant.jobs
        if not is_fixture or node.rank >= done.taken:
            setup, ready = setup_between(plant, own, done, node), done.end
            if in_a_shop(plant.hours) and node.mould != done.mould:
                give_back(roster, done)
            if mounts(plant, done, node):
                ready = max(ready, own.opens, node.earliest - setup, done.waits_until)
                done.asks_at = finish(plant.hours, own, ready, 1) - 1 - walk.places[index].lead
            else:
                done.asks_at = ready - walk.places[index].lead if setup and roster.has_crews else -NEVER
            if is_fixture:
                done.asks_at = min(done.asks_at, node.cutoff - setup - roster.longest_setup)
            return
        done.at += 1
    give_back(roster, done)
    done.asks_at = NEVER


@inlined
def _setup(plant: Plant, roster: Roster, own: Line, done: Progress, node: PlantNode) -> tuple[int, int]:
    """When the node's setup can start, and its minutes."""
    minutes = setup_between(plant, own, done, node)
    ready = ready_at(own, done.end, node.is_work)
    if mounts(plant, done, node):
        ready = mould_ready(roster, node.mould, ready)
    if not minutes or not roster.has_crews or ready >= NEVER:
        return ready, minutes
    ready = max(ready, roster.free_at[crew_for(roster, ready)])
    return first_start(plant.hours, roster, own, ready, minutes), minutes


@inlined
def _choose(plant: Plant, roster: Roster, line: int, index: int) -> tuple[int, int, int]:
    """This node, or the line's next fixture if it is a job that would not clear that; and its setup."""
    own, done, node = plant.lines[line], roster.lines[line], plant.nodes[index]
    begins, setup = _setup(plant, roster, own, done, node)
    if index < plant.jobs and done.taken < own.fixtures:
        first = plant.chain[own.first_fixture + done.taken]
        fixture = plant.nodes[first]
        end = step(plant.hours, own, begins, setup, node.earliest, plant.length[index, line], True)[1]
        purge = setup_between(plant, own, node, fixture)
        if purge and roster.has_crews:
            end = first_start(plant.hours, roster, own, end, purge)
        if finish(plant.hours, own, end, purge) > fixture.cutoff:
            index, (begins, setup) = first, _setup(plant, roster, own, done, fixture)
    return index, begins, setup


@routine
def _look_out_for_repairs(plant: Plant, walk: Walk, roster: Roster, line: int) -> None:
    """If the line's next node mounts a mould: for as long as its run will take, were there no waits."""
    own, done = plant.lines[line], roster.lines[line]
    first = before = plant.nodes[walk.slots[line, done.at].node]
    if not mounts(plant, done, first):
        return
    minutes = setup_between(plant, own, done, first)
    ready, not_before = ready_at(own, done.end, True), first.earliest - minutes
    for at in range(done.at, walk.rows[line].count + 1):
        index = walk.slots[line, at].node
        if plant.nodes[index].mould != first.mould:
            break
        minutes += setup_between(plant, own, before, plant.nodes[index]) + plant.length[index, line]
        before = plant.nodes[index]
    wait_for_repairs(plant.hours, roster, own, first.mould, ready, not_before, minutes)


@inlined
def _do_next(plant: Plant, walk: Walk, roster: Roster, line: int) -> None:
    own, done, tally = plant.lines[line], roster.lines[line], walk.tally[0]
    if in_a_shop(plant.hours) and len(roster.repairs):
        _look_out_for_repairs(plant, walk, roster, line)
    index, begins, setup = _choose(plant, roster, line, walk.slots[line, done.at].node)
    if begins >= NEVER:
        begins = done.end
        tally.overrun += _HOPELESS
    elif setup and roster.has_crews:
        book(roster, begins, setup)
    node, place = plant.nodes[index], walk.places[index]
    if in_a_shop(plant.hours) and node.mould != done.mould:
        give_back(roster, done)
    held_from = begins if mounts(plant, done, node) else done.end
    if in_a_shop(plant.hours) and node.mould != NO_MOULD and done.kept < 0:
        tally.overrun += min(_HOPELESS, take(roster, done, node.mould, held_from))
    minutes = plant.length[index, line]
    start, end, counted = step(plant.hours, own, begins, setup, node.earliest, minutes, node.is_work)
    if in_a_shop(plant.hours):
        tally.overrun += repair_missed(roster, done.kept, held_from, end)
        tally.overrun += max(0, end - own.closes) if index < plant.jobs else 0
    if index < plant.jobs:
        done.at += 1
    else:
        tally.overrun += max(0, start - node.latest)
        done.taken += 1
    done.end, done.state, done.family, done.mould = end, node.state, node.family, node.mould
    done.last_end = end if node.is_work else done.last_end
    place.setup_start, place.end = begins, end
    lateness, objective = cost_of(node, line, start, end, counted, own.setup_price * setup, plant.move_price)
    tally.true_objective += objective
    tally.true_lateness += lateness


@inlined
def _asks_again(plant: Plant, walk: Walk, roster: Roster, line: int) -> bool:
    """A line whose mould is not free yet asks for a crew only once it is."""
    done = roster.lines[line]
    node = plant.nodes[walk.slots[line, done.at].node]
    if not mounts(plant, done, node):
        return False
    ready = max(done.end, done.waits_until)
    free = mould_ready(roster, node.mould, ready)
    if free == NEVER:
        done.asks_at = keepers_turn(roster, node.mould) + 1
    elif free > ready:
        done.waits_until = free
        _queue(plant, walk, roster, line)
    return free > ready


@inlined
def _first_to_ask(roster: Roster, first: int) -> int:
    """The line that asks soonest; `first` where it is among those."""
    soonest = roster.lines[first].asks_at
    for line in range(len(roster.lines)):
        if roster.lines[line].asks_at < soonest:
            first, soonest = line, roster.lines[line].asks_at
    return first


@inlined
def _begin(plant: Plant, walk: Walk, roster: Roster) -> None:
    """Every line at its head, which holds its mould if it is at work, or if the next node carries it on."""
    tally = walk.tally[0]
    tally.true_objective = tally.true_lateness = tally.overrun = 0
    for crew in range(len(roster.free_at)):
        roster.free_at[crew] = roster.first_free_at[crew]
    for day in range(len(roster.worked)):
        roster.worked[day] = roster.first_worked[day]
    for copy in range(len(roster.copy_free_at)):
        roster.copy_free_at[copy] = 0
    for line in range(len(plant.lines)):
        done, head = roster.lines[line], walk.slots[line, 0]
        done.at, done.taken, done.end, done.state, done.family = 1, 0, head.end, head.state, head.family
        done.mould, done.kept, done.waits_until = plant.lines[line].mould, plant.lines[line].kept, 0
        done.last_end = 0
        if done.kept >= 0:
            roster.copy_free_at[done.kept] = NEVER
        tally.true_objective += head.objective
        tally.true_lateness += head.lateness
        _queue(plant, walk, roster, line)
    for line in range(len(plant.lines) if in_a_shop(plant.hours) else 0):
        done = roster.lines[line]
        is_idle = done.mould != NO_MOULD and not done.end and walk.rows[line].count > 0
        if is_idle and plant.nodes[walk.slots[line, 1].node].mould == done.mould:
            tally.overrun += min(_HOPELESS, take(roster, done, done.mould, 0))


@routine
def time_with_resources(plant: Plant, walk: Walk, roster: Roster) -> None:
    """Set the tally's true figures and overrun, and each node's times."""
    _begin(plant, walk, roster)
    first, left = 0, len(plant.nodes)
    has_both = in_a_shop(plant.hours) and roster.has_crews and len(roster.copy_free_at) > 0
    while left:
        if roster.lines[first].asks_at > -NEVER:
            first = _first_to_ask(roster, first)
        if not (has_both and _asks_again(plant, walk, roster, first)):
            _do_next(plant, walk, roster, first)
            _queue(plant, walk, roster, first)
            left -= 1
