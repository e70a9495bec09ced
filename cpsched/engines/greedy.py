"""A better first solution than `construct`'s: each job in turn goes into the gap where it costs least."""

from typing import NamedTuple

import numpy as np

from cpsched.engines.construct import construct
from cpsched.engines.problem import NEVER, Ints, Problem, Solution
from cpsched.engines.run import Budget
from cpsched.engines.step import cost_of, step

_GAPS_TIMED = 4
_SECONDS_A_JOB = 1e-3


class _Gaps(NamedTuple):
    """Places for a job, in the line's open minutes. The last three are of the jobs up to the next fixture."""

    line: Ints
    place: Ints
    before: Ints  # States.
    after: Ints  # -1 at the line's end.
    setup: Ints
    free: Ints
    weight: Ints
    slack: Ints  # How much later they may be before a job is later for it.
    room: Ints  # And before the fixture misses its window.


class _Line(NamedTuple):
    nodes: list[int]
    lateness: int
    objective: int
    gaps: Ints


def greedy(problem: Problem, budget: Budget, random: np.random.Generator | None = None) -> Solution:
    """Jobs go in by due date, or with `random` only roughly so. Ignores resources.

    Those that the budget leaves over are appended, which is much quicker.
    """
    bare = (_timed_line(problem, line, list(nodes)) for line, nodes in enumerate(problem.line_fixtures))
    lines = [line for line in bare if line is not None]  # Fixtures always fit by themselves.
    jobs = np.lexsort((problem.state, problem.release, problem.due))
    if random is not None:
        jobs = jobs[np.argsort(np.arange(len(jobs)) + len(jobs) * random.random(len(jobs)))]
    for job in jobs.tolist():
        if budget.over():
            break
        budget.spend(_SECONDS_A_JOB)
        gaps = _Gaps(*np.hstack([line.gaps for line in lines]))
        choices = []
        for gap in _likely_gaps(problem, gaps, job):
            line, place = int(gaps.line[gap]), int(gaps.place[gap])
            old = lines[line]
            if new := _timed_line(problem, line, [*old.nodes[:place], job, *old.nodes[place:]]):
                choices.append((new.lateness - old.lateness, new.objective - old.objective, gap, new))
                if len(choices) == _GAPS_TIMED:
                    break
        *_, gap, new = min(choices)
        lines[gaps.line[gap]] = new
    return construct(problem, [line.nodes for line in lines])


def _likely_gaps(problem: Problem, gaps: _Gaps, job: int) -> list[int]:
    """Those on the job's lines, the best first by an estimate."""
    node, minutes = problem.nodes[job], problem.duration[job, gaps.line]
    tables = np.array([head.table for head in problem.heads])[gaps.line]
    into = problem.setup_tables[tables, problem.family[gaps.before], node.family] * (
        gaps.before != node.state
    )
    out = problem.setup_tables[tables, node.family, problem.family[gaps.after]] * (gaps.after != node.state)
    setups = into + out * (gaps.after >= 0) - gaps.setup
    times = list(map(problem.open_time, range(problem.num_lines)))
    release, due = np.array(
        [[time.worked_by(minute) for time in times] for minute in (node.earliest, node.due)]
    )
    end = np.maximum(gaps.free + into, release[gaps.line]) + minutes
    shift = end - gaps.free - into + setups
    late = node.weight * np.maximum(0, end - due[gaps.line]) + np.maximum(0, shift - gaps.slack)
    price = np.array(list(map(problem.setup_price, range(problem.num_lines))))[gaps.line]
    cost = price * setups + node.weight * end + gaps.weight * shift
    order = np.lexsort((cost, late, shift > gaps.room))
    likely: list[int] = order[minutes[order] > 0].tolist()
    return likely


def _timed_line(problem: Problem, line: int, nodes: list[int]) -> _Line | None:
    """None if a fixture misses its window."""
    head, worked_by, price = problem.heads[line], problem.open_time(line).worked_by, problem.setup_price(line)
    free, state, lateness, objective, steps = head.free_at, head.state, 0, 0, []
    for index in nodes:
        node, setup = problem.nodes[index], problem.setup(line, state, problem.nodes[index].state)
        start, end, counted = step(
            problem.hours, head, free, setup, node.earliest, problem.length(index, line), node.is_work
        )
        if start > node.latest:
            return None
        late, cost = cost_of(node, line, start, end, counted, price * setup, problem.move_price)
        lateness, objective = lateness + late, objective + cost
        steps.append((node, state, setup, worked_by(free), worked_by(end)))
        free, state = end, node.state
    weight, slack, room = 0, NEVER, NEVER
    gaps = [(line, len(nodes), state, -1, 0, worked_by(max(free, head.opens)), weight, slack, room)]
    for place, (node, state, setup, free, end) in reversed(list(enumerate(steps))):
        if node.latest < NEVER:
            weight, slack, room = 0, NEVER, worked_by(node.latest) - free - setup
        else:
            weight, slack = weight + node.weight, min(slack, max(0, worked_by(node.due) - end))
        gaps.append(
            (line, place, state, node.state, setup, max(free, worked_by(head.opens)), weight, slack, room)
        )
    return _Line(nodes, lateness, objective, np.array(gaps, np.int64).T)
