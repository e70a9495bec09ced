"""Which jobs to take out of an overloaded plant, and where to put them back."""

import math

from cpsched.engines.compiled import inlined
from cpsched.engines.search.edit_cost import setup_between
from cpsched.engines.search.records import Plant, Walk
from cpsched.engines.search.rng import below, distance_below

_TIE = 1e-5


@inlined
def cheap_to_delay(plant: Plant, walk: Walk, line: int, at: int) -> int:
    """Of a few positions around this one, that with the least weight for its minutes."""
    tally, count = walk.tally[0], walk.rows[line].count
    reach, least, chosen = 2 + distance_below(tally, 8 * count), math.inf, at
    first, last = max(1, at - reach), min(count, at + reach)
    for _ in range(1 + distance_below(tally, 1 + (last - first) // 8)):
        at = first + below(tally, last + 1 - first)
        node = walk.slots[line, at].node
        ratio = plant.nodes[node].weight / plant.length[node, line]
        if ratio < least and node < plant.jobs:
            least, chosen = ratio, at
    return chosen


@inlined
def very_late(walk: Walk, line: int) -> int:
    """The position that a random one of the line's late minutes, weighted, belongs to."""
    low, high = 1, walk.rows[line].count
    first, last = walk.slots[line, 0].lateness, walk.slots[line, high].lateness
    drawn = first + (last - first) * (below(walk.tally[0], 1 << 20) / (1 << 20))
    while low < high:
        middle = (low + high) >> 1
        if walk.slots[line, middle].lateness <= drawn:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def least_late_place(plant: Plant, walk: Walk, line: int, index: int) -> tuple[float, int]:
    """About the least lateness that the job adds to the line, and after how many nodes, in one pass.

    It takes the line to be always open and never idle. Among equals, it keeps to the order of due dates.
    """
    own, job, length = plant.lines[line], plant.nodes[index], plant.length[index, line]
    least, best_keep, delay, late_weight = math.inf, 0, 0.0, 0
    for keep in range(walk.rows[line].count, -1, -1):
        slot, setups = walk.slots[line, keep], 0
        setup = setup_between(plant, own, slot, job)
        if late_weight:
            following = walk.slots[line, keep + 1]
            setups = setup + setup_between(plant, own, job, following)
            setups -= setup_between(plant, own, slot, following)
        end = max(slot.end + setup, job.earliest) + length
        cost = job.weight * max(0, end - job.due) + delay + setups * late_weight
        if cost < least:
            least, best_keep = cost, keep
        node = plant.nodes[slot.node]
        late = max(0, min(length, slot.end + length - node.due))
        delay += node.weight * late + (-_TIE if node.due > job.due else _TIE)
        late_weight += node.weight if late else 0
    return least, best_keep
