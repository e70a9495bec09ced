"""The crew rules in CP-SAT: each setup is an interval of its own."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from cpsched.engines.cpsat.solver import require_time
from cpsched.engines.cpsat.times import WALL, Point, Times
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.resources import DAY
from cpsched.engines.run import Budget


class CrewRules:
    def __init__(
        self,
        model: CpModel,
        problem: Problem,
        times: Times,
        latest: Sequence[int],
        budget: Budget | None,
    ) -> None:
        assert problem.crews is not None
        self._model, self._problem, self._crews = model, problem, problem.crews
        self._budget = budget
        self._latest = [max(0, end) for end in latest]
        self.setup_start = [model.new_int_var(0, end, "") for end in self._latest]
        self._end = [model.new_int_var(0, end, "") for end in self._latest]
        longest = int(problem.most_setups.max())
        self._minutes = [model.new_int_var(0, longest, "") for _ in latest]
        self._needed = [model.new_bool_var("") for _ in latest]
        self._in_day: dict[tuple[int, int], tuple[IntVar, IntVar]] = {}
        self._on_clock: dict[tuple[int, int], IntVar] = {}
        for node in range(problem.num_nodes):
            model.add(self._end[node] == self.setup_start[node] + self._minutes[node])
            model.add(self._end[node] <= times.reading(node, Point.START, WALL))

    def limit(self, setups: Sequence[tuple[int, int, IntVar, int]]) -> None:
        """`setups` lists the arcs that need one: the line, the node entered, the literal and the minutes."""
        entering = defaultdict(list)
        for _, node, literal, minutes in setups:
            entering[node].append((literal, minutes))
        for node in range(self._problem.num_nodes):
            arcs = entering[node]
            self._model.add(self._minutes[node] == sum(literal * minutes for literal, minutes in arcs))
            self._model.add(self._needed[node] == sum(literal for literal, _ in arcs))
        self._crews_work_one_setup_at_a_time_in_their_shifts()
        self._setups_lie_in_open_time(setups)
        if self._crews.minutes_per_day is not None:
            self._a_days_setup_work_is_capped(self._crews.minutes_per_day)

    def _crews_work_one_setup_at_a_time_in_their_shifts(self) -> None:
        model, crews = self._model, self._crews
        capacity = self._problem.num_lines + len(crews.busy_until) if crews.copies is None else crews.copies
        parts = zip(self.setup_start, self._minutes, self._end, self._needed, strict=True)
        intervals = [model.new_optional_interval_var(*part, "") for part in parts]
        busy = [model.new_fixed_size_interval_var(0, until, "") for until in crews.busy_until]
        model.add_cumulative(intervals + busy, [1] * len(intervals + busy), capacity)
        if crews.shifts is not None:
            demands = [1] * len(intervals)
            last = max(self._latest, default=0) + 1
            for (_, closes), (opens, _) in pairwise([(0, 0), *crews.shifts, (last, last)]):
                if closes < min(opens, last):
                    intervals.append(model.new_fixed_size_interval_var(closes, opens - closes, ""))
                    demands.append(capacity)
            model.add_cumulative(intervals, demands, capacity)

    def _setups_lie_in_open_time(self, setups: Sequence[tuple[int, int, IntVar, int]]) -> None:
        model, problem = self._model, self._problem
        entering: dict[int, dict[int, list[IntVar]]] = defaultdict(lambda: defaultdict(list))
        for line, node, literal, _ in setups:
            if clock := problem.heads[line].clock:
                entering[clock][node].append(literal)
        for clock, arcs in entering.items():
            require_time(self._budget)
            intervals = []
            for node, literals in arcs.items():
                here = self._on_clock[node, clock] = model.new_bool_var("")
                model.add(here == sum(literals))
                times = self.setup_start[node], self._minutes[node], self._end[node]
                intervals.append(model.new_optional_interval_var(*times, here, ""))
            spans = problem.clocks[clock].closed_spans(0, max(self._latest))
            closed = [model.new_fixed_size_interval_var(start, end - start, "") for start, end in spans]
            demands = [1] * len(intervals) + [problem.num_lines] * len(closed)
            model.add_cumulative(intervals + closed, demands, problem.num_lines)

    def _a_days_setup_work_is_capped(self, cap: int) -> None:
        """Two spans share the least of each one's end less each one's start, if that is above 0."""
        model = self._model
        for day, midnight in enumerate(range(self._crews.midnight, max(self._latest, default=0), DAY)):
            require_time(self._budget)
            shares = []
            for node, (start, end) in enumerate(zip(self.setup_start, self._end, strict=True)):
                if midnight < self._latest[node]:
                    share = model.new_int_var(-self._latest[node] - DAY, DAY, "")
                    model.add_min_equality(
                        share, [self._minutes[node], end - midnight, midnight + DAY - start, DAY]
                    )
                    worked = model.new_int_var(0, cap, "")
                    model.add(worked >= share)
                    shares.append(worked)
                    self._in_day[node, midnight] = share, worked
            model.add(LinearExpr.sum(shares) <= max(0, cap - sum(self._crews.spent[day : day + 1])))

    def hint(self, solution: Solution, values: dict[int, int]) -> None:
        def add(variable: IntVar, value: int) -> None:
            values[variable.index] = value

        for (node, clock), here in self._on_clock.items():
            add(
                here,
                int(solution.setup[node] > 0 and self._problem.heads[solution.line[node]].clock == clock),
            )
        for node, (start, minutes) in enumerate(zip(solution.setup_start, solution.setup, strict=True)):
            add(self.setup_start[node], start)
            add(self._end[node], start + minutes)
            add(self._minutes[node], minutes)
            add(self._needed[node], int(minutes > 0))
        for (node, midnight), (share, worked) in self._in_day.items():
            start, end = solution.setup_start[node], solution.setup_start[node] + solution.setup[node]
            minutes = min(end, midnight + DAY) - max(start, midnight)
            add(share, minutes)
            add(worked, max(0, minutes))
