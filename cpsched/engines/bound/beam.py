"""Beam search for the least lateness, led by the shortest paths' prices.

It follows the most hopeful beginnings of a solution. The least hope that it drops is a bound.
"""

from typing import Any

import numpy as np

from cpsched.engines.bound.beginnings import (
    CLOSE,
    BeamLine,
    BeamNode,
    Beginning,
    Course,
    Level,
    Step,
    Tip,
    list_steps,
    take_steps,
)
from cpsched.engines.bound.lateness import LatenessBound, Relaxation
from cpsched.engines.bound.layout import merged_states
from cpsched.engines.bound.networks import sets_of_like_lines
from cpsched.engines.bound.paths import NO_WAY
from cpsched.engines.bound.ways_on import WaysOn, fill_ways_on
from cpsched.engines.compiled import node_records, record_type, records
from cpsched.engines.hours import pack
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import NEVER, Floats, Ints, Problem, Solution
from cpsched.engines.run import Budget
from cpsched.engines.timing import horizon, timed

_SECONDS_PER_STEP = 1e-8
_MOST_LINES, _MOST_NODES = 4, 150
"""With more, too many beginnings look alike."""
_FIRST_WIDTH, _WIDER, _MOST_KEPT = 1000, 4, 20_000_000
"""Each step that is kept takes 8 bytes."""
_WORTH_GOING_ON = 0.02


def suits_beam(problem: Problem) -> bool:
    return problem.num_lines <= _MOST_LINES and problem.num_nodes <= _MOST_NODES


def search_ever_wider(problem: Problem, priced: LatenessBound, incumbent: Incumbent, budget: Budget) -> None:
    """For as long as each search narrows the gap, and the next has time."""
    most_late = int(problem.weight.sum()) * (horizon(problem) - min(0, int(problem.due.min())))
    if (relaxation := priced.finest()) is None or 2 * relaxation.scale * most_late >= NO_WAY:
        return
    beam, width, before = Beam(problem, relaxation, priced.prices), _FIRST_WIDTH, 0
    while (best := incumbent.outcome.solution) is not None and not budget.over():
        left = budget.left()
        outcome = beam.search(width, best.lateness, budget)
        incumbent.merge(outcome)
        gain, before = outcome.lateness_bound - before, outcome.lateness_bound
        if outcome.solution is None and gain < _WORTH_GOING_ON * (best.lateness - before):
            return
        wider = min(_WIDER, 0.8 * budget.left() / (left - budget.left() + 1e-3))
        wider = min(wider, _MOST_KEPT / (width * (problem.num_nodes + problem.num_lines)))
        if wider < 1.5:
            return
        width = int(width * wider)


