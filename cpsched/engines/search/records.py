"""What the search's kernels work on. A plain class declares a record's fields; a tuple holds arrays."""

from typing import NamedTuple

from cpsched.engines.compiled import Index, Records
from cpsched.engines.hours import Hours
from cpsched.engines.problem import Ints, Node


class PlantNode(Node):
    family: Index
    is_plain: bool  # A job whose start and cost follow from the end of the job before.
    cutoff: int  # A fixture's latest start, less what later fixtures need.
    rank: int  # A fixture's place among those of its line.
    clear_by: int  # Any job that ends by then has time for its setup into the fixture.
    mould: int  # The one that it may have to wait for, or NO_MOULD.
    state_from: int  # Where in `Plant.kin` the jobs of its state begin,
    state_to: int  # and end.
    block: int  # Jobs of one block go well together: they have one mould, or else one family.
    block_from: int  # Where its block begins and ends in `Plant.kin`.
    block_to: int
    lines_from: int  # And for its lines, in `Plant.able`.
    lines_to: int


class Line:
    opens: int  # These three are its head's.
    clock: int
    plant_clock: int
    first_row: Index  # Where its table begins in `Plant.setups`.
    closes: int  # No job ends later.
    frozen_end: int  # That of its last frozen job, or 0.
    mould: int  # That of its head.
    kept: int  # The copy that its head holds, if that is at work; or -1.
    setup_price: int
    first_fixture: int  # Where its fixtures begin in `Plant.chain`.
    fixtures: int  # How many it has.


class Plant(NamedTuple):
    """What never changes."""

    nodes: Records[PlantNode]
    lines: Records[Line]
    length: Ints  # By node and line; 0 where a job may not run.
    setups: Ints  # From family to family, one table below another.
    hours: Hours
    chain: Ints  # The fixtures, line by line.
    kin: Ints  # The jobs, by block and state.
    able: Ints  # Each job's lines. Where most jobs can go to most lines, all share one list of every line.
    near: Ints  # With many families: for each, a job of each of those that are quickest to change to.
    has_tooling: bool  # Blocks are moulds, so they are short, and matter more than references do.
    jobs: int
    move_price: int


class Slot:
    """Slot 0 is a line's head, and slot p is the line after its p-th node. Sums are up to here."""

    node: Index
    family: Index
    state: int
    end: int
    taken: int  # Fixtures done.
    objective: int
    lateness: int
    weight: int
    late_weight: int  # That of the late jobs.
    reach: int  # The slots after this one hold plain jobs, as far as that one.
    slack: int  # Those of them that are on time stay so, if they are put off by this much.


class Row:
    """One line of a walk."""

    count: int  # Of its nodes.
    saved_count: int  # Before the open trial; -1 if that has not touched it.
    last_end: int  # That of its last job; kept only `by_makespan`.
    is_unrecorded: bool  # It has changed since the best solution was recorded.


class Place:
    """Where a node is."""

    line: int
    position: int
    lead: int  # Its setup asks for its turn this much sooner than it is ready.
    setup_start: int  # With the resources, as is `end`.
    end: int
    best_line: int  # These three are of the best solution.
    best_setup_start: int
    best_end: int


class Tally:
    random: int  # The state of the random numbers.
    objective: int  # Without the resources, as is `lateness`.
    lateness: int
    true_objective: int  # With them.
    true_lateness: int
    overrun: int  # Minutes by which fixtures miss their windows for want of a resource, and the like.
    best_objective: int
    best_lateness: int
    touched: int  # How many lines the open trial has changed.
    temperature: float
    penalty: float  # The price of a minute of lateness.
    objective_share: float  # 1, or 0 where only lateness counts.
    is_overloaded: bool  # Only lateness counts, and the moves are those for a plant that cannot be on time.
    by_makespan: bool  # The objective is what the lines' ends cost, but the best is that of least makespan.
    makespan: int
    level: int  # These two shape that cost.
    steepness: float


class Edit:
    """A line's first `keep` nodes, followed by so many `pieces`."""

    line: Index
    keep: Index
    pieces: int
    mode: int  # FLOWING or LITERAL.
    written: int  # How many nodes follow those kept, once it is priced exactly.
    objective: int  # The change in it, as in `lateness`.
    lateness: int


class Piece:
    line: Index
    start: Index  # Its first position.
    stop: int  # The one after its last.


class Walk(NamedTuple):
    """One thread's solution. A move has two sides, each of which edits one line."""

    slots: Records[Slot]  # By line and position. An extra line holds jobs that are on none for the moment.
    rows: Records[Row]
    places: Records[Place]
    tally: Records[Tally]  # Just one.
    edits: Records[Edit]  # By side, as are `pieces` and `written`.
    pieces: Records[Piece]
    written: Ints
    saved: Ints  # Each line's nodes before the open trial.
    touched: Ints  # The lines that it has changed.


class Progress:
    """How far a line has been timed with the resources."""

    at: int  # The position of its next node.
    taken: int  # These four are as in a slot.
    end: int
    state: int
    family: Index
    last_end: int  # That of its last job.
    asks_at: int  # The line that asks first gets a crew, or a mould, first.
    mould: int  # The one that is mounted.
    kept: int  # The copy that it keeps, in `Roster.copy_free_at`; or -1.
    waits_until: int  # Its next mould is not free before then.


class Repair:
    mould: int
    of_copy: int  # In `Roster.copy_free_at`.
    start: int
    end: int


class Roster(NamedTuple):
    """The resources, with room to hand them out."""

    has_resources: bool
    has_crews: bool
    lines: Records[Progress]
    free_at: Ints  # By crew.
    worked: Ints  # Setup minutes by day; empty without a daily cap.
    first_free_at: Ints  # The same two, before any setup is booked.
    first_worked: Ints
    shifts: Ints
    minutes_per_day: int
    midnight: int
    longest_setup: int
    horizon: int
    first_copy: Ints  # Where each mould's copies begin in `copy_free_at`, and where the last end.
    copy_free_at: Ints
    repairs: Records[Repair]  # By start.
    lead_step: int  # The scale on which a node's lead is changed.
