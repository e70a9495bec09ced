"""Moulds in CP-SAT: each node that has one holds it for an interval, and a run's intervals leave no gap."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar

from cpsched.engines.cpsat.times import WALL, Point, Times
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.resources import NO_MOULD


class MouldRules:
    """Holds are on the clock that all lines share, unless crews or repairs bring in the wall clock."""

    def __init__(self, model: CpModel, problem: Problem, times: Times, latest: Sequence[int]) -> None:
        assert problem.moulds is not None
        self._model, self._problem, self._times, self._moulds = model, problem, times, problem.moulds
        clocks = {head.clock for head in problem.heads}
        self._clock = (
            clocks.pop() if len(clocks) == 1 and not problem.crews and not self._moulds.repairs else WALL
        )
        self._time = problem.clocks[self._clock]
        self._from: dict[int, IntVar] = {}
        self._minutes: dict[int, IntVar] = {}
        holds: dict[int, list[IntervalVar]] = defaultdict(list)
        for node, state in enumerate(problem.node_state.tolist()):
            if (mould := self._moulds.of_state[state]) != NO_MOULD:
                last = max(0, self._time.worked_by(latest[node]))
                self._from[node] = model.new_int_var(0, last, f"held_from_{node}")
                self._minutes[node] = model.new_int_var(min(1, last), last, "")
                end = times.reading(node, Point.END, self._clock)
                holds[mould].append(model.new_interval_var(self._from[node], self._minutes[node], end, ""))
        for *span, mould in self._moulds.fixed_holds(problem):
            first, last = map(self._time.worked_by, span)
            holds[mould].append(model.new_fixed_size_interval_var(first, last - first, ""))
        for mould, intervals in holds.items():
            if (copies := self._moulds.copies[mould]) == 1:
                model.add_no_overlap(intervals)
            else:
                model.add_cumulative(intervals, [1] * len(intervals), copies)

    def hold(self, line: int, before: int | None, node: int, arc: IntVar, crew_start: IntVar | None) -> None:
        """If the node follows that one, or the head. `crew_start` is that of its setup, if it has a crew."""
        if node not in self._from:
            return
        problem, head = self._problem, self._problem.heads[line]
        begins: IntVar | int
        if self._moulds.mounts(
            head.state if before is None else problem.nodes[before].state, problem.nodes[node].state
        ):
            point = Point.START if problem.crews else Point.SETUP
            begins = self._times.reading(node, point, self._clock) if crew_start is None else crew_start
        elif before is None:
            begins = self._time.worked_by(head.free_at)
        else:
            begins = self._times.reading(before, Point.END, self._clock)
        self._model.add(self._from[node] <= begins).only_enforce_if(arc)

    def first_minutes(self, value: Callable[[IntVar], int]) -> dict[int, int]:
        """On the wall clock, when each node that has a mould may take it."""
        return {node: self._time.start_of(value(start)) for node, start in self._from.items()}

    def hint(self, solution: Solution, values: dict[int, int]) -> None:
        for head, nodes in zip(self._problem.heads, solution.sequences, strict=True):
            free, state = head.free_at, head.state
            for node in nodes:
                if node in self._from:
                    mounts = self._moulds.mounts(state, self._problem.nodes[node].state)
                    begins = self._time.worked_by(solution.setup_start[node] if mounts else free)
                    values[self._from[node].index] = begins
                    values[self._minutes[node].index] = self._time.worked_by(solution.end[node]) - begins
                free, state = solution.end[node], self._problem.nodes[node].state
