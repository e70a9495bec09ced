"""Takes out waits that cost nothing, which engines leave where a node has a weight of 0."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice

from cpsched.engines.problem import Problem, Solution
from cpsched.engines.resources import Bookings
from cpsched.engines.step import step
from cpsched.engines.timing import timed

_MOST_NODES_TIMED = 60_000
"""About a third of a second."""


def without_waits(problem: Problem, solution: Solution) -> Solution:
    """As good a solution, in which no setup waits for nothing, and jobs of weight 0 have filled idle time."""
    while not problem.lines_are_independent:
        sooner = _retimed(problem, solution, solution.sequences, range(problem.num_lines))
        if sooner is None or sum(sooner.end) >= sum(solution.end):
            break
        solution = sooner
    trials = _MOST_NODES_TIMED // max(1, problem.num_nodes) if (problem.weight == 0).any() else 0
    while trials:
        rank = _rank(problem, solution)
        for sequences, lines in islice(_moves(problem, solution), trials):
            trials -= 1
            if (moved := _retimed(problem, solution, sequences, lines)) and _rank(problem, moved) < rank:
                solution = moved
                break
        else:
            break
    return solution


def _rank(problem: Problem, solution: Solution) -> tuple[int, ...]:
    ends = solution.end[: problem.num_jobs]
    return *solution.cost, int((ends - problem.due).clip(min=0).sum()), sum(ends)


def _moves(problem: Problem, solution: Solution) -> Iterator[tuple[list[Sequence[int]], set[int]]]:
    """A job of weight 0, or a run of them, to wherever it may delay nothing that counts; the last first."""

    def is_free(node: int) -> bool:
        return node < problem.num_jobs and not problem.weight[node]

    def has_room_before(node: int) -> bool:
        return is_free(node) or solution.start[node] > solution.setup_start[node] + solution.setup[node]

    runs = [
        (line, list(run))
        for line, nodes in enumerate(solution.sequences)
        for free, run in groupby(nodes, is_free)
        if free
    ]
    parts = [(line, [job]) for line, run in runs for job in run] + [each for each in runs if len(each[1]) > 1]
    for line, part in sorted(parts, key=lambda each: -solution.end[each[1][-1]]):
        for other in (k for k in range(problem.num_lines) if problem.duration[part, k].all()):
            rest = [node for node in solution.sequences[other] if node not in part]
            for place in range(len(rest) + 1):
                if place == len(rest) or has_room_before(rest[place]):
                    sequences: list[Sequence[int]] = list(solution.sequences)
                    sequences[line] = [node for node in sequences[line] if node not in part]
                    sequences[other] = [*rest[:place], *part, *rest[place:]]
                    yield sequences, {line, other}


def _retimed(
    problem: Problem, solution: Solution, sequences: Sequence[Sequence[int]], lines: Iterable[int]
) -> Solution | None:
    """These lines in turn, each as early as it can be beside the setups of the others."""
    if problem.crews is None:
        return timed(problem, sequences)
    bookings, setup_starts = problem.crews.bookings(), list(solution.setup_start)
    for span in problem.crews.holds(solution):
        bookings.book(*span)
    for line in lines:
        for node in solution.sequences[line]:
            if solution.setup[node]:
                bookings.cancel(solution.setup_start[node], solution.setup_start[node] + solution.setup[node])
        for node, start in _booked(problem, line, sequences[line], bookings):
            if start is None:
                return None
            setup_starts[node] = start
    return timed(problem, sequences, setup_starts)


def _booked(
    problem: Problem, line: int, nodes: Iterable[int], bookings: Bookings
) -> Iterator[tuple[int, int | None]]:
    head = problem.heads[line]
    now, state = head.free_at, head.state
    for index in nodes:
        node = problem.nodes[index]
        setup = problem.setup(state, node.state)
        start = bookings.slot(step(head, now, 0, 0, 0, node.is_work)[0], setup)
        yield index, start
        if start is not None and setup:
            bookings.book(start, start + setup)
        _, _, now = step(head, start or 0, setup, node.earliest, problem.length(index, line), node.is_work)
        state = node.state
