"""Takes out waits that cost nothing, which engines leave where a node has a weight of 0."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice

from cpsched.engines.problem import Problem, Solution
from cpsched.engines.resources import NO_MOULD, Bookings
from cpsched.engines.step import ready_at, step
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
    holdings = _Holdings(problem, solution)
    for line in lines:
        if not holdings.rebook(line, sequences[line]):
            return None
    found = timed(problem, sequences, holdings.setup_starts)
    return found if found and (not problem.last_days or problem.last_days.allows(problem, found)) else None


class _Holdings:
    """The crews and the moulds that a solution's lines hold."""

    def __init__(self, problem: Problem, solution: Solution) -> None:
        self._problem, self._solution = problem, solution
        self.setup_starts = list(solution.setup_start)
        self._crews = problem.crews.bookings() if problem.crews else None
        self._moulds = problem.moulds.bookings(problem) if problem.moulds else []
        for line in range(problem.num_lines):
            for bookings, start, end in self._held_by(line):
                bookings.book(start, end)

    def rebook(self, line: int, nodes: Sequence[int]) -> bool:
        """Give the line these nodes instead, run by run. False if they cannot be fitted."""
        problem, head = self._problem, self._problem.heads[line]
        for bookings, start, end in self._held_by(line):
            bookings.cancel(start, end)
        free, state = head.free_at, head.state
        for mould, group in groupby(nodes, lambda node: int(problem.mould_of[problem.nodes[node].state])):
            run = list(group)
            if (run_end := self._book_run(line, run, mould, free, state)) is None:
                return False
            free, state = run_end, problem.nodes[run[-1]].state
        return True

    def _held_by(self, line: int) -> Iterator[tuple[Bookings, int, int]]:
        problem, solution = self._problem, self._solution
        for node in solution.sequences[line]:
            if self._crews and solution.setup[node]:
                yield (
                    self._crews,
                    solution.setup_start[node],
                    solution.setup_start[node] + solution.setup[node],
                )
        for start, end, mould in problem.moulds.holds(problem, solution, line) if problem.moulds else ():
            yield self._moulds[mould], start, end

    def _book_run(self, line: int, run: Sequence[int], mould: int, free: int, state: int) -> int | None:
        """Returns its end. A run that carries a mould on cannot wait for it."""
        carries_on = mould == self._problem.mould_of[state]
        while True:
            setups: list[tuple[int, int]] = []
            times = self._book_setups(line, run, free, state, setups)
            if times is None or mould == NO_MOULD:
                return times and times[1]
            start, end = free if carries_on else times[0], times[1]
            free = self._moulds[mould].blocked_until(start, end)
            if free == start:
                self._moulds[mould].book(start, end)
                return end
            if carries_on:
                return None
            for span in setups:
                assert self._crews is not None
                self._crews.cancel(*span)

    def _book_setups(
        self, line: int, run: Sequence[int], free: int, state: int, booked: list[tuple[int, int]]
    ) -> tuple[int, int] | None:
        """Returns when the run first needs its mould, and its end."""
        problem, head, time = self._problem, self._problem.heads[line], self._problem.open_time(line)
        needed = []
        for index in run:
            node = problem.nodes[index]
            setup = problem.setup(line, state, node.state)
            begins = ready_at(head, free, node.is_work)
            if self._crews and setup:
                if (slot := self._crews.slot(begins, setup, time)) is None:
                    return None
                begins = slot
                booked.append((begins, begins + setup))
                self._crews.book(*booked[-1])
            minutes = problem.length(index, line)
            start, free, _ = step(problem.hours, head, begins, setup, node.earliest, minutes, node.is_work)
            self.setup_starts[index], state = begins, node.state
            needed.append(time.next_open(begins) if setup else start)
        return needed[0], free
