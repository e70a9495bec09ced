"""The cheapest sequence of a line if jobs may repeat and times are rounded down: a dynamic programme.

`rest[taken, tick, slot]` is a lower bound on what the rest of a true sequence costs, from that tick of the
grid on, with `taken` fixtures done, less the rebates of the jobs still to come in the present run. The slot
is the job just done, or the number of jobs + the line's state where any job may follow.

Few jobs can repeat, because within a run of one reference only Smith's order is needed, due dates apart.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.engines.bound.layout import Prices, Track, TrackNode
from cpsched.engines.compiled import inlined, kernel, routine
from cpsched.engines.problem import Floats, Ints
from cpsched.engines.step import cost_of, finish, step

_WAIT, _FIXTURE = -1, -2
"""Choices. The others are a job's index, plus the number of jobs if it takes a setup."""


class CostToGo(NamedTuple):
    """The programme's table, and room for one tick's figures."""

    rest: Floats
    choice: NDArray[np.int32]  # What gives each value of `rest`.
    bonus: Floats  # By state: what a setup into it earns.
    staying: Floats  # By job: the cost of going on with it, with no setup.
    entering: Floats  # By family: the cost of the best change from it, and of the best to another state.
    entered: Ints  # The jobs that those two change to.


@inlined
def tick_of(track: Track, time: int) -> int:
    return min((time - track.free_at) >> track.shift, track.ticks)


@inlined
def time_of(track: Track, tick: int) -> int:
    return track.free_at + (tick << track.shift)


@inlined
def run_next(track: Track, node: TrackNode, now: int, setup: int) -> tuple[int, int, int]:
    """The node's end, lateness and objective, if the line is free now."""
    start, end, counted = step(track.hours, track, now, setup, node.earliest, node.length, node.is_work)
    lateness, objective = cost_of(
        node, track.line, start, end, counted, track.setup_price * setup, track.move_price
    )
    return end, lateness, objective


@inlined
def can_end(track: Track, job: TrackNode, now: int) -> bool:
    return finish(track.hours, track, now, job.length) <= job.latest_end


@inlined
def is_in_time(track: Track, node: TrackNode, end: int, taken: int) -> bool:
    """For itself, and for the fixture that comes after so many."""
    return end <= node.latest_end and (taken == len(track.fixtures) or end <= track.fixtures[taken].latest)


@inlined
def may_follow(track: Track, job: TrackNode, following: TrackNode, now: int) -> bool:
    """For two jobs of one reference. If not, changing their places is no worse, and ends no later."""
    if following.rank >= job.rank:
        return following.rank > job.rank
    return following.earliest > 0 or finish(track.hours, track, now, following.length) > job.hurried_after


@inlined
def _by_job(
    track: Track, prices: Prices, rest: Floats, taken: int, now: int, index: int, setup: int
) -> float:
    job = track.jobs[index]
    end, lateness, objective = run_next(track, job, now, setup)
    if not is_in_time(track, job, end, taken):
        return math.inf
    after: float = rest[taken, tick_of(track, end), index] - prices.prize[job.node] + prices.rebate[job.node]
    return prices.objective * objective + prices.lateness * lateness + after


@inlined
def _coarse_setup(track: Track, state: int, node: TrackNode) -> int:
    return 0 if state == node.state else track.coarse_setups[track.family[state], node.family]


@inlined
def _by_fixture(track: Track, prices: Prices, to_go: CostToGo, taken: int, now: int, state: int) -> float:
    if taken == len(track.fixtures):
        return 0.0
    fixture = track.fixtures[taken]
    end, _, objective = run_next(track, fixture, now, _coarse_setup(track, state, fixture))
    if end > fixture.latest_end:
        return math.inf
    after = to_go.rest[taken + 1, tick_of(track, end), len(track.jobs) + fixture.state]
    return float(prices.objective * objective - to_go.bonus[fixture.state] + after)


