"""The problem and a solution in the making, as the arrays that kernels work on."""

from typing import NamedTuple

import numpy as np

from cpsched.engines.compiled import Records, record_type
from cpsched.engines.construct import latest_starts
from cpsched.engines.problem import NEVER, Ints, Problem, Solution
from cpsched.engines.resources import DAY, Crews
from cpsched.engines.timing import horizon

_NEAR_FAMILIES = 12

# `release` is a fixture's earliest start. `cutoff` is its latest, less what later fixtures need; `rank` is
# its place among its line's. A `plain` job's start and cost follow from the end of the job before.
# In `Plant.kin`, the jobs of a job's state and of its family lie from `*_from` to `*_to`.
NODE = record_type(
    "state family weight release due home_line home_start plain latest cutoff length rank purge is_work "
    "state_from state_to family_from family_to"
)
LINE = record_type("opens price first_fixture fixtures")

# Slot 0 is a line's head, and slot p the state after its p-th node. `objective`, `lateness`, `weight`,
# `late_weight` and `taken` (fixtures) are sums up to here. Slots p + 1 to `reach` hold plain jobs, and
# those of them that are on time stay so if they are put off by `slack`.
SLOT = record_type("node end state family objective lateness weight late_weight taken reach slack")

# Where a node is now, under the crew rules, and in the best solution. `lead` is its claim on a crew.
PLACE = record_type("line position lead end setup_start best_line best_end best_setup_start")
ROW = record_type("size saved_size unrecorded at taken now state family ready")

# `objective` and `lateness` leave crew rules out; the `true_` figures do not. `overrun` is by how much
# fixtures miss their windows for want of a crew.
TALLY = record_type(
    "random objective lateness true_objective true_lateness overrun best_objective best_lateness touched",
    "temperature penalty objective_share",
)
EDIT = record_type("line keep pieces mode size objective lateness")
PIECE = record_type("line start stop")


class Plant(NamedTuple):
    """What never changes. `chain` lists the fixtures line by line.

    Where there are many families, `near` has a job of each of those that are quickest to change to from each.
    """

    nodes: Records
    lines: Records
    duration: Ints
    setups: Ints
    chain: Ints
    kin: Ints
    near: Ints
    move_price: int


class Roster(NamedTuple):
    """The crew rules, with room to apply them. There are none if `free_at` is empty."""

    free_at: Ints
    worked: Ints
    first_free_at: Ints
    first_worked: Ints
    shifts: Ints
    minutes_per_day: int
    midnight: int
    longest_setup: int


class Walk(NamedTuple):
    """One thread's solution. The extra row of `slots` holds jobs that are on no line for the moment."""

    slots: Records
    rows: Records
    places: Records
    tally: Records
    edits: Records
    pieces: Records
    written: Ints
    saved: Ints
    touched: Ints


def lay_out_plant(problem: Problem, start: Solution) -> Plant:
    """Fixtures keep the order that they have in `start`."""
    jobs = problem.num_jobs
    nodes = np.zeros(problem.num_nodes, NODE)
    nodes["state"], nodes["weight"] = problem.node_state, problem.node_weight
    nodes["family"] = problem.family[problem.node_state]
    nodes["due"], nodes["home_line"] = NEVER, -1
    nodes["is_work"] = [node.is_work for node in problem.nodes]
    for name in ("release", "due", "home_line", "home_start"):
        nodes[name][:jobs] = getattr(problem, name)
    nodes["plain"][:jobs] = (problem.release <= 0) & (problem.home_line < 0)

    kin = np.lexsort((problem.state, nodes["family"][:jobs])).astype(np.int64)
    for name in ("state", "family"):
        _, first, group, count = np.unique(
            nodes[name][kin], return_index=True, return_inverse=True, return_counts=True
        )
        nodes[f"{name}_from"][kin], nodes[f"{name}_to"][kin] = first[group], (first + count)[group]

    lines = np.zeros(problem.num_lines, LINE)
    chain: list[int] = []
    cutoffs = latest_starts(problem, start.sequences)
    for line, sequence in enumerate(start.sequences):
        fixtures = [node for node in sequence if node >= jobs]
        lines[line] = problem.heads[line].opens, problem.setup_price(line), len(chain), len(fixtures)
        chain += fixtures
        for rank, node in enumerate(fixtures):
            fixture, cutoff = problem.fixture(node), cutoffs[node]
            purge = problem.family_setup[:, problem.family[fixture.state]].max()
            fields = ["release", "latest", "cutoff", "length", "rank", "purge"]
            nodes[fields][node] = fixture.earliest, fixture.latest, cutoff, fixture.length, rank, purge
    duration, setups = np.ascontiguousarray(problem.duration), np.ascontiguousarray(problem.family_setup)
    return Plant(
        nodes, lines, duration, setups, np.array(chain, np.int64), kin, _near(problem), problem.move_price
    )


def _near(problem: Problem) -> Ints:
    families, jobs = np.unique(problem.family[problem.state], return_index=True)
    count = _NEAR_FAMILIES if len(families) > _NEAR_FAMILIES else 0
    setups = problem.family_setup[:, families] + NEVER * (
        np.arange(len(problem.family_setup))[:, None] == families
    )
    return np.ascontiguousarray(jobs[np.argsort(setups, axis=1, kind="stable")[:, :count]], np.int64)


def lay_out_roster(problem: Problem) -> Roster:
    crews = problem.crews or Crews(copies=0)
    plenty = problem.num_lines + len(crews.busy_until)
    free_at = np.zeros(plenty if crews.copies is None else min(crews.copies, plenty), np.int64)
    free_at[: len(crews.busy_until)] = sorted(crews.busy_until, reverse=True)[: len(free_at)]
    worked = np.zeros(0 if crews.minutes_per_day is None else horizon(problem) // DAY + 3, np.int64)
    worked[: len(crews.spent)] = np.minimum(crews.spent[: len(worked)], crews.minutes_per_day or 0)
    return Roster(
        free_at.copy(),
        worked.copy(),
        free_at,
        worked,
        np.array([(0, NEVER)] if crews.shifts is None else crews.shifts, np.int64).reshape(-1, 2),
        crews.minutes_per_day or 0,
        crews.midnight,
        int(problem.family_setup.max()),
    )


def lay_out_walk(problem: Problem) -> Walk:
    lines = problem.num_lines
    longest = int((problem.duration > 0).sum(axis=0).max()) + max(map(len, problem.line_fixtures))
    room = max(longest, 64) + 2
    slots = np.zeros((lines + 1, room), SLOT)
    for line, head in enumerate(problem.heads):
        fields = ["node", "end", "state", "family", "objective", "lateness"]
        slots[fields][line, 0] = (
            -1,
            head.free_at,
            head.state,
            problem.family[head.state],
            head.objective,
            head.lateness,
        )
    rows = np.zeros(lines + 1, ROW)
    rows["saved_size"] = -1
    tally = np.zeros(1, TALLY)
    tally["objective"], tally["lateness"] = problem.fixed_objective, problem.fixed_lateness
    return Walk(
        slots,
        rows,
        np.zeros(problem.num_nodes, PLACE),
        tally,
        np.zeros(2, EDIT),
        np.zeros((2, 4), PIECE),
        np.zeros((2, room), np.int64),
        np.zeros((lines, room), np.int64),
        np.zeros(lines, np.int64),
    )
