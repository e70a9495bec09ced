"""The annealing loop."""

from typing import NamedTuple

from cpsched.engines.compiled import inlined, kernel, routine
from cpsched.engines.hours import in_a_shop
from cpsched.engines.problem import Ints
from cpsched.engines.search.apply_edits import commit, record_if_best, retime, save, settle
from cpsched.engines.search.dispatch import time_with_resources
from cpsched.engines.search.edit_cost import price, price_exactly, weighed
from cpsched.engines.search.line_ends import weigh_ends
from cpsched.engines.search.moves import propose
from cpsched.engines.search.records import Plant, Roster, Tally, Walk
from cpsched.engines.search.rng import allowance, below
from cpsched.engines.search.ruin import ruin_and_recreate

BATCH = 256
"""Moves to each ruin, and to each change of temperature and penalty."""

_OVERRUN_WEIGHT = 100
_CREDIT_HALVINGS = 8
_SHORT_LINE = 12


class Cooling(NamedTuple):
    """Lateness is priced, not forbidden: the price rises while it is above `tolerated`, or else falls."""

    factor: float  # On the temperature, after each batch.
    tolerated: int
    penalty_factor: float
    least_penalty: float


@kernel
def load(plant: Plant, walk: Walk, roster: Roster, counts: Ints) -> None:
    """Make so many of the nodes in each line's slots the walk's present solution."""
    for line in range(len(counts)):
        retime(plant, walk, line, 0, counts[line])
    _take_stock(plant, walk, roster)


@inlined
def _take_stock(plant: Plant, walk: Walk, roster: Roster) -> None:
    tally = walk.tally[0]
    if roster.has_resources:
        time_with_resources(plant, walk, roster)
    else:
        tally.true_objective, tally.true_lateness = tally.objective, tally.lateness
    if tally.by_makespan:
        weigh_ends(walk, roster)
    record_if_best(walk, roster.has_resources)


@inlined
def _true_cost(tally: Tally) -> float:
    overrun = _OVERRUN_WEIGHT * tally.overrun * (tally.penalty + tally.temperature)
    return weighed(tally, tally.true_objective, tally.true_lateness) + overrun


@routine
def _judge(plant: Plant, walk: Walk, roster: Roster, complete: bool, limit: float) -> bool:
    """Keep the open trial if its true cost is within the limit, or else undo it."""
    tally = walk.tally[0]
    objective, lateness, overrun = tally.true_objective, tally.true_lateness, tally.overrun
    keep = complete and weighed(tally, tally.objective, tally.lateness) <= limit
    if keep:
        _take_stock(plant, walk, roster)
        keep = _true_cost(tally) <= limit
    settle(plant, walk, keep)
    if not keep:
        tally.true_objective, tally.true_lateness, tally.overrun = objective, lateness, overrun
    return keep


@inlined
def _try_move(plant: Plant, walk: Walk, roster: Roster) -> None:
    tally, sides = walk.tally[0], propose(plant, walk)
    change = 0.0
    for side in range(sides):
        if not price(plant, walk, side, False):
            return
        change += weighed(tally, walk.edits[side].objective, walk.edits[side].lateness)
    # What the resources cost at present is the most that they can give back.
    waiting = _true_cost(tally) - weighed(tally, tally.objective, tally.lateness)
    if in_a_shop(plant.hours) and len(roster.copy_free_at):
        # Each wait for a mould involves a few lines only, so few moves save much.
        waiting /= 1 << below(tally, _CREDIT_HALVINGS)
    if sides == 0 or change - waiting > 15 * tally.temperature:
        return
    if tally.is_overloaded and change == 0:
        # On a long line, moves among jobs that are on time would take all the time, and use up their slack.
        count = walk.rows[walk.edits[0].line].count
        if below(tally, count * count) > _SHORT_LINE**2:
            return
    allowed = allowance(tally)
    if change - waiting > allowed:
        return
    change = 0.0
    for side in range(sides):
        price_exactly(plant, walk, side)
        change += weighed(tally, walk.edits[side].objective, walk.edits[side].lateness)
    if change - waiting > allowed:
        return
    limit = _true_cost(tally) + allowed
    for side in range(sides):
        if roster.has_resources:
            save(walk, walk.edits[side].line)
        commit(plant, walk, side)
    if roster.has_resources:
        _judge(plant, walk, roster, True, limit)
    else:
        _take_stock(plant, walk, roster)


@inlined
def _try_another_lead(plant: Plant, walk: Walk, roster: Roster) -> None:
    """Let a random node's setup ask for its turn sooner or later than it is ready."""
    tally = walk.tally[0]
    place = walk.places[below(tally, len(walk.places))]
    lead, span = place.lead, roster.lead_step << below(tally, 4)
    place.lead = 0 if lead and below(tally, 2) else below(tally, 2 * span + 1) - span
    if not _judge(plant, walk, roster, True, _true_cost(tally) + allowance(tally)):
        place.lead = lead


@kernel
def anneal(plant: Plant, walk: Walk, roster: Roster, batches: int, cooling: Cooling, enough: int) -> None:
    """Make so many batches of moves, or fewer if a lateness of `enough` is reached."""
    tally = walk.tally[0]
    for _ in range(batches):
        for _ in range(BATCH):
            _try_move(plant, walk, roster)
        limit = _true_cost(tally) + allowance(tally)
        _judge(plant, walk, roster, ruin_and_recreate(plant, walk), limit)
        for _ in range(2 if roster.has_resources else 0):
            _try_another_lead(plant, walk, roster)
        if tally.best_lateness <= enough:
            return
        tally.temperature *= cooling.factor
        if tally.true_lateness > cooling.tolerated:
            tally.penalty = min(tally.penalty * cooling.penalty_factor, 1e9 * cooling.least_penalty)
        else:
            tally.penalty = max(tally.penalty / cooling.penalty_factor, cooling.least_penalty)
