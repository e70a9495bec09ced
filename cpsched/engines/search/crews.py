"""Times a walk's sequences under the crew rules: setups claim a crew one by one, most pressing first."""

from cpsched.engines.compiled import inlined, routine
from cpsched.engines.problem import NEVER
from cpsched.engines.resources import DAY
from cpsched.engines.search.edit_cost import move_cost, setup_into
from cpsched.engines.search.layout import Plant, Roster, Walk

_HOPELESS = 100 * DAY
"""The overrun of a setup that fits no shift or day."""


@routine
def _first_start(roster: Roster, start: int, minutes: int) -> int:
    """The first start from `start` on that keeps a setup within a shift and within each day's cap."""
    shifts = roster.shifts
    while True:
        low, high = 0, len(shifts)
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if shifts[middle, 1] < start + minutes else (low, middle)
        while low < len(shifts) and shifts[low, 1] - shifts[low, 0] < minutes:
            low += 1
        if low == len(shifts):
            return NEVER
        start = tried = max(start, shifts[low, 0])
        if not len(roster.worked):
            return start
        for day in range(
            (start - roster.midnight) // DAY, (start + minutes - 1 - roster.midnight) // DAY + 1
        ):
            if day >= len(roster.worked):
                return NEVER
            begins, room = roster.midnight + day * DAY, roster.minutes_per_day - roster.worked[day]
            if min(start + minutes, begins + DAY) - max(start, begins) > room:
                start = begins + DAY - room
                break
        if start == tried:
            return start


@inlined
def _book(roster: Roster, crew: int, start: int, minutes: int) -> None:
    roster.free_at[crew] = start + minutes
    if len(roster.worked):
        for day in range(
            (start - roster.midnight) // DAY, (start + minutes - 1 - roster.midnight) // DAY + 1
        ):
            begins = roster.midnight + day * DAY
            roster.worked[day] += min(start + minutes, begins + DAY) - max(start, begins)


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
def _next_node(plant: Plant, walk: Walk, line: int) -> int:
    """The line's next node that is not done yet, or -1."""
    row = walk.rows[line]
    while row.at <= row.size:
        node = walk.slots[line, row.at].node
        if node < len(plant.duration) or plant.nodes[node].rank >= row.taken:
            return node  # type: ignore[no-any-return]
        row.at += 1
    return -1


@inlined
def _queue(plant: Plant, walk: Walk, roster: Roster, line: int) -> None:
    """Set when the line asks for a crew. A purge with little time to spare asks early."""
    row, node = walk.rows[line], _next_node(plant, walk, line)
    if node < 0:
        row.ready = NEVER
        return
    following = plant.nodes[node]
    setup = setup_into(plant, row.state, row.family, following)
    row.ready = row.now - walk.places[node].lead if setup else -NEVER
    if node >= len(plant.duration):
        row.ready = min(row.ready, following.cutoff - setup - roster.longest_setup)


@inlined
def _setup_start(plant: Plant, walk: Walk, roster: Roster, line: int, node: int, setup: int) -> int:
    ready = walk.rows[line].now
    if plant.nodes[node].is_work:
        ready = max(ready, plant.lines[line].opens)
    return (
        _first_start(roster, max(ready, roster.free_at[_crew_for(roster, ready)]), setup) if setup else ready
    )


@inlined
def _do_next(plant: Plant, walk: Walk, roster: Roster, line: int) -> None:
    """Do the line's next node, or its next fixture if that node would not clear it."""
    row, own, tally, jobs = walk.rows[line], plant.lines[line], walk.tally[0], len(plant.duration)
    index = _next_node(plant, walk, line)
    node = plant.nodes[index]
    setup = setup_into(plant, row.state, row.family, node)
    begins = _setup_start(plant, walk, roster, line, index, setup)
    if index < jobs and row.taken < own.fixtures:
        fixture = plant.chain[own.first_fixture + row.taken]
        stop = plant.nodes[fixture]
        end = max(begins + setup, node.release) + plant.duration[index, line]
        purge = setup_into(plant, node.state, node.family, stop)
        if (_first_start(roster, end, purge) if purge else end) + purge > stop.cutoff:
            index, node, setup = fixture, stop, setup_into(plant, row.state, row.family, stop)
            begins = _setup_start(plant, walk, roster, line, index, setup)
    if begins >= NEVER:
        begins = row.now
        tally.overrun += _HOPELESS
    elif setup:
        _book(roster, _crew_for(roster, begins), begins, setup)
    start = max(begins + setup, node.release)
    if index < jobs:
        row.now = start + plant.duration[index, line]
        row.at += 1
    else:
        tally.overrun += max(0, start - node.latest)
        row.now = start + node.length
        row.taken += 1
    row.state, row.family = node.state, node.family
    walk.places[index].setup_start, walk.places[index].end = begins, row.now
    tally.true_objective += node.weight * row.now + own.price * setup + move_cost(plant, node, line, start)
    tally.true_lateness += node.weight * max(0, row.now - node.due)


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
        row, head = walk.rows[line], walk.slots[line, 0]
        row.at, row.taken, row.now, row.state, row.family = 1, 0, head.end, head.state, head.family
        tally.true_objective += head.objective
        tally.true_lateness += head.lateness
        _queue(plant, walk, roster, line)
    first = 0
    for _ in range(len(plant.nodes)):
        if walk.rows[first].ready > -NEVER:
            for line in range(lines):
                if walk.rows[line].ready < walk.rows[first].ready:
                    first = line
        _do_next(plant, walk, roster, first)
        _queue(plant, walk, roster, first)
