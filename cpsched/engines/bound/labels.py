"""Grows a line's true sequences by one node at a time, keeping those that `relaxed` leaves hope for.

A label is a sequence so far. Its set of jobs is a row of bits in `masks`.
"""

import math
from typing import NamedTuple

import numpy as np

from cpsched.engines.bound.layout import Prices, Track
from cpsched.engines.bound.relaxed import job_end, job_objective, may_follow, step_of
from cpsched.engines.compiled import Record, Records, inlined, kernel, record_type
from cpsched.engines.problem import Floats, Ints
from cpsched.engines.step import step

# `cost` is at the present prices, and `hope` a lower bound on the cost of any way to finish. `key` hashes
# the set of jobs; labels with the same hash are chained by `next`. `index` is the last node's among the
# track's jobs and fixtures.
LABEL = record_type("time state taken objective lateness parent index key next", "cost hope")


class Level(NamedTuple):
    """All labels with one number of nodes."""

    labels: Records
    masks: Ints


@inlined
def _has(masks: Ints, label: int, node: int) -> bool:
    return (masks[label, node >> 6] >> (node & 63)) & 1 == 1  # type: ignore[no-any-return]


@inlined
def _scrambled(number: int) -> int:
    mixed = np.uint64(number + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.int64(mixed >> np.uint64(20))  # type: ignore[return-value]


@inlined
def _is_no_worse(one: Record, other: Record) -> bool:
    """Less lateness beats any objective, as the plan's lateness is known to be the least.

    A tie counts only between labels that allow the same jobs next, or `may_follow` could refuse both ways.
    """
    if one.time > other.time or one.lateness > other.lateness:
        return False
    if one.lateness < other.lateness or one.objective < other.objective:
        return True
    return bool(one.objective == other.objective and one.time == other.time and one.index == other.index)


@inlined
def _is_new(level: Level, index: int, buckets: Ints) -> bool:
    """Enter the label unless one with the same jobs and state is no worse; retire those that it beats."""
    label = level.labels[index]
    bucket = (label.key ^ _scrambled(-2 - label.state)) & (len(buckets) - 1)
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


@kernel
def grow(
    track: Track,
    prices: Prices,
    rest: Floats,
    owed: Floats,
    level: Level,
    grown: Level,
    buckets: Ints,
    limit: float,
) -> tuple[int, float]:
    """Extend each label by each node, keeping hopes up to `limit`.

    Returns the count of new labels and the least hope that found no room. `owed` is room for a figure per
    state: the rebates of its jobs that are still to be done.
    """
    count, lost = 0, math.inf
    for parent in range(len(level.labels)):
        label = level.labels[parent]
        for state in range(len(owed)):
            owed[state] = 0.0
        paid = 0.0
        for index in range(len(track.jobs)):
            job = track.jobs[index]
            if label.time + job.length <= job.latest and not _has(level.masks, parent, job.node):
                if index < track.long:
                    owed[job.state] += prices.rebate[job.node]
                else:
                    paid += max(
                        0.0,
                        prices.prize[job.node] - prices.objective * job.weight * (label.time + job.length),
                    )
        has_fixture = label.taken < len(track.fixtures)
        for index in range(len(track.jobs) + has_fixture):
            is_job = index < len(track.jobs)
            node = track.jobs[index] if is_job else track.fixtures[label.taken]
            setup = 0 if label.state == node.state else track.setups[track.family[label.state], node.family]
            if is_job:
                end = job_end(track, node, label.time, setup)
                if end > node.latest or _has(level.masks, parent, node.node):
                    continue
                in_run = label.state == node.state and label.index < len(track.jobs)
                if in_run and not may_follow(track.jobs[label.index], node, label.time):
                    continue
            else:
                _, start, end = step(track, label.time, setup, node.release, node.length, node.is_work > 0)
                if start > node.latest:
                    continue
            taken = label.taken + (not is_job)
            if taken < len(track.fixtures) and end > track.fixtures[taken].latest:
                continue
            objective, lateness = job_objective(track, node, setup, end), node.weight * max(0, end - node.due)
            cost = label.cost + prices.objective * objective + prices.lateness * lateness
            slot = index if is_job and track.long == len(track.jobs) else len(track.jobs) + node.state
            hope = rest[taken, step_of(track, end), slot] - owed[node.state] - paid
            if is_job:
                cost -= prices.prize[node.node]
                hope += prices.rebate[node.node] if index < track.long else 0.0
            hope += cost
            if hope > limit or hope == math.inf or label.lateness + lateness > track.allowed_lateness:
                continue
            if count == len(grown.labels):
                lost = min(lost, hope)
                continue
            child = grown.labels[count]
            child.time, child.state, child.taken, child.parent = end, node.state, taken, parent
            child.index = index if is_job else index + label.taken
            child.objective = label.objective + objective
            child.lateness, child.cost, child.hope = label.lateness + lateness, cost, hope
            child.key = label.key ^ _scrambled(node.node) if is_job else label.key
            for word in range(level.masks.shape[1]):
                grown.masks[count, word] = level.masks[parent, word]
            if is_job:
                grown.masks[count, node.node >> 6] |= 1 << (node.node & 63)
            count += _is_new(grown, count, buckets)
    return count, lost
