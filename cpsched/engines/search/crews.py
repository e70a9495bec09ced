"""Times a walk's sequences under the crew rules: setups claim a crew one by one, most pressing first."""

from cpsched.engines.compiled import inlined, routine
from cpsched.engines.problem import NEVER, Ints, Node
from cpsched.engines.resources import DAY
from cpsched.engines.search.edit_cost import setup_between
from cpsched.engines.search.records import Line, Plant, Progress, Roster, Walk
from cpsched.engines.step import cost_of, step

_HOPELESS = 100 * DAY
"""The overrun of a setup that fits no shift or day."""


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


@routine
def _first_start(roster: Roster, start: int, minutes: int) -> int:
    """The first start from `start` on that keeps a setup within a shift and within each day's cap."""
    while True:
        start = _in_a_shift(roster.shifts, start, minutes)
        for day in _days(roster, start, minutes):
            if day >= len(roster.worked):
                return NEVER
            room = roster.minutes_per_day - roster.worked[day]
            if _minutes_on(roster, day, start, minutes) > room:
                start = roster.midnight + (day + 1) * DAY - room
                break
        else:
            return start


@inlined
def _book(roster: Roster, start: int, minutes: int) -> None:
    roster.free_at[_crew_for(roster, start)] = start + minutes
    for day in _days(roster, start, minutes):
        roster.worked[day] += _minutes_on(roster, day, start, minutes)


@inlined
def _crew_for(roster: Roster, ready: int) -> int:
    """Of the crews that are free by `ready`, the last to become so; or else the first to become free."""
    best = 0
    for crew in range(1, len(roster.free_at)):
        free, best_free = roster.free_at[crew], roster.free_at[best]
        if best_free < free <= ready or free < best_free > ready:
            best = crew
    return best


@inlined
def _queue(plant: Plant, walk: Walk, roster: Roster, line: int) -> None:
    """Find the line's next node, and when it asks for a crew. A purge with little time left asks early."""
    done = roster.lines[line]
    while done.at <= walk.rows[line].count:
        index = walk.slots[line, done.at].node
        node, is_fixture = plant.nodes[index], index >= plant.jobs
        if not is_fixture or node.rank >= done.taken:
            setup = setup_between(plant.setups, done, node)
            done.asks_at = done.end - walk.places[index].lead if setup else -NEVER
            if is_fixture:
                done.asks_at = min(done.asks_at, node.cutoff - setup - roster.longest_setup)
            return
        done.at += 1
    done.asks_at = NEVER


@inlined
def _setup(plant: Plant, roster: Roster, own: Line, done: Progress, node: Node) -> tuple[int, int]:
    """When the node's setup can start, and its minutes."""
    minutes = setup_between(plant.setups, done, node)
    ready = step(own, done.end, minutes, node.earliest, 0, node.is_work)[0]
    if not minutes:
        return ready, 0
    return _first_start(roster, max(ready, roster.free_at[_crew_for(roster, ready)]), minutes), minutes


@inlined
def _choose(plant: Plant, roster: Roster, line: int, index: int) -> tuple[int, int, int]:
    """This node, or the line's next fixture if it is a job that would not clear that; and its setup."""
    own, done, node = plant.lines[line], roster.lines[line], plant.nodes[index]
    begins, setup = _setup(plant, roster, own, done, node)
    if index < plant.jobs and done.taken < own.fixtures:
        first = plant.chain[own.first_fixture + done.taken]
        fixture = plant.nodes[first]
        end = step(own, begins, setup, node.earliest, plant.length[index, line], True)[2]
        purge = setup_between(plant.setups, node, fixture)
        if (_first_start(roster, end, purge) if purge else end) + purge > fixture.cutoff:
            index, (begins, setup) = first, _setup(plant, roster, own, done, fixture)
    return index, begins, setup


@inlined
def _do_next(plant: Plant, walk: Walk, roster: Roster, line: int) -> None:
    own, done, tally = plant.lines[line], roster.lines[line], walk.tally[0]
    index, begins, setup = _choose(plant, roster, line, walk.slots[line, done.at].node)
    if begins >= NEVER:
        begins = done.end
        tally.overrun += _HOPELESS
    elif setup:
        _book(roster, begins, setup)
    node, place = plant.nodes[index], walk.places[index]
    _, start, end = step(own, begins, setup, node.earliest, plant.length[index, line], node.is_work)
    if index < plant.jobs:
        done.at += 1
    else:
        tally.overrun += max(0, start - node.latest)
        done.taken += 1
    done.end, done.state, done.family = end, node.state, node.family
    place.setup_start, place.end = begins, end
    lateness, objective = cost_of(node, line, start, end, own.setup_price * setup, plant.move_price)
    tally.true_objective += objective
    tally.true_lateness += lateness


@inlined
def _first_to_ask(roster: Roster, first: int) -> int:
    """The line that asks for a crew soonest; `first` where it is among those."""
    soonest = roster.lines[first].asks_at
    for line in range(len(roster.lines)):
        if roster.lines[line].asks_at < soonest:
            first, soonest = line, roster.lines[line].asks_at
    return first


@routine
def time_with_crews(plant: Plant, walk: Walk, roster: Roster) -> None:
    """Set the tally's true figures and overrun, and each node's times."""
    tally, lines = walk.tally[0], len(plant.lines)
    tally.true_objective = tally.true_lateness = tally.overrun = 0
    for crew in range(len(roster.free_at)):
        roster.free_at[crew] = roster.first_free_at[crew]
    for day in range(len(roster.worked)):
        roster.worked[day] = roster.first_worked[day]
    for line in range(lines):
        done, head = roster.lines[line], walk.slots[line, 0]
        done.at, done.taken, done.end, done.state, done.family = 1, 0, head.end, head.state, head.family
        tally.true_objective += head.objective
        tally.true_lateness += head.lateness
        _queue(plant, walk, roster, line)
    first = 0
    for _ in range(len(plant.nodes)):
        if roster.lines[first].asks_at > -NEVER:
            first = _first_to_ask(roster, first)
        _do_next(plant, walk, roster, first)
        _queue(plant, walk, roster, first)
