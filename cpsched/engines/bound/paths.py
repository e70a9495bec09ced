"""The cheapest way through a line's time, if each job earns a price and may be made again and again.

After Tanaka and Araki (2013). All is in integers, so nothing is lost to rounding but what is meant to be.

A *row* stands for jobs after which a line takes the same setups; row 0 is for no job. `table[tick, row]` has
the two cheapest ways whose last job is one of the row's and has ended by that tick. Each way *bars* a job
from coming next, and the two bar different ones: its last job, or in a row of one job, the one before that.
So no job follows itself, and where jobs have rows of their own, none comes back after one other.
"""

from typing import NamedTuple

from cpsched.engines.compiled import Index, Records, inlined, kernel
from cpsched.engines.problem import Ints

NO_WAY = 1 << 62
NOBODY = (1 << 32) - 1


class PathJob:
    node: Index  # Its number in the problem.
    row: Index  # That of its family.
    own_row: Index  # That of its state, where staying in the state saves a setup; or else the same.
    label: Index  # `node` if other jobs share its row, or else NOBODY.
    arcs_from: Index  # Where its arcs begin,
    arcs_to: Index  # and end.
    next_waking: Index  # Another job that is next looked at in the same tick.
    first: int  # The first tick in which it can end.
    saving: int  # The most ticks that staying in its state saves.
    weight: int
    due: int


class Arc:
    """A job may end `lag` ticks after one of the row. Each job's arcs are by rising lag, which is never 0."""

    lag: Index
    row: Index
    label: Index  # The row's one job, or NOBODY.


class Ways:
    """The cheapest, and the cheapest that bars another job."""

    cost: int
    other_cost: int
    bars: Index
    job: Index  # The last on the way.
    other_job: Index


class Tick:
    least: int  # The cheapest way in any row.
    waking: Index  # The first of the jobs to look at.


class Room(NamedTuple):
    table: Records[Ways]
    ticks: Records[Tick]


class Network(NamedTuple):
    """One line, on a grid of its open minutes."""

    jobs: Records[PathJob]
    arcs: Records[Arc]
    gaps: Ints  # By job and fixture: it cannot end after the first of two ticks and before the second.
    minute: Ints  # By tick: no job ends in it sooner than this, on the wall clock.
    rows: int


@inlined
def _offer(ways: Ways, cost: int, bars: int, job: int) -> None:
    if cost < ways.cost:
        if bars != ways.bars:
            ways.other_cost, ways.other_job = ways.cost, ways.job
        ways.cost, ways.bars, ways.job = cost, bars, job
    elif cost < ways.other_cost and bars != ways.bars:
        ways.other_cost, ways.other_job = cost, job


@inlined
def _before(ways: Ways, job: PathJob) -> int:
    return ways.other_cost if ways.bars == job.node else ways.cost


@inlined
def cost_at(network: Network, prices: Ints, job: PathJob, tick: int) -> int:
    cost: int = job.weight * max(0, network.minute[tick] - job.due) - prices[job.node]
    return cost


@inlined
def is_in_a_gap(network: Network, index: int, tick: int) -> bool:
    found = False
    for gap in range(network.gaps.shape[1]):
        found |= network.gaps[index, gap, 0] < tick < network.gaps[index, gap, 1]
    return found


@inlined
def _useful_below(room: Room, job: PathJob, tick: int, beam: int) -> int:
    """What a way that ends with the job must beat. It never rises with time."""
    limit: int = room.table[tick, job.row].other_cost
    if job.own_row != job.row:
        by_a_setup = room.table[max(0, tick - job.saving), job.row].other_cost
        return max(limit, min(by_a_setup, room.table[tick, job.own_row].other_cost))
    return min(limit, room.ticks[tick - beam].least) if tick > beam and job.label == NOBODY else limit


@inlined
def _end_job(network: Network, prices: Ints, room: Room, index: int, tick: int, beam: int) -> int:
    """Offer the ways that end with the job in this tick, and say in which it may next be worth a look."""
    job = network.jobs[index]
    ways, own = room.table[tick, job.row], room.table[tick, job.own_row]
    cost = cost_at(network, prices, job, tick)
    limit, lag, sleep = _useful_below(room, job, tick, beam) - cost, network.arcs[job.arcs_from].lag, 0
    while sleep < lag and room.ticks[tick - lag + sleep].least >= limit:
        sleep = 2 * sleep + 1
    if sleep or is_in_a_gap(network, index, tick):
        return tick + 1 + (sleep >> 1)
    for number in range(job.arcs_from, job.arcs_to):
        arc = network.arcs[number]
        if arc.lag > tick or room.ticks[tick - arc.lag].least >= limit:
            break
        before = _before(room.table[tick - arc.lag, arc.row], job)
        if before < min(limit, NO_WAY):
            bars = arc.label if job.label == NOBODY else job.label
            _offer(ways, before + cost, bars, index)
            _offer(own, before + cost, bars, index)
            limit = min(limit, max(ways.other_cost, own.other_cost) - cost)
    room.ticks[tick].least = min(room.ticks[tick].least, ways.cost)
    return tick + 1


@inlined
def _wake_at(network: Network, room: Room, index: int, tick: int) -> None:
    if tick < len(network.minute):
        network.jobs[index].next_waking, room.ticks[tick].waking = room.ticks[tick].waking, index


@inlined
def _trace(network: Network, prices: Ints, table: Records[Ways], cost: int, visits: Ints) -> None:
    """Count the jobs on the way of this cost, from its end."""
    tick, row = len(network.minute) - 1, 0
    while table[tick, row].cost != cost:
        row += 1
    index = table[tick, row].job
    while index != NOBODY:
        job, found = network.jobs[index], False
        visits[job.node] += 1
        while not found:
            before = cost - cost_at(network, prices, job, tick)
            for number in range(job.arcs_from, job.arcs_to):
                arc = network.arcs[number]
                if arc.lag > tick:
                    break
                ways = table[tick - arc.lag, arc.row]
                if _before(ways, job) == before:
                    index = ways.other_job if ways.bars == job.node else ways.job
                    found, cost, tick = True, before, tick - arc.lag + 1
                    break
            tick -= 1


@kernel
def cheapest_way(network: Network, prices: Ints, room: Room, beam: int, visits: Ints) -> int:
    """Its cost, less the prices. Its jobs are added to `visits`.

    A way into a row of one job is dropped if it costs as much as one that ended `beam` ticks sooner. That is
    much quicker, but then the cost may be too high: it is a bound only if `beam` spans the whole grid.
    """
    for tick in range(len(network.minute)):
        room.ticks[tick].least, room.ticks[tick].waking = 0, NOBODY
    for row in range(network.rows):
        ways = room.table[0, row]
        ways.cost, ways.other_cost = NO_WAY if row else 0, NO_WAY
        ways.bars = ways.job = ways.other_job = NOBODY
    for index in range(len(network.jobs)):
        job = network.jobs[index]
        if job.arcs_from < job.arcs_to:
            _wake_at(network, room, index, max(job.first, network.arcs[job.arcs_from].lag))
    for tick in range(1, len(network.minute)):
        room.ticks[tick].least = room.ticks[tick - 1].least
        for row in range(network.rows):
            room.table[tick, row] = room.table[tick - 1, row]
        index = room.ticks[tick].waking
        while index != NOBODY:
            following = network.jobs[index].next_waking
            _wake_at(network, room, index, _end_job(network, prices, room, index, tick, beam))
            index = following
    cost: int = room.ticks[len(network.minute) - 1].least
    _trace(network, prices, room.table, cost, visits)
    return cost
