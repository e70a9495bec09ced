"""Lays a problem, and room for a solution, out in the search's records."""

import numpy as np

from cpsched.engines.compiled import Records, node_records, record_type, records
from cpsched.engines.construct import latest_starts
from cpsched.engines.hours import as_array
from cpsched.engines.linear import Bools
from cpsched.engines.makespan import minutes_per_job
from cpsched.engines.memory import untouched
from cpsched.engines.problem import NEVER, Ints, Problem, Solution
from cpsched.engines.resources import DAY, NO_MOULD, Crews, Moulds
from cpsched.engines.search import records as kinds
from cpsched.engines.search.records import Plant, Roster, Walk
from cpsched.engines.timing import horizon

_NEAR_FAMILIES = 12
_FEW_LINES = 0.5
"""Where a job can go to less than this share of the lines, moves pick among those."""


def lay_out_plant(problem: Problem, start: Solution) -> Plant:
    """Fixtures keep the order that they have in `start`."""
    jobs, nodes = problem.num_jobs, node_records(kinds.PlantNode, problem.nodes)
    nodes["is_plain"][:jobs] = (problem.release <= 0) & (problem.home_line < 0)
    nodes["mould"], longest_setup = problem.mould_of[problem.node_state], problem.most_setups.max(axis=0)
    nodes["block"] = (problem.family if problem.tooling is None else problem.tooling)[problem.node_state]
    kin = np.lexsort((problem.state, nodes["block"][:jobs])).astype(np.int64)
    for name in ("state", "block"):
        _, first, group, count = np.unique(
            nodes[name][kin], return_index=True, return_inverse=True, return_counts=True
        )
        nodes[f"{name}_from"][kin], nodes[f"{name}_to"][kin] = first[group], (first + count)[group]

    able = np.arange(problem.num_lines, dtype=np.int64)
    nodes["lines_to"] = len(able)
    if (worth_trying := _worth_trying(problem, start)).mean() < _FEW_LINES:
        job, able = np.nonzero(worth_trying)
        edges = np.searchsorted(job, np.arange(jobs + 1))
        nodes["lines_from"][:jobs], nodes["lines_to"][:jobs] = edges[:-1], edges[1:]

    lines, cutoffs = records(kinds.Line, problem.num_lines), latest_starts(problem, start.sequences)
    lines["kept"] = _fixed_copies(problem)[0]
    chain: list[int] = []
    for line, sequence in enumerate(start.sequences):
        fixtures = [node for node in sequence if node >= jobs]
        head, own = problem.heads[line], lines[line]
        own.opens, own.clock, own.plant_clock = head.opens, head.clock, head.plant_clock
        own.first_row, own.mould = head.table * problem.num_families, problem.mould_of[head.state]
        own.closes = problem.last_days.closes[line] if problem.last_days else NEVER
        own.setup_price, own.first_fixture, own.fixtures = (
            problem.setup_price(line),
            len(chain),
            len(fixtures),
        )
        own.frozen_end = max((start.end[node] for node in fixtures if nodes[node].is_work), default=0)
        chain += fixtures
        for rank, node in enumerate(fixtures):
            nodes[node].rank, nodes[node].cutoff = rank, cutoffs[node]
            purge = int(longest_setup[nodes[node].family])
            nodes[node].clear_by = problem.open_time(line).latest_start(cutoffs[node], purge)
    return Plant(
        nodes=nodes,
        lines=lines,
        length=np.ascontiguousarray(problem.node_length),
        setups=np.ascontiguousarray(problem.setup_tables).reshape(-1, problem.num_families),
        hours=as_array(problem.hours),
        chain=np.array(chain, np.int64),
        kin=kin,
        able=np.ascontiguousarray(able, np.int64),
        near=_near(problem),
        has_tooling=problem.tooling is not None,
        jobs=jobs,
        move_price=problem.move_price,
    )


def _worth_trying(problem: Problem, start: Solution) -> Bools:
    """By job and line. A short plan has no room for a job on a line where it takes several jobs longer."""
    able = problem.duration > 0
    if not problem.objective_is_makespan:
        return able
    shortest = problem.duration.min(axis=1, keepdims=True, where=able, initial=NEVER)
    within: Bools = problem.duration <= shortest + 2 * minutes_per_job(problem, start)
    return able & within


