"""The cheapest sequence of a line if jobs may repeat and times are rounded down: a dynamic programme.

`rest[taken, step, slot]` is a lower bound on what the rest of a true sequence costs, from that step of the
grid on, with `taken` fixtures done, less the rebates of the jobs still to come in the present run. The slot
is the job just done, or the number of jobs + the line's state where any job may follow.

Few jobs can repeat, because within a run of one reference only Smith's order is needed, due dates apart.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.engines.bound.layout import Prices, Track
from cpsched.engines.compiled import Record, inlined, kernel, routine
from cpsched.engines.problem import Floats, Ints
from cpsched.engines.step import step as timing_step

_WAIT, _FIXTURE = -1, -2
"""Choices. The others are a job's index, plus the number of jobs if it takes a setup."""


class Tables(NamedTuple):
    """`rest`, the `choice` that gives it, and room for one step's figures by state, job and family."""

    rest: Floats
    choice: NDArray[np.int32]
    bonus: Floats
    staying: Floats
    entering: Floats
    entered: Ints


@inlined
def step_of(track: Track, time: int) -> int:
    return min((time - track.free_at) >> track.shift, track.steps)


@inlined
def job_end(track: Track, job: Record, now: int, setup: int) -> int:
    return timing_step(track, now, setup, job.release, job.length, True)[2]


@inlined
def job_objective(track: Track, job: Record, setup: int, end: int) -> int:
    objective: int = (
        job.weight * end + track.price * setup + track.move_price * (end - job.length > job.moves_after)
    )
    return objective


@inlined
def may_follow(job: Record, following: Record, now: int) -> bool:
    """For two jobs of one reference. If not, changing their places is no worse, and ends no later."""
    if following.rank >= job.rank:
        return bool(following.rank > job.rank)
    return bool(following.release > 0 or now + following.length > job.hurried_after)


@inlined
def _cost(track: Track, prices: Prices, job: Record, setup: int, end: int) -> float:
    lateness: int = job.weight * max(0, end - job.due)
    return prices.objective * job_objective(track, job, setup, end) + prices.lateness * lateness


@inlined
def _by_job(
    track: Track, prices: Prices, rest: Floats, taken: int, now: int, index: int, setup: int
) -> float:
    job = track.jobs[index]
    end = job_end(track, job, now, setup)
    if end > job.latest or (taken < len(track.fixtures) and end > track.fixtures[taken].latest):
        return math.inf
    after: float = rest[taken, step_of(track, end), index] - prices.prize[job.node] + prices.rebate[job.node]
    return _cost(track, prices, job, setup, end) + after


@inlined
def _fixture_end(track: Track, taken: int, now: int, state: int) -> tuple[int, int]:
    """The setup before the next fixture, and its end; -1 if it is too late."""
    fixture = track.fixtures[taken]
    setup = 0 if state == fixture.state else track.coarse_setups[track.family[state], fixture.family]
    _, start, end = timing_step(track, now, setup, fixture.release, fixture.length, fixture.is_work > 0)
    return setup, end if start <= fixture.latest else -1


@inlined
def _by_fixture(track: Track, prices: Prices, tables: Tables, taken: int, now: int, state: int) -> float:
    if taken == len(track.fixtures):
        return 0.0
    fixture = track.fixtures[taken]
    setup, end = _fixture_end(track, taken, now, state)
    if end < 0:
        return math.inf
    after: float = tables.rest[taken + 1, step_of(track, end), len(track.jobs) + fixture.state]
    cost: float = (
        prices.objective * (fixture.weight * end + track.price * setup) - tables.bonus[fixture.state]
    )
    return cost + after


@routine
def _set_bonuses(track: Track, prices: Prices, now: int, bonus: Floats) -> None:
    """What a setup into each state earns now."""
    for state in range(len(bonus)):
        bonus[state] = 0.0
    for index in range(track.long):
        job = track.jobs[index]
        if now + job.length <= job.latest:
            bonus[job.state] += prices.rebate[job.node]


@inlined
def _gain(track: Track, prices: Prices, index: int, now: int) -> float:
    """The most that a job which starts from now on can earn."""
    job = track.jobs[index]
    end = job_end(track, job, now, 0)
    prize: float = prices.prize[job.node] - (prices.rebate[job.node] if index < track.long else 0.0)
    return max(0.0, prize - _cost(track, prices, job, 0, end)) if end <= job.latest else 0.0


@inlined
def _entry_gain(track: Track, prices: Prices, bonus: Floats, state: int) -> float:
    gain: float = bonus[state] - prices.objective * track.price * track.entry[state]
    return max(0.0, gain)


@inlined
def _fill_beyond_the_grid(track: Track, prices: Prices, tables: Tables) -> None:
    """There, every job and reference that is worth it is taken once, and nothing takes time."""
    now = track.free_at + (track.steps << track.shift)
    _set_bonuses(track, prices, now, tables.bonus)
    value = 0.0
    for index in range(track.long):
        value -= _gain(track, prices, index, now)
    for state in range(len(tables.bonus)):
        value -= _entry_gain(track, prices, tables.bonus, state)
    for taken in range(len(track.fixtures), -1, -1):
        if taken < len(track.fixtures):
            fixture = track.fixtures[taken]
            value += prices.objective * fixture.weight * (fixture.release + fixture.length)
            value = value if now <= fixture.latest else math.inf
        for slot in range(tables.rest.shape[2]):
            tables.rest[taken, track.steps, slot] = value


