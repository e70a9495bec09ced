"""The optimum of a few jobs, by dynamic programming over sets of them. Ignores resources.

It serves where stops may change places, which neither the search nor column generation allows for.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import NEVER, Problem, Sequences
from cpsched.engines.run import Budget
from cpsched.engines.step import cost_of, step
from cpsched.engines.timing import timed

MOST_JOBS = 10
_SECONDS_PER_STEP = 1e-6

_Label: TypeAlias = tuple[int, int, int, tuple[int, ...]]
"""A line's sequence so far: its end, lateness, objective and nodes."""
_Best: TypeAlias = dict[int, tuple[int, int, Sequences]]
"""For each set of jobs, as bits: the least lateness and objective, and the sequences that give them."""


def solve_by_subsets(problem: Problem, budget: Budget) -> Outcome:
    """The proved optimum, or nothing if the budget ends first."""
    best: _Best = {0: (0, 0, ())}
    for line in range(problem.num_lines):
        own = _best_on_line(problem, line, budget)
        if own is None:
            return Outcome()
        best = _combined(best, own, problem.num_jobs)
        budget.spend(_SECONDS_PER_STEP * 3**problem.num_jobs)
    solution = timed(problem, best[(1 << problem.num_jobs) - 1][2])
    assert solution is not None
    return Outcome(solution, *solution.cost).credited("enumeration of subsets")


def _best_on_line(problem: Problem, line: int, budget: Budget) -> _Best | None:
    head, nodes = problem.heads[line], problem.nodes_on(line)
    jobs = (1 << problem.num_jobs) - 1
    level: dict[tuple[int, int], list[_Label]] = {(0, head.state): [(head.free_at, 0, 0, ())]}
    best: _Best = {}
    while level:
        grown: dict[tuple[int, int], list[_Label]] = defaultdict(list)
        for (done, state), labels in level.items():
            if budget.over():
                return None
            left = [node for node in nodes if not done >> node & 1]
            next_fixture = min((problem.nodes[node].latest for node in left), default=NEVER)
            front = _front(label for label in labels if label[0] <= next_fixture)
            budget.spend(_SECONDS_PER_STEP * len(left) * (1 + len(front)))
            if front and next_fixture == NEVER:
                found = front[-1][1], front[-1][2], (front[-1][3],)
                best[done & jobs] = min(best.get(done & jobs, found), found)
            for node in left if front else ():
                longer = _followed_by(problem, line, front, state, node)
                grown[done | 1 << node, problem.nodes[node].state] += longer
        level = grown
    return best


def _front(labels: Iterable[_Label]) -> list[_Label]:
    """Those that no other beats in both end and cost, the cheapest last."""
    front: list[_Label] = []
    for label in sorted(labels):
        if not front or label[1:3] < front[-1][1:3]:
            front.append(label)
    return front


def _followed_by(
    problem: Problem, line: int, labels: list[_Label], state: int, index: int
) -> Iterator[_Label]:
    head, node, minutes = problem.heads[line], problem.nodes[index], problem.length(index, line)
    setup, price = problem.setup(line, state, node.state), problem.setup_price(line)
    for free, lateness, objective, nodes in labels:
        start, end, counted = step(problem.hours, head, free, setup, node.earliest, minutes, node.is_work)
        if start <= node.latest:
            late, cost = cost_of(node, line, start, end, counted, price * setup, problem.move_price)
            yield end, lateness + late, objective + cost, (*nodes, index)


def _combined(lines: _Best, line: _Best, jobs: int) -> _Best:
    best: _Best = {}
    for done, (lateness, objective, sequences) in lines.items():
        for added in _subsets((1 << jobs) - 1 - done):
            if own := line.get(added):
                found = lateness + own[0], objective + own[1], sequences + own[2]
                best[done | added] = min(best.get(done | added, found), found)
    return best


def _subsets(whole: int) -> Iterator[int]:
    part = whole
    while part:
        yield part
        part = (part - 1) & whole
    yield 0