@routine
def _set_bonuses(track: Track, prices: Prices, now: int, bonus: Floats) -> None:
    """What a setup into each state earns now."""
    bonus[:] = 0.0
    for index in range(track.long):
        job = track.jobs[index]
        if can_end(track, job, now):
            bonus[job.state] += prices.rebate[job.node]


@inlined
def _gain(track: Track, prices: Prices, index: int, now: int) -> float:
    """The most that a job which starts from now on can earn."""
    job = track.jobs[index]
    end, lateness, objective = run_next(track, job, now, 0)
    prize: float = prices.prize[job.node] - (prices.rebate[job.node] if index < track.long else 0.0)
    cost = prices.objective * objective + prices.lateness * lateness
    return max(0.0, prize - cost) if end <= job.latest_end else 0.0


@inlined
def _entry_gain(track: Track, prices: Prices, bonus: Floats, state: int) -> float:
    gain: float = bonus[state] - prices.objective * track.setup_price * track.entry[state]
    return max(0.0, gain)


@inlined
def _fill_beyond_the_grid(track: Track, prices: Prices, to_go: CostToGo) -> None:
    """There, every job and reference that is worth it is taken once, and nothing takes time."""
    now = time_of(track, track.ticks)
    _set_bonuses(track, prices, now, to_go.bonus)
    value = 0.0
    for index in range(track.long):
        value -= _gain(track, prices, index, now)
    for state in range(len(track.family)):
        value -= _entry_gain(track, prices, to_go.bonus, state)
    for taken in range(len(track.fixtures), -1, -1):
        if taken < len(track.fixtures):
            fixture = track.fixtures[taken]
            value += prices.objective * fixture.weight * fixture.least_counted
            value = value if now <= fixture.latest else math.inf
        to_go.rest[taken, track.ticks, :] = value


@inlined
def _price_setups(track: Track, prices: Prices, to_go: CostToGo, taken: int, now: int) -> None:
    """From each family, the best job to change over to, and the best of another state than that one's."""
    for family in range(len(track.setups)):
        best, second, best_index, second_index, best_state = math.inf, math.inf, 0, 0, -1
        for index in range(track.long):
            job = track.jobs[index]
            if not can_end(track, job, now):
                continue
            setup = track.coarse_setups[family, job.family]
            value = _by_job(track, prices, to_go.rest, taken, now, index, setup) - to_go.bonus[job.state]
            if value < best:
                if job.state != best_state:
                    second, second_index = best, best_index
                best, best_index, best_state = value, index, job.state
            elif value < second and job.state != best_state:
                second, second_index = value, index
        to_go.entering[family, 0], to_go.entered[family, 0] = best, best_index
        to_go.entering[family, 1], to_go.entered[family, 1] = second, second_index


@inlined
def _fill_states(track: Track, prices: Prices, to_go: CostToGo, taken: int, tick: int) -> None:
    """From each state: the next fixture, a setup, or a job of that state. From each job: later ranks only."""
    now, count = time_of(track, tick), len(track.jobs)
    rest, choice = to_go.rest[taken, tick], to_go.choice[taken, tick]
    for state in range(len(track.family)):
        family, slot = track.family[state], count + state
        second = 1 if track.long and track.jobs[to_go.entered[family, 0]].state == state else 0
        rest[slot], choice[slot] = _by_fixture(track, prices, to_go, taken, now, state), _FIXTURE
        if to_go.entering[family, second] < rest[slot]:
            rest[slot], choice[slot] = to_go.entering[family, second], count + to_go.entered[family, second]
    for index in range(track.long - 1, -1, -1):  # The state's slot holds the best of the later ranks so far.
        slot = count + track.jobs[index].state
        rest[index], choice[index] = rest[slot], choice[slot]
        to_go.staying[index] = _by_job(track, prices, to_go.rest, taken, now, index, 0)
        if to_go.staying[index] < rest[slot]:
            rest[slot], choice[slot] = to_go.staying[index], index


