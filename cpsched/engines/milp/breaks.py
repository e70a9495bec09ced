"""From an end in open minutes to its lateness on the wall clock, and to its reading on the plant clock."""

from dataclasses import dataclass

import numpy as np

from cpsched.engines.hours import worked_by_each
from cpsched.engines.linear import ABSENT, Linear, Term
from cpsched.engines.milp.open_clock import open_by, plant_clock_of, shared_time, wall_ends
from cpsched.engines.milp.time_bounds import TimeBounds
from cpsched.engines.problem import Ints, Problem


@dataclass(frozen=True)
class Crossing:
    """The breaks that a node may end before or after, where that matters. Each comes `after` open minutes.

    Ending after one adds `late` minutes past the due date, and `counted` minutes of the plant clock.
    """

    after: Ints
    late: Ints
    counted: Ints


def crossings(problem: Problem, times: TimeBounds) -> dict[int, Crossing]:
    """By node. There are none where no job may be late and the plant clock is the lines' own."""
    time, found = shared_time(problem), {}
    if time.is_always:
        return {}
    first_end, last_end = wall_ends(problem, times.first_end), wall_ends(problem, times.last_end)
    spans = np.array(time.closed_spans(0, int(last_end.max(initial=0))), np.int64).reshape(-1, 2)
    for number, node in enumerate(problem.nodes):
        if not node.weight or number in times.stops:
            continue
        own = spans[slice(*np.searchsorted(spans[:, 0], [first_end[number], last_end[number]]))]
        late = np.diff(own.clip(min=node.due)).ravel()
        counted = np.diff(worked_by_each(plant_clock_of(problem, number), own)).ravel()
        if (matters := late + counted > 0).any():
            found[number] = Crossing(open_by(problem, own[matters, 0]), late[matters], counted[matters])
    return found


class Breaks:
    """B(j, b): node j ends after the b-th of its breaks. The ones before its earliest end are constants."""

    def __init__(self, linear: Linear, problem: Problem, times: TimeBounds, end: Ints) -> None:
        self._problem, self._times, self._crossings = problem, times, crossings(problem, times)
        most = max((len(crossing.after) for crossing in self._crossings.values()), default=0)
        exists = np.zeros((problem.num_nodes, most), bool)
        self._after, self._late, self._counted, room = (np.zeros(exists.shape, np.int64) for _ in range(4))
        for node, crossing in self._crossings.items():
            own = node, slice(len(crossing.after))
            exists[own], room[own] = True, np.diff(crossing.after, append=times.last_end[node])
            self._after[own], self._late[own] = crossing.after, crossing.late
            self._counted[own] = crossing.counted
        self._passed = passed = linear.whole("B", exists)
        if nodes := list(self._crossings):
            terms: list[Term] = [(1, end[nodes]), (-room[nodes], passed[nodes])]
            linear.rows("past_breaks", terms, upper=self._after[nodes, 0])
            later = passed[:, 1:] != ABSENT
            linear.rows("breaks_in_turn", [(1, passed[:, 1:][later]), (-1, passed[:, :-1][later])], upper=0)

    def overdue(self, jobs: Ints) -> tuple[Term, Ints]:
        """A job is late by its end in open minutes, plus this term, less this constant."""
        problem, first_end, due = self._problem, self._times.first_end[jobs], self._problem.due[jobs]
        late_anyway = wall_ends(problem, first_end) - due
        allowed = np.where(late_anyway > 0, first_end - late_anyway, open_by(problem, due))
        return (self._late[jobs], self._passed[jobs]), allowed

    def counted(self, weights: Ints) -> tuple[Term, int]:
        """What the plant clock adds to the weighted ends in open minutes: a term, and a constant."""
        problem, first_end = self._problem, self._times.first_end
        ends = zip(wall_ends(problem, first_end).tolist(), first_end.tolist(), strict=True)
        ahead = [plant_clock_of(problem, node).worked_by(wall) - own for node, (wall, own) in enumerate(ends)]
        return (weights[:, None] * self._counted, self._passed), int(weights @ np.array(ahead, np.int64))

    def hint(self, ends: Ints) -> Term:
        return ends[:, None] > self._after, self._passed
