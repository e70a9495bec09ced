"""Stops that may meet closed time. How many open minutes such a stop takes depends on when it starts."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from cpsched.engines.hours import worked_by_each
from cpsched.engines.linear import Linear, Term
from cpsched.engines.milp.open_clock import open_by, plant_clock_of, shared_time
from cpsched.engines.problem import Ints, Problem, Solution


@dataclass(frozen=True)
class Knots:
    """Starts on the `wall` clock, across a stop's window. Between two of them, the rest is linear.

    `start` and `end` are in open minutes, and `counted` is the end on the plant clock.
    """

    wall: Ints
    start: Ints
    end: Ints
    counted: Ints


def stops_at_breaks(problem: Problem) -> dict[int, Knots]:
    """By node. Any other stop lies in one open span wherever it starts, and is timed like a job."""
    time, found = shared_time(problem), {}
    for node, stop in enumerate(problem.fixtures, problem.num_jobs):
        if problem.nodes[node].is_work or not time.closed_spans(stop.earliest, stop.latest + stop.length):
            continue
        first, plant = max(stop.earliest, problem.heads[stop.line].free_at), plant_clock_of(problem, node)
        edges = {
            edge - lead
            for clock, lead in ((time, 0), (time, stop.length), (plant, stop.length))
            for span in clock.closed_spans(first + lead, stop.latest + lead)
            for edge in span
        }
        wall = np.array([first, *sorted(edges - {first, stop.latest}), stop.latest], np.int64)
        ends = wall + stop.length
        found[node] = Knots(wall, open_by(problem, wall), open_by(problem, ends), worked_by_each(plant, ends))
    return found


class StopsAtBreaks:
    """R(j) is a stop's start on the wall clock. Z(j, k): it is in piece k of its window, D(j, k) into it."""

    def __init__(self, linear: Linear, problem: Problem, knots: dict[int, Knots]) -> None:
        self._linear, self._problem, self._knots = linear, problem, knots
        self._pieces: dict[int, tuple[Ints, Ints]] = {}
        self._wall: dict[int, Ints] = {}
        for node, own in knots.items():
            widths = np.diff(own.wall)
            every = np.ones(len(widths), bool)
            self._wall[node] = linear.continuous(f"R_{node}", True, own.wall[0], own.wall[-1])
            chosen, into = linear.whole(f"Z_{node}", every), linear.continuous(f"D_{node}", every, 0, widths)
            self._pieces[node] = chosen, into
            linear.row("one_piece", [(1, chosen)], 1, 1)
            linear.rows("within_piece", [(1, into), (-widths, chosen)], upper=0)

    def tie_to(self, start: Ints, end: Ints, arc: Ints) -> None:
        """The columns of the starts and ends in open minutes, and of the arcs."""
        for node, knots in self._knots.items():
            readings = (
                ("stop_on_wall", self._wall[node], knots.wall),
                ("stop_start", start[node], knots.start),
                ("stop_end", end[node], knots.end),
            )
            for name, column, values in readings:
                self._linear.row(name, [(-1, column), *self._along(node, values)], 0, 0)
        # Within a break, open minutes do not keep two stops apart.
        for before, after in permutations(self._knots, 2):
            stop = self._problem.fixture(before)
            big_m = int(self._knots[before].wall[-1] + stop.length - self._knots[after].wall[0])
            if stop.line == self._problem.fixture(after).line and big_m > 0:
                terms: list[Term] = [(1, self._wall[after]), (-1, self._wall[before])]
                self._linear.row("stop_order", [*terms, (-big_m, arc[before, after])], stop.length - big_m)

    def counted_ends(self) -> list[Term]:
        """Their part of the objective."""
        return [
            term
            for node, knots in self._knots.items()
            for term in self._along(node, self._problem.nodes[node].weight * knots.counted)
        ]

    def hint(self, solution: Solution) -> list[Term]:
        settings: list[Term] = []
        for node, (chosen, into) in self._pieces.items():
            start, wall = solution.start[node], self._knots[node].wall
            piece = int(np.searchsorted(wall[1:-1], start))
            settings += [(start, self._wall[node]), (1, chosen[piece]), (start - wall[piece], into[piece])]
        return settings

    def _along(self, node: int, values: Ints) -> list[Term]:
        """What has these values at the knots."""
        (chosen, into), widths = self._pieces[node], np.diff(self._knots[node].wall)
        return [(values[:-1], chosen), (np.diff(values) // widths.clip(min=1), into)]
