"""Grows a line's true sequences by one node at a time, keeping those that `relaxed` leaves hope for."""

import math
from typing import NamedTuple

from cpsched.engines.bound.layout import Prices, Track, TrackNode
from cpsched.engines.bound.node_sets import add, has, scrambled
from cpsched.engines.bound.relaxed import CostToGo, can_end, is_in_time, may_follow, run_next, tick_of
from cpsched.engines.compiled import Records, inlined, kernel
from cpsched.engines.hours import worked_by
from cpsched.engines.problem import Floats, Ints


class Label:
    """A sequence so far."""

    time: int  # When it ends.
    state: int
    taken: int  # Fixtures done.
    objective: int
    lateness: int
    parent: int  # The label that lacks only its last node.
    index: int  # That node's, among the track's jobs and then its fixtures.
    key: int  # A hash of its set of jobs.
    next: int  # The next label in its bucket, or -1.
    cost: float  # At the present prices.
    hope: float  # No way to finish it costs less in all. Infinite once another label beats it.


class Level(NamedTuple):
    """All labels with one number of nodes."""

    labels: Records[Label]
    masks: Ints  # Each label's set of jobs, as a row of bits.


@inlined
def _is_no_worse(one: Label, other: Label) -> bool:
    """Less lateness beats any objective, as the plan's lateness is known to be the least.

    A tie counts only between labels that allow the same jobs next, or `may_follow` could refuse both ways.
    """
    if one.time > other.time or one.lateness > other.lateness:
        return False
    if one.lateness < other.lateness or one.objective < other.objective:
        return True
    return one.objective == other.objective and one.time == other.time and one.index == other.index


@inlined
def _is_new(level: Level, index: int, buckets: Ints) -> bool:
    """Enter the label unless one with the same jobs and state is no worse; retire those that it beats."""
    label = level.labels[index]
    bucket = (label.key ^ scrambled(-2 - label.state)) & (len(buckets) - 1)
    other_index = buckets[bucket]
    while other_index >= 0:
        other = level.labels[other_index]
        same = other.key == label.key and other.state == label.state and other.hope < math.inf
        for word in range(level.masks.shape[1] if same else 0):
            same = same and level.masks[index, word] == level.masks[other_index, word]
        if same and _is_no_worse(other, label):
            return False
        if same and _is_no_worse(label, other):
            other.hope = math.inf
        other_index = other.next
    label.next, buckets[bucket] = buckets[bucket], index
    return True


@inlined
def _still_to_earn(track: Track, prices: Prices, level: Level, parent: int, owed: Floats) -> float:
    """The most that the short jobs not yet done can earn. Sets `owed` to the long ones' rebates, by state."""
    now, earned = level.labels[parent].time, 0.0
    owed[:], counted = 0.0, worked_by(track.hours, track.plant_clock, now)
    for index in range(len(track.jobs)):
        job = track.jobs[index]
        if can_end(track, job, now) and not has(level.masks, parent, job.node):
            if index < track.long:
                owed[job.state] += prices.rebate[job.node]
            else:
                earned += max(
                    0.0, prices.prize[job.node] - prices.objective * job.weight * (counted + job.length)
                )
    return earned


@inlined
def _may_come_next(track: Track, level: Level, parent: int, job: TrackNode) -> bool:
    label = level.labels[parent]
    if has(level.masks, parent, job.node):
        return False
    in_run = label.state == job.state and label.index < len(track.jobs)
    return not in_run or may_follow(track, track.jobs[label.index], job, label.time)


@inlined
def _extend(
    track: Track, prices: Prices, to_go: CostToGo, label: Label, index: int, earned: float, child: Label
) -> bool:
    """Make `child` the label followed by a job, or else by the next fixture. False if that is too late."""
    is_job = index < len(track.jobs)
    node = track.jobs[index] if is_job else track.fixtures[label.taken]
    setup = 0 if label.state == node.state else track.setups[track.family[label.state], node.family]
    end, lateness, objective = run_next(track, node, label.time, setup)
    taken = label.taken + (not is_job)
    if not is_in_time(track, node, end, taken) or label.lateness + lateness > track.allowed_lateness:
        return False
    child.time, child.state, child.taken = end, node.state, taken
    child.objective, child.lateness = label.objective + objective, label.lateness + lateness
    slot = index if is_job and track.long == len(track.jobs) else len(track.jobs) + node.state
    rest: float = to_go.rest[taken, tick_of(track, end), slot] - to_go.bonus[node.state] - earned
    child.cost = label.cost + prices.objective * objective + prices.lateness * lateness
    if is_job:
        child.cost -= prices.prize[node.node]
        rest += prices.rebate[node.node] if index < track.long else 0.0
    child.hope, child.index = rest + child.cost, index if is_job else index + label.taken
    return child.hope < math.inf


@inlined
def _link(track: Track, level: Level, parent: int, grown: Level, number: int) -> None:
    """Give a new label its parent, and its set of jobs."""
    child = grown.labels[number]
    child.parent, child.key = parent, level.labels[parent].key
    for word in range(level.masks.shape[1]):
        grown.masks[number, word] = level.masks[parent, word]
    if child.index < len(track.jobs):
        job = track.jobs[child.index].node
        child.key ^= scrambled(job)
        add(grown.masks, number, job)


@kernel
def grow(
    track: Track, prices: Prices, to_go: CostToGo, level: Level, grown: Level, buckets: Ints, limit: float
) -> tuple[int, float]:
    """Extend each label by each node, keeping hopes up to `limit`. The last of `grown` is only for trying.

    Returns the count of new labels and the least hope that found no room.
    """
    count, lost = 0, math.inf
    for parent in range(len(level.labels)):
        label, earned = level.labels[parent], _still_to_earn(track, prices, level, parent, to_go.bonus)
        for index in range(len(track.jobs) + (label.taken < len(track.fixtures))):
            if index < len(track.jobs) and not _may_come_next(track, level, parent, track.jobs[index]):
                continue
            child = grown.labels[count]
            if not _extend(track, prices, to_go, label, index, earned, child) or child.hope > limit:
                continue
            if count == len(grown.labels) - 1:
                lost = min(lost, child.hope)
            else:
                _link(track, level, parent, grown, count)
                count += _is_new(grown, count, buckets)
    return count, lost