def _near(problem: Problem) -> Ints:
    families, jobs = np.unique(problem.family[problem.state], return_index=True)
    has_no_common_table = len(problem.setup_tables) == problem.num_lines > 2
    if len(families) <= _NEAR_FAMILIES or problem.tooling is not None or has_no_common_table:
        return np.zeros((problem.num_families, 0), np.int64)
    is_own = np.arange(problem.num_families)[:, None] == families
    setups = problem.least_setups[:, families] + NEVER * is_own
    return np.ascontiguousarray(jobs[np.argsort(setups, axis=1, kind="stable")[:, :_NEAR_FAMILIES]], np.int64)


def _fixed_copies(problem: Problem) -> tuple[list[int], Records[kinds.Repair]]:
    """The copy that each head at work holds, and the repairs, each with its copy."""
    moulds, kept = problem.moulds or Moulds((), ()), []
    first = np.cumsum([0, *moulds.copies])
    free_at = np.zeros(first[-1], np.int64)

    def take(mould: int, end: int) -> int:
        copy = int(first[mould] + free_at[first[mould] : first[mould + 1]].argmin())
        free_at[copy] = max(free_at[copy], end)
        return copy

    for head in problem.heads:
        mould = problem.mould_of[head.state]
        kept.append(take(mould, head.free_at) if head.free_at and mould != NO_MOULD else -1)
    repairs = records(kinds.Repair, len(moulds.repairs))
    for number, (start, end, mould) in enumerate(sorted(moulds.repairs)):
        repairs[number] = mould, take(mould, end), start, end
    return kept, repairs


def lay_out_roster(problem: Problem) -> Roster:
    crews = problem.crews or Crews(copies=0)
    plenty = problem.num_lines + len(crews.busy_until)
    free_at = np.zeros(plenty if crews.copies is None else min(crews.copies, plenty), np.int64)
    free_at[: len(crews.busy_until)] = sorted(crews.busy_until, reverse=True)[: len(free_at)]
    far, longest_setup = horizon(problem) if problem.crews else NEVER, int(problem.most_setups.max())
    first_copy = np.cumsum([0, *(problem.moulds.copies if problem.moulds else ())], dtype=np.int64)
    worked = np.zeros(0 if crews.minutes_per_day is None else far // DAY + 3, np.int64)
    worked[: len(crews.spent)] = np.minimum(crews.spent[: len(worked)], crews.minutes_per_day or 0)
    return Roster(
        has_resources=not problem.lines_are_independent,
        has_crews=len(free_at) > 0,
        lines=records(kinds.Progress, problem.num_lines),
        free_at=free_at.copy(),
        worked=worked.copy(),
        first_free_at=free_at,
        first_worked=worked,
        shifts=np.array([(0, NEVER)] if crews.shifts is None else crews.shifts, np.int64).reshape(-1, 2),
        minutes_per_day=crews.minutes_per_day or 0,
        midnight=crews.midnight,
        longest_setup=longest_setup,
        horizon=far,
        first_copy=first_copy,
        copy_free_at=np.zeros(first_copy[-1], np.int64),
        repairs=_fixed_copies(problem)[1],
        lead_step=max(longest_setup, int(problem.duration.max(axis=1).mean()))
        if problem.moulds
        else longest_setup,
    )


def lay_out_walk(problem: Problem) -> Walk:
    lines = problem.num_lines
    most_nodes = np.count_nonzero(problem.duration, axis=0) + list(map(len, problem.line_fixtures))
    room = max(64, int(most_nodes.max())) + 2
    slots = untouched((lines + 1, room), record_type(kinds.Slot))
    for slot, head in zip(slots[:lines, 0], problem.heads, strict=True):
        slot.end, slot.state, slot.family = head.free_at, head.state, problem.family[head.state]
        slot.objective, slot.lateness = head.objective, head.lateness
    tally = records(kinds.Tally, 1, objective=problem.fixed_objective, lateness=problem.fixed_lateness)
    tally["by_makespan"] = problem.objective_is_makespan
    return Walk(
        slots=slots,
        rows=records(kinds.Row, lines + 1, saved_count=-1),
        places=records(kinds.Place, problem.num_nodes),
        tally=tally,
        edits=records(kinds.Edit, 2),
        pieces=records(kinds.Piece, (2, 4)),
        written=np.zeros((2, room), np.int64),
        saved=untouched((lines, room), np.dtype(np.int64)),
        touched=np.zeros(lines, np.int64),
    )
