"""The annealing loop."""

from cpsched.engines.compiled import Record, inlined, kernel, routine
from cpsched.engines.problem import Ints
from cpsched.engines.search.apply_edits import commit, record_if_best, retime, save, settle
from cpsched.engines.search.crews import time_with_crews
from cpsched.engines.search.edit_cost import price, price_exactly, weighed
from cpsched.engines.search.layout import Plant, Roster, Walk
from cpsched.engines.search.moves import propose
from cpsched.engines.search.rng import allowance, below
from cpsched.engines.search.ruin import ruin_and_recreate

BATCH = 256
"""Moves to each ruin, and to each change of temperature and penalty."""

_OVERRUN_WEIGHT = 100


@kernel
def load(plant: Plant, walk: Walk, roster: Roster, nodes: Ints, sizes: Ints) -> None:
    """Make these sequences, given one after another, the walk's present solution."""
    index = 0
    for line in range(len(sizes)):
        for at in range(1, sizes[line] + 1):
            walk.slots[line, at].node = nodes[index]
            index += 1
        retime(plant, walk, line, 0, sizes[line])
    _take_stock(plant, walk, roster)
    record_if_best(walk, len(roster.free_at) > 0)


@inlined
def _take_stock(plant: Plant, walk: Walk, roster: Roster) -> None:
    tally = walk.tally[0]
    if len(roster.free_at):
        time_with_crews(plant, walk, roster)
    else:
        tally.true_objective, tally.true_lateness = tally.objective, tally.lateness


@inlined
def _true_cost(tally: Record) -> float:
    overrun = _OVERRUN_WEIGHT * tally.overrun * (tally.penalty + tally.temperature)
    return weighed(tally, tally.true_objective, tally.true_lateness) + overrun  # type: ignore[no-any-return]


@routine
def _judge(plant: Plant, walk: Walk, roster: Roster, complete: bool, limit: float) -> bool:
    """Keep the open trial if its true cost is within the limit, or else undo it."""
    tally = walk.tally[0]
    objective, lateness, overrun = tally.true_objective, tally.true_lateness, tally.overrun
    keep = complete and weighed(tally, tally.objective, tally.lateness) <= limit
    if keep:
        _take_stock(plant, walk, roster)
        record_if_best(walk, len(roster.free_at) > 0)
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
    # What the crew rules cost at present is the most that they can give back.
    waiting = _true_cost(tally) - weighed(tally, tally.objective, tally.lateness)
    if sides == 0 or change - waiting > 15 * tally.temperature:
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
        if len(roster.free_at):
            save(walk, walk.edits[side].line)
        commit(plant, walk, side)
    if len(roster.free_at):
        _judge(plant, walk, roster, True, limit)
    else:
        tally.true_objective, tally.true_lateness = tally.objective, tally.lateness
        record_if_best(walk, False)


@inlined
def _try_another_lead(plant: Plant, walk: Walk, roster: Roster) -> None:
    """Let a random node's setup ask for its crew sooner or later than it is ready."""
    tally = walk.tally[0]
    place = walk.places[below(tally, len(walk.places))]
    lead, span = place.lead, roster.longest_setup << below(tally, 4)
    place.lead = 0 if lead and below(tally, 2) else below(tally, 2 * span + 1) - span
    if not _judge(plant, walk, roster, True, _true_cost(tally) + allowance(tally)):
        place.lead = lead


@kernel
def anneal(
    plant: Plant,
    walk: Walk,
    roster: Roster,
    batches: int,
    cooling: float,
    tolerated: int,
    penalty_step: float,
    least_penalty: float,
    enough: int,
) -> None:
    """Cool by `cooling` a batch, until a lateness of `enough` is reached.

    Lateness is priced, not forbidden: the price rises while it is above `tolerated`, and falls otherwise.
    """
    tally = walk.tally[0]
    for _ in range(batches):
        for _ in range(BATCH):
            _try_move(plant, walk, roster)
        limit = _true_cost(tally) + allowance(tally)
        _judge(plant, walk, roster, ruin_and_recreate(plant, walk), limit)
        for _ in range(2 if len(roster.free_at) else 0):
            _try_another_lead(plant, walk, roster)
        if tally.best_lateness <= enough:
            return
        tally.temperature *= cooling
        if tally.true_lateness > tolerated:
            tally.penalty = min(tally.penalty * penalty_step, 1e9 * least_penalty)
        else:
            tally.penalty = max(tally.penalty / penalty_step, least_penalty)
