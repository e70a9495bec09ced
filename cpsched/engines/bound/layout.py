"""Each line's own small problem, as the arrays that the pricing kernels work on."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpsched.engines.bound.setups import least_entries, shortest_setups
from cpsched.engines.compiled import Index, Records, node_records
from cpsched.engines.hours import Hours, as_array
from cpsched.engines.problem import NEVER, Floats, Ints, Node, Problem, Solution
from cpsched.engines.timing import Column, latest_ends


class TrackNode(Node):
    state: Index  # Among the track's. States between which no setup is needed are one.
    family: Index
    node: int  # Its number in the problem.
    length: int
    latest_end: int
    least_counted: int  # A fixture's earliest end, on the plant clock.
    rank: int  # A job's place in Smith's order.
    hurried_after: int  # It may precede a lower rank of its reference only if it might else end after this.


class Track(NamedTuple):
    """One line. Its time is a grid from `free_at` on, in `ticks` of 2 ** `shift` minutes."""

    line: int
    jobs: Records[TrackNode]  # Those it can make: first the long ones, by state and then by rank.
    fixtures: Records[TrackNode]
    family: Ints  # By state.
    setups: Ints  # From family to family.
    coarse_setups: Ints  # The same, allowing for short jobs in between.
    entry: Ints  # The least setup into each state.
    long: int  # How many jobs outlast a tick.
    lookahead: int  # A job is in no hurry while it ends this long before its `hurried_after`.
    free_at: int
    state: int
    opens: int
    clock: int
    plant_clock: int
    hours: Hours
    setup_price: int
    move_price: int
    allowed_lateness: int
    shift: int
    ticks: int


class Prices(NamedTuple):
    """A sequence costs `objective` x its objective + `lateness` x its lateness - the `prize` of its jobs.

    In the relaxation, `rebate` of a job's prize is paid not for the job but for each setup into its
    reference that comes early enough for it. A true sequence cannot lose by that, while one that
    repeats a job to avoid setups does.
    """

    objective: float
    lateness: float
    prize: Floats
    rebate: Floats


@dataclass(frozen=True)
class Goal:
    """Bound the lateness of `best`, or its objective among solutions that are no later."""

    problem: Problem
    best: Solution
    of_lateness: bool

    @property
    def fixed(self) -> int:
        return self.problem.fixed_lateness if self.of_lateness else self.problem.fixed_objective

    @property
    def value(self) -> int:
        return self.cost(self.best)

    def cost(self, of: Solution | Column) -> int:
        return of.lateness if self.of_lateness else of.objective

    @property
    def allowed_lateness(self) -> int:
        return self.best.lateness - self.problem.fixed_lateness


def lay_out_tracks(goal: Goal, most_ticks: int) -> list[Track]:
    problem, best = goal.problem, goal.best
    latest = latest_ends(problem, best.lateness, None if goal.of_lateness else best.objective)
    far = min(int(latest.max()), 2 * max(best.end[: problem.num_jobs]))
    return [_track(goal, line, latest, far, most_ticks) for line in range(problem.num_lines)]


def merged_states(problem: Problem, setups: Ints) -> Ints:
    """States of a family that needs no setup within itself are one."""
    _, first, family = np.unique(problem.family, return_index=True, return_inverse=True)
    is_one = setups.diagonal()[problem.family] == 0
    return np.where(is_one, first[family], np.arange(len(problem.family)))


def _track(goal: Goal, line: int, latest: Ints, far: int, most_ticks: int) -> Track:
    problem = goal.problem
    head, indices = problem.heads[line], problem.nodes_on(line)
    table = problem.setup_tables[head.table]
    merged = merged_states(problem, table)
    span = max(1, far - head.free_at)
    shift = (span // most_ticks).bit_length()
    nodes = node_records(TrackNode, [problem.nodes[index] for index in indices])
    nodes["node"], nodes["length"] = indices, problem.node_length[indices, line]
    # Pricing takes time by the states and families, so a track has only its own.
    states, own_state = np.unique(merged[[head.state, *nodes["state"]]], return_inverse=True)
    families, family = np.unique(problem.family[states], return_inverse=True)
    nodes["state"], nodes["family"] = own_state[1:], family[own_state[1:]]
    setups = np.ascontiguousarray(table[np.ix_(families, families)])
    jobs, fixtures = nodes[nodes["node"] < problem.num_jobs], nodes[nodes["node"] >= problem.num_jobs]
    jobs["latest_end"] = latest[jobs["node"]]
    for fixture in fixtures:
        first, fixture.latest_end = problem.ends_of(problem.fixture(fixture.node))
        fixture.least_counted = problem.plant_clock(line).worked_by(first)
    due = np.where(jobs["weight"] > 0, jobs["due"], NEVER)
    # Smith's order is no better than another where the plant clock runs on while the line is closed.
    jobs["hurried_after"] = np.where((jobs["home_line"] == line) | (head.clock != head.plant_clock), 0, due)
    ratios = [-Fraction(weight, length) for weight, length in jobs[["weight", "length"]].tolist()]
    jobs["rank"][sorted(range(len(jobs)), key=ratios.__getitem__)] = range(len(jobs))
    is_short = jobs["length"] < 1 << shift
    jobs, long = jobs[np.lexsort((jobs["rank"], jobs["state"], is_short))], int((~is_short).sum())
    return Track(
        line=line,
        jobs=jobs,
        fixtures=fixtures,
        family=family.astype(np.int64),
        setups=setups,
        coarse_setups=shortest_setups(setups, np.unique(jobs["family"][long:])),
        entry=least_entries(problem)[states],
        long=long,
        lookahead=NEVER if head.clock or (jobs["earliest"] > 0).any() else int(jobs["length"].max(initial=0)),
        free_at=head.free_at,
        state=int(own_state[0]),
        opens=head.opens,
        clock=head.clock,
        plant_clock=head.plant_clock,
        hours=as_array(problem.hours),
        setup_price=problem.setup_price(line),
        move_price=problem.move_price,
        allowed_lateness=goal.allowed_lateness,
        shift=shift,
        ticks=(span >> shift) + 1,
    )
