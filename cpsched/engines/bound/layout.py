"""Each line's own small problem, as the arrays that the pricing kernels work on."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cpsched.engines.bound.setups import least_entries, shortest_setups
from cpsched.engines.compiled import Records, record_type
from cpsched.engines.problem import NEVER, Floats, Ints, Problem, Solution
from cpsched.engines.timing import latest_ends

# `latest` is a job's latest end, and a fixture's latest start. A job is a move if it starts after
# `moves_after`. `rank` is its place in Smith's order. It may come before a job of its reference with a lower
# rank only if changing places could make it end after `hurried_after`, which is 0 where that is unsafe.
NODE = record_type(
    "node state family weight release due latest length moves_after rank hurried_after is_work"
)


class Track(NamedTuple):
    """One line. `jobs` are those it can make: first the `long` ones, which outlast a step of the time grid.

    Long jobs go by state, and then by rank. The grid starts at `free_at`, and has `steps` steps of
    2 ** `shift` minutes. `coarse_setups` allow for short jobs in between, and `entry` is the least setup into
    each state. A job is in no hurry while it ends `lookahead` before its `hurried_after`.
    """

    jobs: Records
    fixtures: Records
    family: Ints
    setups: Ints
    coarse_setups: Ints
    entry: Ints
    long: int
    lookahead: int
    free_at: int
    state: int
    opens: int
    price: int
    move_price: int
    allowed_lateness: int
    shift: int
    steps: int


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
        return self.best.lateness if self.of_lateness else self.best.objective

    @property
    def allowed_lateness(self) -> int:
        return self.best.lateness - self.problem.fixed_lateness


def lay_out_tracks(goal: Goal, most_steps: int) -> list[Track]:
    problem, best = goal.problem, goal.best
    latest = latest_ends(problem, best.lateness, None if goal.of_lateness else best.objective)
    placed = (
        (job, line) for line, nodes in enumerate(best.sequences) for job in nodes if job < problem.num_jobs
    )
    far = min(int(latest.max()), 2 * max(best.start[job] + problem.length(job, line) for job, line in placed))
    return [_track(goal, line, latest, far, most_steps) for line in range(problem.num_lines)]


def merged_states(problem: Problem) -> Ints:
    """States of a family that needs no setup within itself are one."""
    _, first, family = np.unique(problem.family, return_index=True, return_inverse=True)
    is_one = problem.family_setup.diagonal()[problem.family] == 0
    return np.where(is_one, first[family], np.arange(len(problem.family)))


def _track(goal: Goal, line: int, latest: Ints, far: int, most_steps: int) -> Track:
    problem, merged = goal.problem, merged_states(goal.problem)
    head, duration = problem.heads[line], problem.duration[:, line]
    span = max(1, far - head.free_at)
    shift = (span // most_steps).bit_length()
    able = sorted(
        np.flatnonzero(duration).tolist(),
        key=lambda job: -Fraction(int(problem.weight[job]), int(duration[job])),
    )
    jobs = np.zeros(len(able), NODE)
    jobs["node"], jobs["length"], jobs["latest"], jobs["rank"] = (
        able,
        duration[able],
        latest[able],
        range(len(able)),
    )
    for name in ("weight", "release", "due"):
        jobs[name] = getattr(problem, name)[able]
    jobs["state"], jobs["family"] = merged[problem.state[able]], problem.family[problem.state[able]]
    home = problem.home_line[able]
    jobs["moves_after"] = np.where(home < 0, NEVER, np.where(home == line, problem.home_start[able], -1))
    jobs["hurried_after"] = np.where(home == line, 0, np.where(jobs["weight"] > 0, jobs["due"], NEVER))
    is_short = jobs["length"] < 1 << shift
    jobs = jobs[np.lexsort((jobs["state"], is_short))]
    long = int((~is_short).sum())
    nodes = problem.line_fixtures[line]
    fixtures = [
        (
            node,
            merged[f.state],
            problem.family[f.state],
            f.weight,
            f.earliest,
            NEVER,
            f.latest,
            f.length,
            NEVER,
            0,
            0,
            problem.nodes[node].is_work,
        )
        for node, f in zip(nodes, map(problem.fixture, nodes), strict=True)
    ]
    setups = np.ascontiguousarray(problem.family_setup)
    return Track(
        jobs=jobs,
        fixtures=np.array(fixtures, NODE),
        family=np.ascontiguousarray(problem.family),
        setups=setups,
        coarse_setups=shortest_setups(setups, np.unique(jobs["family"][long:])),
        entry=least_entries(problem),
        long=long,
        lookahead=NEVER if (jobs["release"] > 0).any() else int(jobs["length"].max(initial=0)),
        free_at=head.free_at,
        state=int(merged[head.state]),
        opens=head.opens,
        price=problem.setup_price(line),
        move_price=problem.move_price,
        allowed_lateness=goal.allowed_lateness,
        shift=shift,
        steps=(span >> shift) + 1,
    )
