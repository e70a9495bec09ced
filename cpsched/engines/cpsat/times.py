"""When nodes start and end in CP-SAT, on each clock that the rules need.

Work is timed on its line's own clock, where minutes simply add. Its time on any other clock is a *reading*:
that plus the breaks that it has passed, with a literal for each. Readings are made only when asked for, so
where all lines share a calendar and nothing is late, the model is that of a plant that never closes.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from functools import partial

from ortools.sat.python.cp_model import BoundedLinearExpression, CpModel, IntVar, LinearExpr, LiteralT

from cpsched.engines.cpsat.solver import require_time
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Budget

WALL = 0
"""The clock that is always open."""


class Point(IntEnum):
    START = 0
    END = 1
    SETUP = 2
    """The start of a setup that runs right up to the node."""


class Times:
    """`latest_end` is by node, on the wall clock. A stop is timed on that."""

    def __init__(
        self, model: CpModel, problem: Problem, latest_end: Sequence[int], budget: Budget | None
    ) -> None:
        self._model, self._problem, self._latest_end, self._budget = model, problem, latest_end, budget
        self._own_clocks: dict[int, list[int]] = defaultdict(list)
        self._present: dict[tuple[int, int], IntVar] = {}
        self._times: dict[tuple[int, int, Point], IntVar] = {}
        self._ranges: dict[int, tuple[int, int]] = {}
        self._setups: dict[tuple[int, int], list[tuple[IntVar, int]]] = defaultdict(list)
        self._passed: dict[tuple[int, int], IntVar] = {}
        self._derived: list[tuple[IntVar, Callable[[dict[int, int]], int]]] = []

    def add(self, node: int, clock: int) -> tuple[IntVar, IntVar]:
        """The node's start and end, if it is timed on this clock."""
        time = self._problem.clocks[clock]
        earliest = time.worked_by(self._problem.nodes[node].earliest)
        window = earliest, max(earliest, time.worked_by(self._latest_end[node]))
        self._own_clocks[node].append(clock)
        for point in Point.START, Point.END:
            name = f"{point.name.lower()}_{node}" + (f"_clock_{clock}" if clock else "")
            self._times[node, clock, point] = self._new(*window, name)
        return self._times[node, clock, Point.START], self._times[node, clock, Point.END]

    def only_if(self, job: int, clock: int, lines: Sequence[IntVar]) -> None:
        """A job that has several clocks is timed on this one if it is on one of these lines."""
        present = self._present[job, clock] = self._model.new_bool_var("")
        self._model.add(present == sum(lines))
        self._derived.append((present, lambda values: sum(values[on.index] for on in lines)))

    def note_setup(self, node: int, clock: int, arc: IntVar, minutes: int) -> None:
        self._setups[node, clock].append((arc, minutes))

    def of(self, node: int, point: Point, clock: int) -> IntVar:
        """On a clock of the node's own, that is its time if it runs there. On any other, it is its time."""
        if (node, clock, point) not in self._times:
            if clock in self._own_clocks[node]:
                self._times[node, clock, point] = self._setup_start(node, clock)
            elif self._problem.nodes[node].is_work:
                self._times[node, clock, point] = self._read(node, point, clock)
            else:
                self._times[node, clock, point] = self._open_by(self._times[node, WALL, point], clock)
        return self._times[node, clock, point]

    def reading(self, node: int, point: Point, clock: int) -> IntVar:
        """Its time wherever it runs, on a clock that is open whenever it works."""
        own = self._own_clocks[node]
        if len(own) == 1 or clock not in own:
            return self.of(node, point, clock)
        if (node, ~clock, point) not in self._times:
            self._times[node, ~clock, point] = self._read(node, point, clock)
        return self._times[node, ~clock, point]

    def require_end_by(self, job: int, minute: int, condition: LiteralT) -> None:
        for clock in self._own_clocks[job]:
            last = self._problem.clocks[clock].worked_by(minute)
            self._require(self.of(job, Point.END, clock) <= last, job, clock, [condition])

    def require_start_by(self, job: int, minute: int, condition: LiteralT) -> None:
        for clock in self._own_clocks[job]:
            last = self._problem.clocks[clock].worked_by(minute + 1) - 1
            self._require(self.of(job, Point.START, clock) <= last, job, clock, [condition])

    def hint(self, solution: Solution, values: dict[int, int]) -> None:
        """`values` has those of the lines and the arcs, by index, and gains those of every time."""
        for node, clocks in self._own_clocks.items():
            for clock in clocks:
                time = self._problem.clocks[clock]
                is_here = len(clocks) == 1 or clock == self._problem.heads[solution.line[node]].clock
                for point, minute in (Point.START, solution.start[node]), (Point.END, solution.end[node]):
                    index = self._times[node, clock, point].index
                    values[index] = time.worked_by(minute) if is_here else self._ranges[index][0]
        for variable, value in self._derived:
            values[variable.index] = value(values)

    def _new(self, least: int, most: int, name: str = "") -> IntVar:
        variable = self._model.new_int_var(least, most, name)
        self._ranges[variable.index] = least, most
        return variable

    def _require(
        self, rule: BoundedLinearExpression | bool, node: int, clock: int, conditions: Iterable[LiteralT] = ()
    ) -> None:
        present = self._present.get((node, clock))
        self._model.add(rule).only_enforce_if([*conditions, *([] if present is None else [present])])

    def _setup_start(self, node: int, clock: int) -> IntVar:
        start, arcs = self._times[node, clock, Point.START], self._setups[node, clock]
        begins = self._new(0, self._ranges[start.index][1])
        self._model.add(begins == start - sum(minutes * arc for arc, minutes in arcs))
        self._derived.append(
            (begins, lambda values: values[start.index] - sum(m * values[arc.index] for arc, m in arcs))
        )
        return begins

    def _read(self, node: int, point: Point, target: int) -> IntVar:
        own = {clock: self.of(node, point, clock) for clock in self._own_clocks[node]}
        convert = {clock: partial(self._converted, clock, target, point) for clock in own}
        limits = [convert[clock](limit) for clock, time in own.items() for limit in self._ranges[time.index]]
        reading = self._new(min(limits), max(limits))
        for clock, time in own.items():
            self._require(reading == self._with_breaks(time, clock, point, convert[clock]), node, clock)

        def value(values: dict[int, int]) -> int:
            clock = next(c for c in own if len(own) == 1 or values[self._present[node, c].index])
            return convert[clock](values[own[clock].index])

        self._derived.append((reading, value))
        return reading

    def _converted(self, clock: int, target: int, point: Point, worked: int) -> int:
        time = self._problem.clocks[clock]
        return self._problem.clocks[target].worked_by(
            (time.end_of if point == Point.END else time.start_of)(worked)
        )

    def _with_breaks(
        self, variable: IntVar, clock: int, point: Point, convert: Callable[[int], int]
    ) -> LinearExpr:
        time, (least, most) = self._problem.clocks[clock], self._ranges[variable.index]
        literals, breaks = [], []
        for opens, _ in time.open_spans(time.start_of(least), time.start_of(most) + 1):
            require_time(self._budget)
            after = time.worked_by(opens) + (point == Point.END)
            if least < after <= most and (minutes := convert(after) - convert(after - 1) - 1):
                literals.append(self._at_least(variable, after))
                breaks.append(minutes)
        return variable + (convert(least) - least) + LinearExpr.weighted_sum(literals, breaks)

    def _at_least(self, variable: IntVar, least: int) -> IntVar:
        if (variable.index, least) not in self._passed:
            passed = self._passed[variable.index, least] = self._model.new_bool_var("")
            self._model.add(variable >= least).only_enforce_if(passed)
            self._model.add(variable < least).only_enforce_if(~passed)
            self._derived.append((passed, lambda values: int(values[variable.index] >= least)))
        return self._passed[variable.index, least]

    def _open_by(self, wall: IntVar, clock: int) -> IntVar:
        """A time of a stop, which may lie within a break, less the part of each break that has gone by."""
        time, (least, most) = self._problem.clocks[clock], self._ranges[wall.index]
        gone: list[LinearExpr] = []
        for closes, opens in time.closed_spans(least, most):
            require_time(self._budget)
            gone.append(self._at_most(wall, opens) - self._at_most(wall, closes))
        reading = self._new(time.worked_by(least), time.worked_by(most))
        self._model.add(reading == wall + (time.worked_by(least) - least) - sum(gone))
        self._derived.append((reading, lambda values: time.worked_by(values[wall.index])))
        return reading

    def _at_most(self, variable: IntVar, most: int) -> IntVar:
        capped = self._new(self._ranges[variable.index][0], most)
        self._model.add_min_equality(capped, [variable, most])
        self._derived.append((capped, lambda values: min(values[variable.index], most)))
        return capped
