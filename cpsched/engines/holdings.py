"""Books crews and moulds for sequences, run by run."""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import groupby

from cpsched.engines.problem import Problem, Solution
from cpsched.engines.resources import NO_MOULD, Bookings
from cpsched.engines.run import Budget
from cpsched.engines.step import ready_at, step
from cpsched.engines.timing import timed

_SECONDS_A_NODE = 2e-5


def fitted(problem: Problem, solution: Solution, budget: Budget) -> Solution | None:
    """With resources handed to whichever line is free first. None if that leaves a rule broken.

    A job that would then keep a fixture from its window goes behind it.
    """
    if problem.fits_resources(solution):
        return solution
    sequences = [list(nodes) for nodes in solution.sequences]
    while (holdings := _in_turn(problem, sequences)) is None:
        budget.spend(_SECONDS_A_NODE * problem.num_nodes)
        if budget.over():
            return None
    found = timed(problem, sequences, holdings.setup_starts)
    return found.credited_like(solution) if found and problem.fits_resources(found) else None


def _in_turn(problem: Problem, sequences: list[list[int]]) -> "Holdings | None":
    """None if it has moved a job, and must begin again. Booking stops at a run that cannot be fitted."""
    holdings, queue = Holdings(problem), []
    for line, (head, nodes) in enumerate(zip(problem.heads, sequences, strict=True)):
        if nodes:  # A run that carries its line's mould on cannot wait, so it goes first.
            mounted, needed = problem.mould_of[[head.state, problem.node_state[nodes[0]]]]
            carries_on = mounted == needed != NO_MOULD
            queue.append((not carries_on, head.free_at, line, 0, head.state))
    heapify(queue)
    while queue:
        _, free, line, first, state = heappop(queue)
        nodes, last = sequences[line], first
        moulds = problem.mould_of[problem.node_state[nodes]].tolist()
        while last + 1 < len(nodes) and moulds[last + 1] == moulds[first] != NO_MOULD:
            last += 1
        if (end := holdings.book_run(line, nodes[first : last + 1], moulds[first], free, state)) is None:
            break
        node = nodes[last]
        is_overdue = node >= problem.num_jobs and end > problem.ends_of(problem.fixture(node))[1]
        if is_overdue and (jobs := [place for place in range(last) if nodes[place] < problem.num_jobs]):
            nodes.insert(last, nodes.pop(jobs[-1]))
            return None
        if last + 1 < len(nodes):
            heappush(queue, (True, end, line, last + 1, problem.nodes[node].state))
    return holdings


class Holdings:
    """The crews and the moulds that a solution's lines hold; without one, none yet."""

    def __init__(self, problem: Problem, solution: Solution | None = None) -> None:
        self._problem, self._solution = problem, solution
        self.setup_starts = list(solution.setup_start) if solution else [0] * problem.num_nodes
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
            if (run_end := self.book_run(line, run, mould, free, state)) is None:
                return False
            free, state = run_end, problem.nodes[run[-1]].state
        return True

    def _held_by(self, line: int) -> Iterator[tuple[Bookings, int, int]]:
        problem, solution = self._problem, self._solution
        if solution is None:
            return
        for node in solution.sequences[line]:
            if self._crews and solution.setup[node]:
                yield (
                    self._crews,
                    solution.setup_start[node],
                    solution.setup_start[node] + solution.setup[node],
                )
        for start, end, mould in problem.moulds.holds(problem, solution, line) if problem.moulds else ():
            yield self._moulds[mould], start, end

    def book_run(self, line: int, run: Sequence[int], mould: int, free: int, state: int) -> int | None:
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
