"""Takes out waits that cost nothing, which engines leave where a node has a weight of 0."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice

from cpsched.engines.holdings import Holdings
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.timing import timed

_MOST_NODES_TIMED = 60_000
"""About a third of a second."""


def without_waits(problem: Problem, solution: Solution) -> Solution:
    """As good a solution, in which no setup waits for nothing, and jobs of weight 0 have filled idle time."""
    while not problem.lines_are_independent:
        sooner = _retimed(problem, solution, solution.sequences, range(problem.num_lines))
        if sooner is None or sooner.cost > solution.cost or sum(sooner.end) >= sum(solution.end):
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
    """These lines in turn, each as early as it can be beside what the others hold."""
    if problem.lines_are_independent:
        return timed(problem, sequences)
    holdings = Holdings(problem, solution)
    for line in lines:
        if not holdings.rebook(line, sequences[line]):
            return None
    found = timed(problem, sequences, holdings.setup_starts)
    return found if found and (not problem.last_days or problem.last_days.allows(problem, found)) else None
