"""What a line costs where the makespan is searched for.

The makespan itself says nothing of most moves. So each line pays for its last job's end, and ever more
steeply beyond a level: shorter lines make room, and the longest are evened out.
"""

from cpsched.engines.compiled import inlined
from cpsched.engines.search.records import Plant, Roster, Tally, Walk

MINUTE = 16
"""What a minute costs below the level."""


@inlined
def end_cost(tally: Tally, end: int) -> int:
    beyond = float(max(0, end - tally.level))
    return MINUTE * end + int(tally.steepness * beyond * beyond)


@inlined
def last_end(plant: Plant, walk: Walk, line: int, at: int) -> int:
    """That of the line's last job up to this position, frozen or not; 0 if there is none."""
    while at and not plant.nodes[walk.slots[line, at].node].is_work:
        at -= 1
    return walk.slots[line, at].end if at else 0


@inlined
def weigh_ends(walk: Walk, roster: Roster) -> None:
    """Set the tally's true objective and its makespan."""
    tally = walk.tally[0]
    tally.true_objective = tally.makespan = 0
    for line in range(len(roster.lines)):
        end = roster.lines[line].last_end if roster.has_resources else walk.rows[line].last_end
        tally.true_objective += end_cost(tally, end)
        tally.makespan = max(tally.makespan, end)
