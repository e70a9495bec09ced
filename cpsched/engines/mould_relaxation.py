"""One mould's work as a problem of its own, in which each copy is a line."""

from itertools import pairwise

import numpy as np

from cpsched.engines.problem import CLEAN_STATE, NEVER, Fixture, Head, Ints, Problem
from cpsched.engines.resources import Moulds
from cpsched.model.open_time import ALWAYS, Span, any_open, joined


def on_copies(problem: Problem, mould: int, ends: Ints) -> tuple[Problem, list[int]]:
    """A problem that is never harder to finish on time, and what each of its jobs is in `problem`.

    A copy works whenever a line that takes the mould does, at the pace of the fastest. It is held through
    every setup into one of its jobs. `ends` are the problem's `earliest_ends`.

    Its fixtures are the times when every copy is away. Another repair could take any copy, so it is left out.
    """
    assert problem.moulds is not None
    has_it = problem.mould_of == mould
    nodes = np.flatnonzero(has_it[problem.node_state]).tolist()
    lengths = problem.node_length[nodes]
    time = any_open(map(problem.open_time, np.flatnonzero(lengths.any(axis=0)).tolist()))
    minutes = np.where(lengths > 0, lengths, NEVER).min(axis=1)
    windows = [
        (int(ends[node].min()), int(problem.due[node]))
        if node < problem.num_jobs
        else problem.ends_of(problem.fixture(node))
        for node in nodes
    ]
    release = [time.latest_start(end, int(own)) for (end, _), own in zip(windows, minutes, strict=True)]

    states = [CLEAN_STATE, *np.flatnonzero(has_it).tolist()]
    clock, copies = int(not time.is_always), problem.moulds.copies[mould]
    heads = [(head.free_at, states.index(head.state)) for head in problem.heads if _holds(head, has_it)]
    heads += [(0, CLEAN_STATE)] * (copies - len(heads))
    none = np.zeros(len(nodes), np.int64)
    relaxed = Problem(
        duration=np.repeat(minutes[:, None], len(heads), axis=1),
        state=np.searchsorted(states, problem.node_state[nodes]).astype(np.int64),
        weight=none + 1,
        release=np.maximum(0, np.array(release, np.int64)),
        due=np.array([last for _, last in windows], np.int64),
        home_line=none - 1,
        home_start=none,
        family=np.arange(len(states), dtype=np.int64),
        setup_tables=_setups(problem, states, has_it)[None],
        heads=tuple(Head(free, state, clock=clock, plant_clock=clock) for free, state in heads),
        fixtures=tuple(
            Fixture(line=copy, earliest=start, latest=start, length=end - start)
            for copy in range(len(heads))
            for start, end in _all_away(problem.moulds, mould)
        ),
        clocks=(ALWAYS, time)[: clock + 1],
    )
    return relaxed, nodes


def _all_away(moulds: Moulds, mould: int) -> list[Span]:
    away = [(start, end) for start, end, own in moulds.repairs if own == mould]
    steps = pairwise(sorted({minute for span in away for minute in span}))
    gone = (step for step in steps if sum(a <= step[0] < b for a, b in away) >= moulds.copies[mould])
    return list(joined(gone))


def _holds(head: Head, has_it: Ints) -> bool:
    return head.free_at > 0 and bool(has_it[head.state])


def _setups(problem: Problem, states: list[int], has_it: Ints) -> Ints:
    """Between two jobs a copy stays on its line, or is mounted anew. One that is free at first is clean."""
    into = problem.least_setups[np.ix_(problem.family, problem.family[states])]
    into[states, range(len(states))] = 0
    met = np.unique([*problem.node_state, *problem.head_state])
    mounting = into[met[~has_it[met]]].min(axis=0, initial=int(problem.most_setups.max()))
    table: Ints = np.minimum(into[states], mounting)
    idle = [head.state for head in problem.heads if has_it[head.state] and not head.free_at]
    table[CLEAN_STATE] = np.vstack([mounting, into[idle]]).min(axis=0)
    table[:, CLEAN_STATE] = 0  # A copy leaves for repair as its job ends.
    return table