class Beam:
    """Resources are ignored."""

    def __init__(self, problem: Problem, relaxation: Relaxation, prices: Floats) -> None:
        states = merged_states(problem, problem.most_setups)
        self._problem, self._course = problem, _course(problem, relaxation, prices, states)
        self._heads = _heads(problem, self._course, states)

    def search(self, width: int, below: int, budget: Budget) -> Outcome:
        """A solution less late than `below`, if it finds one, and a bound of at most that."""
        problem, course = self._problem, self._course
        limit = (below - 1 - problem.fixed_lateness) * course.scale
        level, spare = self._level(width + 1), self._level(width + 1)
        steps: Any = np.empty(4 * width + 2 * problem.num_nodes + 2, record_type(Step))
        lost, history, count = limit + 1, [], 1
        for _ in range(problem.num_nodes + problem.num_lines):
            if budget.over():
                return Outcome()
            best, dropped = self._best_steps(level, count, steps, limit, 2 * width)
            buckets = np.full(2 << width.bit_length(), -1, np.int64)
            budget.spend(1e-4 + _SECONDS_PER_STEP * count * problem.num_nodes)
            count, tried = take_steps(course, level, best, spare, buckets)
            lost = min(lost, dropped, *best["hope"][tried : tried + 1].tolist())
            history.append((best["parent"][:count].copy(), best["node"][:count].copy()))
            level, spare = spare, level
        found = self._replayed(history) if count else None
        bound = problem.fixed_lateness - (-lost // course.scale)
        return Outcome(found, min(bound, found.lateness if found else below)).credited("beam search")

    def _level(self, size: int) -> Level:
        """With room for so many beginnings, of which the first has taken no step."""
        problem = self._problem
        masks = np.zeros((size, 1 + problem.num_nodes // 64), np.int64)
        level = Level(records(Beginning, size), records(Tip, (size, problem.num_lines)), masks)
        level.tips[0] = self._heads
        return level

    def _best_steps(self, level: Level, size: int, steps: Any, limit: int, most: int) -> tuple[Any, int]:
        """By rising hope, and the least hope of those left out."""
        first, count, dropped = 0, 0, limit + 1
        level = level._replace(beginnings=level.beginnings[:size])
        while first < size:
            first, count = list_steps(self._course, level, first, steps, count, limit)
            if count > most:
                order = np.argpartition(steps["hope"][:count], most)
                dropped = int(steps["hope"][order[most]])
                steps[:most], count, limit = steps.take(order[:most]), most, dropped - 1
        return steps.take(np.argsort(steps["hope"][:count])), dropped

    def _replayed(self, history: list[tuple[Ints, Ints]]) -> Solution | None:
        """The first of the last beginnings, which is the least late."""
        problem, course, number = self._problem, self._course, 0
        nodes = []
        for parents, own in reversed(history):
            nodes.append(int(own[number]))
            number = parents[number]
        level, spare = self._level(2), self._level(2)
        sequences: list[list[int]] = [[] for _ in problem.heads]
        for node in reversed(nodes):
            sequences[level.tips[0, 0].line] += [node] * (node != CLOSE)
            take_steps(course, level, records(Step, 1, node=node), spare, np.full(1, -1, np.int64))
            level, spare = spare, level
        return timed(problem, sequences)


def _heads(problem: Problem, course: Course, states: Ints) -> Any:
    """The lines' tips before any step, in the order in which they are free."""
    lines, free = course.lines[:], np.array([head.free_at for head in problem.heads])
    tips = records(
        Tip,
        problem.num_lines,
        free=free,
        kept_end=lines["origin"],
        to_go=course.ways_on["cost"][lines["kind"], 0, 0],
        line=range(problem.num_lines),
        state=states[problem.head_state],
    )
    return tips[np.lexsort((lines["kind"], free))]


def _course(problem: Problem, relaxation: Relaxation, prices: Floats, states: Ints) -> Course:
    whole, kinds = np.minimum(*relaxation.scaled(prices)), sets_of_like_lines(problem)
    nodes = node_records(BeamNode, problem.nodes)
    nodes["state"] = states[nodes["state"]]
    nodes["price"][: problem.num_jobs] = whole
    nodes["shortest"] = problem.node_length.min(axis=1, where=problem.node_length > 0, initial=NEVER)
    lines = records(BeamLine, problem.num_lines)
    rows = np.zeros((len(kinds), problem.num_nodes), np.int64)
    ways_on: Any = np.zeros((len(kinds), *relaxation.shape), record_type(WaysOn))
    for kind, alike in enumerate(kinds):
        head, layout, network = problem.heads[alike[0]], relaxation.layouts[kind], relaxation.networks[kind]
        fill_ways_on(network, whole, ways_on[kind])
        rows[kind, network.jobs["node"]] = network.jobs["own_row"]
        own = head.opens, head.clock, head.plant_clock, head.table
        lines[alike] = *own, kind, layout.origin, layout.ticks, problem.setup_tables[head.table].max()
    return Course(
        nodes=nodes,
        lines=lines,
        length=np.ascontiguousarray(problem.node_length.T[[alike[0] for alike in kinds]]),
        rows=rows,
        ways_on=ways_on,
        setups=np.ascontiguousarray(problem.setup_tables),
        family=np.ascontiguousarray(problem.family),
        hours=np.array(pack(problem.clocks), np.int64),
        jobs=problem.num_jobs,
        shift=relaxation.grid.tick.bit_length() - 1,
        scale=relaxation.scale,
    )