@inlined
def _price_setups(track: Track, prices: Prices, tables: Tables, taken: int, now: int) -> None:
    """From each family, the best job to change over to, and the best of another state than that one's."""
    for family in range(len(tables.entering)):
        best, second, best_index, second_index, best_state = math.inf, math.inf, 0, 0, -1
        for index in range(track.long):
            job = track.jobs[index]
            if now + job.length > job.latest:
                continue
            setup = track.coarse_setups[family, job.family]
            value = _by_job(track, prices, tables.rest, taken, now, index, setup) - tables.bonus[job.state]
            if value < best:
                if job.state != best_state:
                    second, second_index = best, best_index
                best, best_index, best_state = value, index, job.state
            elif value < second and job.state != best_state:
                second, second_index = value, index
        tables.entering[family, 0], tables.entered[family, 0] = best, best_index
        tables.entering[family, 1], tables.entered[family, 1] = second, second_index


@inlined
def _fill_step(track: Track, prices: Prices, tables: Tables, taken: int, step: int, may_wait: bool) -> None:
    now, count = track.free_at + (step << track.shift), len(track.jobs)
    _set_bonuses(track, prices, now, tables.bonus)
    _price_setups(track, prices, tables, taken, now)
    rest, choice = tables.rest, tables.choice
    for state in range(len(tables.bonus)):
        family = track.family[state]
        second = 1 if track.long and track.jobs[tables.entered[family, 0]].state == state else 0
        value, chosen = _by_fixture(track, prices, tables, taken, now, state), _FIXTURE
        if tables.entering[family, second] < value:
            value, chosen = tables.entering[family, second], count + tables.entered[family, second]
        rest[taken, step, count + state], choice[taken, step, count + state] = value, chosen
    for index in range(track.long - 1, -1, -1):  # The state's slot holds the best of the later ranks so far.
        slot = count + track.jobs[index].state
        rest[taken, step, index], choice[taken, step, index] = (
            rest[taken, step, slot],
            choice[taken, step, slot],
        )
        tables.staying[index] = _by_job(track, prices, rest, taken, now, index, 0)
        if tables.staying[index] < rest[taken, step, slot]:
            rest[taken, step, slot], choice[taken, step, slot] = tables.staying[index], index
    at_most = now + (1 << track.shift) - 1
    for index in range(track.long):
        job = track.jobs[index]
        if now > job.latest:
            rest[taken, step, index] = math.inf
            continue
        other = index - 1 if at_most + track.lookahead >= job.hurried_after else -1
        while other >= 0 and track.jobs[other].state == job.state:
            if tables.staying[other] < rest[taken, step, index] and may_follow(
                job, track.jobs[other], at_most
            ):
                rest[taken, step, index], choice[taken, step, index] = tables.staying[other], other
            other -= 1
        # Rounding down has lost the true time, which may be in any later step.
        if may_wait and rest[taken, step + 1, index] < rest[taken, step, index]:
            rest[taken, step, index], choice[taken, step, index] = rest[taken, step + 1, index], _WAIT


@kernel
def fill(track: Track, prices: Prices, tables: Tables) -> float:
    """Fill the tables, and return a lower bound on the cost of the line's sequences."""
    _fill_beyond_the_grid(track, prices, tables)
    count = len(track.fixtures)
    for taken in range(count, -1, -1):
        first = step_of(track, max(track.free_at, track.fixtures[taken - 1].release)) if taken else 0
        last = step_of(track, track.fixtures[taken].latest) if taken < count else track.steps
        for step in range(min(last, track.steps - 1), first - 1, -1):
            _fill_step(track, prices, tables, taken, step, step < last)
    _set_bonuses(track, prices, track.free_at, tables.bonus)
    value: float = tables.rest[0, 0, len(track.jobs) + track.state] - tables.bonus[track.state]
    for index in range(track.long, len(track.jobs)):  # Short jobs take no time here, and count once.
        value -= _gain(track, prices, index, track.free_at)
    return value


@routine
def _note_entry(track: Track, now: int, state: int, entries: Floats) -> None:
    for index in range(track.long):
        job = track.jobs[index]
        entries[job.node] += job.state == state and now + job.length <= job.latest


@kernel
def trace(track: Track, prices: Prices, tables: Tables, visits: Floats, entries: Floats) -> float:
    """Follow the cheapest way: count its visits and entries by job, and return its lateness."""
    count, taken, step, state, lateness = len(track.jobs), 0, 0, track.state, 0.0
    slot = count + state
    _note_entry(track, track.free_at, state, entries)
    while step < track.steps:
        now, chosen = track.free_at + (step << track.shift), tables.choice[taken, step, slot]
        if chosen == _WAIT:
            step += 1
            continue
        if chosen >= 0:
            slot = chosen % count
            job = track.jobs[slot]
            setup = track.coarse_setups[track.family[state], job.family] if chosen >= count else 0
            end, state = job_end(track, job, now, setup), job.state
            visits[job.node] += 1
            lateness += job.weight * max(0, end - job.due)
        elif taken < len(track.fixtures):
            end, state = _fixture_end(track, taken, now, state)[1], track.fixtures[taken].state
            taken, slot = taken + 1, count + state
        else:
            break
        if not 0 <= chosen < count:
            _note_entry(track, now, state, entries)
        step = step_of(track, end)
    far = track.free_at + (track.steps << track.shift)
    _set_bonuses(track, prices, far, tables.bonus)
    for index in range(0 if step == track.steps else track.long, count):
        job, now = track.jobs[index], far if index < track.long else track.free_at
        done = _gain(track, prices, index, now) > 0
        visits[job.node] += done
        lateness += done * job.weight * max(0, job_end(track, job, now, 0) - job.due)
        if index >= track.long:
            entries[job.node] += done
        elif now + job.length <= job.latest:
            entries[job.node] += _entry_gain(track, prices, tables.bonus, job.state) > 0
    return lateness
