"""The optimum of a few jobs, by dynamic programming over sets of them. Ignores crews.

It serves where stops may change places, which neither the search nor column generation allows for.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import NEVER, Problem, Sequences
from cpsched.engines.run import Budget
from cpsched.engines.timing import is_move, timed

MOST_JOBS = 10
_SECONDS_PER_STEP = 1e-6

_Label: TypeAlias = tuple[int, int, int, tuple[int, ...]]
"""A line's sequence so far: its end, lateness, objective and nodes."""
_Best: TypeAlias = dict[int, tuple[int, int, Sequences]]
"""For each set of jobs, as bits: the least lateness and objective, and the sequences that give them."""


class _Node(NamedTuple):
    node: int
    state: int
    weight: int
    length: int
    opens: int
    earliest: int
    latest: int
    due: int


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
    return Outcome(solution, *solution.cost)


def _best_on_line(problem: Problem, line: int, budget: Budget) -> _Best | None:
    head, nodes, price = problem.heads[line], list(_nodes(problem, line)), problem.setup_price(line)
    jobs = (1 << problem.num_jobs) - 1
    level: dict[tuple[int, int], list[_Label]] = {(0, head.state): [(head.free_at, 0, 0, ())]}
    best: _Best = {}
    while level:
        grown: dict[tuple[int, int], list[_Label]] = defaultdict(list)
        for (done, state), labels in level.items():
            if budget.over():
                return None
            left = [node for node in nodes if not done >> node.node & 1]
            next_fixture = min((node.latest for node in left), default=NEVER)
            front = _front(label for label in labels if label[0] <= next_fixture)
            budget.spend(_SECONDS_PER_STEP * len(left) * (1 + len(front)))
            if front and next_fixture == NEVER:
                found = front[-1][1], front[-1][2], (front[-1][3],)
                best[done & jobs] = min(best.get(done & jobs, found), found)
            for node in left if front else ():
                setup = problem.setup(state, node.state)
                longer = _followed_by(problem, line, front, node, setup, price * setup)
                grown[done | 1 << node.node, node.state] += longer
        level = grown
    return best


def _nodes(problem: Problem, line: int) -> Iterator[_Node]:
    opens = problem.heads[line].opens
    columns = problem.state, problem.weight, problem.duration[:, line], problem.release, problem.due
    for job, (state, weight, length, release, due) in enumerate(
        zip(*(column.tolist() for column in columns), strict=True)
    ):
        if length:
            yield _Node(job, state, weight, length, opens, release, NEVER, due)
    for node in problem.line_fixtures[line]:
        held = problem.fixture(node)
        yield _Node(node, held.state, held.weight, held.length, 0, held.earliest, held.latest, NEVER)


def _front(labels: Iterable[_Label]) -> list[_Label]:
    """Those that no other beats in both end and cost, the cheapest last."""
    front: list[_Label] = []
    for label in sorted(labels):
        if not front or label[1:3] < front[-1][1:3]:
            front.append(label)
    return front


def _followed_by(
    problem: Problem, line: int, labels: Iterable[_Label], node: _Node, setup: int, setup_cost: int
) -> Iterator[_Label]:
    number, _, weight, length, opens, earliest, latest, due = node
    may_move = problem.move_price and number < problem.num_jobs
    for now, lateness, objective, nodes in labels:
        start = max(now + setup, opens + setup, earliest)
        if start <= latest:
            end = start + length
            moved = problem.move_price if may_move and is_move(problem, number, line, start) else 0
            cost = weight * end + setup_cost + moved
            yield end, lateness + weight * max(0, end - due), objective + cost, (*nodes, number)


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