@inlined
def _fill_jobs(track: Track, to_go: CostToGo, taken: int, tick: int, may_wait: bool) -> None:
    """Let a job that is in a hurry be followed by an earlier rank, and any job by a wait."""
    now, at_most = time_of(track, tick), time_of(track, tick + 1) - 1
    rest, choice = to_go.rest[taken, tick], to_go.choice[taken, tick]
    for index in range(track.long):
        job = track.jobs[index]
        if now > job.latest_end:
            rest[index] = math.inf
            continue
        other = index - 1 if at_most + track.lookahead >= job.hurried_after else -1
        while other >= 0 and track.jobs[other].state == job.state:
            if to_go.staying[other] < rest[index] and may_follow(track, job, track.jobs[other], at_most):
                rest[index], choice[index] = to_go.staying[other], other
            other -= 1
        # Rounding down has lost the true time, which may be in any later tick.
        if may_wait and to_go.rest[taken, tick + 1, index] < rest[index]:
            rest[index], choice[index] = to_go.rest[taken, tick + 1, index], _WAIT


@kernel
def fill(track: Track, prices: Prices, to_go: CostToGo) -> float:
    """Fill the table, and return a lower bound on the cost of the line's sequences."""
    _fill_beyond_the_grid(track, prices, to_go)
    count = len(track.fixtures)
    for taken in range(count, -1, -1):
        first = tick_of(track, max(track.free_at, track.fixtures[taken - 1].earliest)) if taken else 0
        last = tick_of(track, track.fixtures[taken].latest) if taken < count else track.ticks
        for tick in range(min(last, track.ticks - 1), first - 1, -1):
            _set_bonuses(track, prices, time_of(track, tick), to_go.bonus)
            _price_setups(track, prices, to_go, taken, time_of(track, tick))
            _fill_states(track, prices, to_go, taken, tick)
            _fill_jobs(track, to_go, taken, tick, tick < last)
    _set_bonuses(track, prices, track.free_at, to_go.bonus)
    value: float = to_go.rest[0, 0, len(track.jobs) + track.state] - to_go.bonus[track.state]
    for index in range(track.long, len(track.jobs)):  # Short jobs take no time here, and count once.
        value -= _gain(track, prices, index, track.free_at)
    return value


@routine
def _note_entry(track: Track, now: int, state: int, entries: Floats) -> None:
    for index in range(track.long):
        job = track.jobs[index]
        entries[job.node] += job.state == state and can_end(track, job, now)


@kernel
def trace(track: Track, prices: Prices, to_go: CostToGo, visits: Floats, entries: Floats) -> float:
    """Follow the cheapest way: count its visits and entries by job, and return its lateness."""
    count, taken, tick, state, lateness = len(track.jobs), 0, 0, track.state, 0.0
    slot = count + state
    _note_entry(track, track.free_at, state, entries)
    while tick < track.ticks:
        now, chosen = time_of(track, tick), to_go.choice[taken, tick, slot]
        if chosen == _WAIT:
            tick += 1
            continue
        if chosen >= 0:
            slot = chosen % count
            job = track.jobs[slot]
            setup = track.coarse_setups[track.family[state], job.family] if chosen >= count else 0
            (end, late, _), state = run_next(track, job, now, setup), job.state
            visits[job.node] += 1
            lateness += late
        elif taken < len(track.fixtures):
            fixture = track.fixtures[taken]
            end, state = run_next(track, fixture, now, _coarse_setup(track, state, fixture))[0], fixture.state
            taken, slot = taken + 1, count + state
        else:
            break
        if not 0 <= chosen < count:
            _note_entry(track, now, state, entries)
        tick = tick_of(track, end)
    far = time_of(track, track.ticks)
    _set_bonuses(track, prices, far, to_go.bonus)
    for index in range(0 if tick == track.ticks else track.long, count):  # Those that take no time.
        job, now = track.jobs[index], far if index < track.long else track.free_at
        done = _gain(track, prices, index, now) > 0
        visits[job.node] += done
        lateness += done * run_next(track, job, now, 0)[1]
        if index >= track.long:
            entries[job.node] += done
        elif can_end(track, job, now):
            entries[job.node] += _entry_gain(track, prices, to_go.bonus, job.state) > 0
    return lateness
