"""Step 2 as a CP-SAT model: variables first, then one method per rule."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpsched.engines.bound.floor import makespan_floor
from cpsched.engines.cpsat.crews import CrewRules
from cpsched.engines.cpsat.moulds import MouldRules
from cpsched.engines.cpsat.solver import require_time, set_hint
from cpsched.engines.cpsat.times import WALL, Point, Times
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Budget
from cpsched.engines.scope import DEPOT, Scope
from cpsched.engines.step import is_moved
from cpsched.engines.timing import latest_ends, timed_in_order

_SMALL_JOBS, _SMALL_ARCS = 35, 6000


def is_small(problem: Problem) -> bool:
    """Whether the whole model has a chance of a proof."""
    return problem.num_jobs <= _SMALL_JOBS and count_arcs(problem) <= _SMALL_ARCS


def count_arcs(problem: Problem) -> int:
    return sum((len(problem.nodes_on(line)) + 1) ** 2 for line in range(problem.num_lines))


class SequenceModel:
    """Every rule of a problem, with its `lateness` and `objective` as expressions and nothing minimised.

    Each job ends in time for the scope's lateness, and for the objective of its start if that `is_to_beat`.
    """

    def __init__(self, scope: Scope, is_to_beat: bool = False, budget: Budget | None = None) -> None:
        self.problem = problem = scope.problem
        self.model = cp_model.CpModel()
        self._scope, self._budget = scope, budget
        most = scope.start.objective if is_to_beat and scope.start else None
        self.latest = latest_ends(problem, scope.lateness, most)
        self._latest_end = self.latest.tolist()
        self._latest_end += [problem.ends_of(fixture)[1] for fixture in problem.fixtures]
        self.times = Times(self.model, problem, self._latest_end, budget)
        self.on: dict[tuple[int, int], IntVar] = {}
        self.arcs: dict[tuple[int, int, int], IntVar] = {}
        self._size: dict[tuple[int, int], IntVar] = {}
        self._late: dict[int, IntVar] = {}
        self._moved: dict[int, IntVar] = {}
        self._intervals: dict[int, list[cp_model.IntervalVar]] = defaultdict(list)
        self.setups: list[tuple[int, int, IntVar, int]] = []

        self._each_job_runs_unbroken_on_one_line()
        self._fixtures_start_in_their_windows()
        self._crews = (
            CrewRules(self.model, problem, self.times, self._latest_end, budget) if problem.crews else None
        )
        for line in range(problem.num_lines):
            self.model.add_no_overlap(self._intervals[line])
            self._setups_depend_on_the_node_before(line)
        self._held_nodes_stay_in_order()
        if self._crews:
            self._crews.limit(self.setups)
        self._moulds = self._runs_hold_their_moulds() if problem.moulds else None
        if problem.last_days:
            self._jobs_end_before_their_lines_close(problem.last_days.closes)
        self.lateness = self._lateness()
        lines = problem.node_length.argmax(axis=1).tolist()  # All that may take a node have one plant clock.
        clocks = enumerate(problem.heads[line].plant_clock for line in lines)
        self.counted_ends = [self.times.reading(node, Point.END, clock) for node, clock in clocks]
        self._last_end: IntVar | None = None
        self.objective = self._makespan() if problem.objective_is_makespan else self._objective()

    def _each_job_runs_unbroken_on_one_line(self) -> None:
        for job, row in enumerate(self.problem.duration):
            lines = np.flatnonzero(row).tolist()
            by_clock = defaultdict(list)
            for line in lines:
                by_clock[self.problem.heads[line].clock].append(line)
            sizes = {
                clock: self._add_job(job, clock, own, len(by_clock) > 1) for clock, own in by_clock.items()
            }
            self.model.add_exactly_one(self.on[job, line] for line in lines)
            for clock, own in by_clock.items():
                choices = [self.on[job, line] for line in own]
                self.model.add(sizes[clock] == LinearExpr.weighted_sum(choices, row[own].tolist()))
                if len(by_clock) > 1:
                    self.times.only_if(job, clock, choices)

    def _add_job(self, job: int, clock: int, lines: list[int], may_be_elsewhere: bool) -> IntVar:
        """On the lines that have this clock. Returns its size there."""
        model, sizes = self.model, self.problem.duration[job, lines].tolist()
        start, end = self.times.add(job, clock)
        domain = cp_model.Domain.from_values(sizes + [0] * may_be_elsewhere)
        size = self._size[job, clock] = model.new_int_var_from_domain(domain, f"size_{job}")
        model.new_interval_var(start, size, end, f"job_{job}")
        for line, minutes in zip(lines, sizes, strict=True):
            on = self.on[job, line] = model.new_bool_var(f"on_{job}_{line}")
            self._intervals[line].append(model.new_optional_fixed_size_interval_var(start, minutes, on, ""))
        return size

    def _fixtures_start_in_their_windows(self) -> None:
        problem = self.problem
        for node, fixture in enumerate(problem.fixtures, problem.num_jobs):
            clock = problem.heads[fixture.line].clock
            start, end = self.times.add(node, clock if problem.nodes[node].is_work else WALL)
            interval = self.model.new_interval_var(start, fixture.length, end, f"fixture_{node}")
            if clock and not problem.nodes[node].is_work:
                if problem.clocks[clock].closed_spans(fixture.earliest, fixture.latest + fixture.length):
                    continue  # Its open minutes vary, and the arcs alone keep jobs off it.
                start = self.times.of(node, Point.START, clock)
                interval = self.model.new_fixed_size_interval_var(start, fixture.length, "")
            self._intervals[fixture.line].append(interval)

    def _setups_depend_on_the_node_before(self, line: int) -> None:
        problem, model = self.problem, self.model
        jobs = np.flatnonzero(problem.duration[:, line]).tolist()
        nodes = [*jobs, *problem.line_fixtures[line]]
        if not nodes:
            return
        place = {node: number for number, node in enumerate([DEPOT, *nodes])}
        circuit = [(place[job], place[job], ~self.on[job, line]) for job in jobs]
        for before, node, setup in self._possible_arcs(line, nodes):
            literal = self.arcs[line, before, node] = model.new_bool_var("")
            circuit.append((place[before], place[node], literal))
            if node != DEPOT:
                self._keep_apart(line, before, node, setup, literal)
            if setup:
                self.setups.append((line, node, literal, setup))
        if not problem.line_fixtures[line]:
            for job in jobs:  # Or the jobs could form a circuit of their own.
                model.add_implication(self.on[job, line], ~self.arcs[line, DEPOT, DEPOT])
        model.add_circuit(circuit)

    def _keep_apart(self, line: int, before: int, node: int, setup: int, arc: IntVar) -> None:
        """With crews a setup has a start of its own; without, it ends as the node starts."""
        problem, head, times = self.problem, self.problem.heads[line], self.times
        is_work, follows_work = problem.nodes[node].is_work, before != DEPOT and problem.nodes[before].is_work
        # With no work on either side, nothing keeps the two in order within closed time.
        clock = head.clock if not self._crews and (is_work or follows_work or setup) else WALL
        time_of = times.reading if self._crews else times.of
        worked_by = problem.clocks[clock].worked_by
        begins = self._crews.setup_start[node] if self._crews else time_of(node, Point.START, clock) - setup
        free = worked_by(head.free_at) if before == DEPOT else time_of(before, Point.END, clock)
        self.model.add(begins >= free).only_enforce_if(arc)
        if is_work and head.opens > head.free_at and not follows_work:
            self.model.add(begins >= worked_by(head.opens)).only_enforce_if(arc)

    def _possible_arcs(self, line: int, nodes: list[int]) -> Iterator[tuple[int, int, int]]:
        """Times are on the line's clock."""
        problem, head = self.problem, self.problem.heads[line]
        worked_by, state = problem.open_time(line).worked_by, problem.node_state.tolist()
        first_end, last_start = {DEPOT: worked_by(head.free_at)}, {}
        for node in nodes:
            minutes, start = problem.length(node, line), max(head.free_at, problem.nodes[node].earliest)
            if problem.nodes[node].is_work:
                first_end[node] = worked_by(start) + minutes
                last_start[node] = worked_by(self._latest_end[node]) - minutes
            else:
                first_end[node], last_start[node] = (
                    worked_by(start + minutes),
                    worked_by(problem.nodes[node].latest),
                )
        allowed, among = self._scope.arcs(line, nodes), np.array(nodes)
        if not problem.line_fixtures[line]:
            yield DEPOT, DEPOT, 0
        for place, before in enumerate([DEPOT, *nodes], -1):
            require_time(self._budget)
            if allowed[place, -1]:
                yield before, DEPOT, 0
            for node in among[allowed[place, :-1]].tolist():
                setup = problem.setup(line, head.state if before == DEPOT else state[before], state[node])
                if first_end[before] + setup <= last_start[node]:
                    yield before, node, setup

    def _held_nodes_stay_in_order(self) -> None:
        for line, before, after in self._scope.in_order:
            clock = self.problem.heads[line].clock
            self.model.add(
                self.times.of(before, Point.END, clock) <= self.times.of(after, Point.START, clock)
            )

    def _runs_hold_their_moulds(self) -> MouldRules:
        rules = MouldRules(self.model, self.problem, self.times, self._latest_end)
        for line, node, arc, minutes in self.setups:
            self.times.note_setup(node, self.problem.heads[line].clock, arc, minutes)
        with_setups = {literal.index for _, _, literal, _ in self.setups}
        for (line, before, node), arc in self.arcs.items():
            require_time(self._budget)
            crew_start = self._crews.setup_start[node] if self._crews and arc.index in with_setups else None
            rules.hold(line, None if before == DEPOT else before, node, arc, crew_start)
        return rules

    def _jobs_end_before_their_lines_close(self, closes: Sequence[int]) -> None:
        for (job, line), literal in self.on.items():
            if closes[line] < self._latest_end[job]:
                self.times.require_end_by(job, closes[line], literal)

    def _lateness(self) -> LinearExpr:
        problem = self.problem
        for job, due in enumerate(problem.due.tolist()):
            if problem.weight[job] and due < self._latest_end[job]:
                self._late[job] = self.model.new_int_var(0, self._latest_end[job] - due, f"late_{job}")
                self.model.add(self._late[job] >= self.times.reading(job, Point.END, WALL) - due)
        weights = problem.weight[list(self._late)].tolist()
        return LinearExpr.weighted_sum(list(self._late.values()), weights) + problem.fixed_lateness

    def _objective(self) -> LinearExpr:
        problem = self.problem
        for job in np.flatnonzero(problem.home_line >= 0).tolist():
            moved = self._moved[job] = self.model.new_bool_var(f"moved_{job}")
            at_home = self.on.get((job, int(problem.home_line[job])))
            self.model.add_bool_or([moved] if at_home is None else [moved, at_home])
            self.times.require_start_by(job, int(problem.home_start[job]), ~moved)
        terms = [*self.counted_ends, *self._moved.values(), *(literal for _, _, literal, _ in self.setups)]
        prices = [*(node.weight for node in problem.nodes), *[problem.move_price] * len(self._moved)]
        prices += [problem.setup_price(line) * minutes for line, _, _, minutes in self.setups]
        return LinearExpr.weighted_sum(terms, prices) + problem.fixed_objective

    def _makespan(self) -> IntVar:
        """Each line's load says nothing new, but gives the bound."""
        problem, least = self.problem, makespan_floor(self._scope.whole)
        work = [node for node, own in enumerate(problem.nodes) if own.is_work]
        most = max([least, *(self._latest_end[node] for node in work)])
        end = self._last_end = self.model.new_int_var(least, most, "makespan")
        for node in work:
            self.model.add(end >= self.times.reading(node, Point.END, WALL))
        loads: dict[int, list[LinearExpr]] = defaultdict(list)
        for (job, line), on in self.on.items():
            loads[line].append(problem.length(job, line) * on)
        for line, node, arc, minutes in self.setups:
            loads[line] += [minutes * arc] * (node < problem.num_jobs)
        for line, load in loads.items():  # A line with no job may well be at work after the makespan.
            self.model.add(end >= min(least, problem.heads[line].free_at) + LinearExpr.sum(load))
        return end

    def hint(self, solution: Solution) -> None:
        """A value for every variable, so that the solver starts from the solution instead of repairing it."""
        set_hint(self.model, self.values_in(solution))

    def values_in(self, solution: Solution) -> dict[int, int]:
        """By the variable's index."""
        problem, values = self.problem, {}
        if self._last_end is not None:
            values[self._last_end.index] = solution.makespan
        for job, line in enumerate(solution.line[: problem.num_jobs]):
            if job in self._late:
                values[self._late[job].index] = max(0, solution.end[job] - problem.nodes[job].due)
            if job in self._moved:
                values[self._moved[job].index] = int(is_moved(problem.nodes[job], line, solution.start[job]))
        for (job, clock), size in self._size.items():
            line = solution.line[job]
            values[size.index] = problem.length(job, line) if problem.heads[line].clock == clock else 0
        for (job, line), literal in self.on.items():
            values[literal.index] = int(solution.line[job] == line)
        taken = {
            (line, *pair)
            for line, nodes in enumerate(solution.sequences)
            for pair in pairwise([DEPOT, *nodes, DEPOT])
        }
        for arc, literal in self.arcs.items():
            values[literal.index] = int(arc in taken)
        for rules in self.times, self._crews, self._moulds:
            if rules is not None:
                rules.hint(solution, values)
        return values

    def solution(self, values: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> Solution:
        problem, value = self.problem, values.value
        # `on` goes job by job, and each job is on one line.
        line_of = [line for (_, line), literal in self.on.items() if values.boolean_value(literal)]
        line_of += [fixture.line for fixture in problem.fixtures]
        starts = []
        for node, line in enumerate(line_of):
            clock = problem.heads[line].clock if problem.nodes[node].is_work else WALL
            starts.append(problem.clocks[clock].start_of(value(self.times.of(node, Point.START, clock))))
        # A setup waits for the later of its crew and its mould.
        waits = list(map(value, self._crews.setup_start)) if self._crews else [0] * problem.num_nodes
        for node, minute in self._moulds.first_minutes(value).items() if self._moulds else ():
            waits[node] = max(waits[node], minute)
        solution = timed_in_order(problem, line_of, starts, waits)
        assert solution is not None
        return solution
