"""The cheapest ways on from each tick of a line: the programme of `paths`, from the other end.

No job costs more than its price here. What a true sequence pays beyond that can then be bounded apart.
"""

from cpsched.engines.bound.paths import NOBODY, Network, cost_at, is_in_a_gap
from cpsched.engines.compiled import Index, Records, inlined, kernel
from cpsched.engines.problem import Ints


class WaysOn:
    """The cheapest, and the cheapest that begins with another job."""

    cost: int
    other_cost: int
    first: Index  # The node that the cheapest begins with, or NOBODY.


@inlined
def _offer(ways: WaysOn, cost: int, first: int) -> None:
    if cost < ways.cost:
        ways.other_cost = ways.other_cost if first == ways.first else ways.cost
        ways.cost, ways.first = cost, first
    elif cost < ways.other_cost and first != ways.first:
        ways.other_cost = cost


@inlined
def _without(ways: WaysOn, one: int, other: int) -> int:
    """The cost of ways that begin with neither node."""
    return ways.other_cost if ways.first == one or ways.first == other else ways.cost


@kernel
def fill_ways_on(network: Network, prices: Ints, table: Records[WaysOn]) -> None:
    """`table[tick, row]` is for a job with that `own_row` which has ended in that tick, or later."""
    ticks = len(network.minute)
    for row in range(network.rows):
        ways = table[ticks - 1, row]
        ways.cost, ways.other_cost, ways.first = 0, 0, NOBODY
    for tick in range(ticks - 2, -1, -1):
        for row in range(network.rows):
            table[tick, row] = table[tick + 1, row]
        for index in range(len(network.jobs)):
            job = network.jobs[index]
            for number in range(job.arcs_from, job.arcs_to):
                arc = network.arcs[number]
                end = tick + arc.lag
                if end >= ticks:
                    break
                if end >= job.first and not is_in_a_gap(network, index, end):
                    rest = _without(table[end, job.own_row], job.node, arc.label)
                    _offer(table[tick, arc.row], rest + min(0, cost_at(network, prices, job, end)), job.node)
        for index in range(len(network.jobs)):
            own, family = table[tick, network.jobs[index].own_row], table[tick, network.jobs[index].row]
            _offer(own, family.cost, family.first)
            own.other_cost = min(own.other_cost, family.other_cost)
