"""Step 2 as a CP-SAT model: variables first, then one method per rule."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from cpsched.engines.cpsat.crews import CrewRules
from cpsched.engines.cpsat.solver import require_time
from cpsched.engines.problem import Ints, Problem, Solution
from cpsched.engines.run import Budget
from cpsched.engines.step import is_moved
from cpsched.engines.timing import latest_ends, timed_in_order

DEPOT = -1
"""Where a line's circuit starts and ends."""


def count_arcs(problem: Problem) -> int:
    return sum((len(problem.nodes_on(line)) + 1) ** 2 for line in range(problem.num_lines))


class SequenceModel:
    """Every rule of a problem, with its `lateness` and `objective` as expressions and nothing minimised.

    `latest` bounds each job's end, which prunes arcs. `follows` holds some nodes behind given ones.
    """

    def __init__(
        self,
        problem: Problem,
        latest: Ints | None = None,
        follows: Mapping[int, int] | None = None,
        budget: Budget | None = None,
    ) -> None:
        self.problem = problem
        self.model = cp_model.CpModel()
        self._follows = follows or {}
        self._budget = budget
        self._latest_end = (latest_ends(problem) if latest is None else latest).tolist()
        self._latest_end += [fixture.latest + fixture.length for fixture in problem.fixtures]
        self._earliest = [node.earliest for node in problem.nodes]
        self.start: list[IntVar] = []
        self.end: list[IntVar] = []
        self.on: dict[tuple[int, int], IntVar] = {}
        self.arcs: dict[tuple[int, int, int], IntVar] = {}
        self._size: list[IntVar] = []
        self._late: dict[int, IntVar] = {}
        self._moved: dict[int, IntVar] = {}
        self._intervals: dict[int, list[cp_model.IntervalVar]] = defaultdict(list)
        self._setups: list[tuple[int, int, IntVar, int]] = []

        self._each_job_runs_unbroken_on_one_line()
        self._fixtures_start_in_their_windows()
        self._crews = problem.crews and CrewRules(self.model, problem, self.start, self._latest_end, budget)
        for line in range(problem.num_lines):
            self.model.add_no_overlap(self._intervals[line])
            self._setups_depend_on_the_node_before(line)
        if self._crews:
            self._crews.limit([(node, literal, minutes) for _, node, literal, minutes in self._setups])
        self.lateness = self._lateness()
        self.objective = self._objective()

    def _each_job_runs_unbroken_on_one_line(self) -> None:
        model = self.model
        for job, row in enumerate(self.problem.duration):
            lines = np.flatnonzero(row).tolist()
            sizes = row[lines].tolist()
            start, end = self._add_times(job)
            size = model.new_int_var_from_domain(cp_model.Domain.from_values(sizes), f"size_{job}")
            self._size.append(size)
            model.new_interval_var(start, size, end, f"job_{job}")
            for line, minutes in zip(lines, sizes, strict=True):
                on = self.on[job, line] = model.new_bool_var(f"on_{job}_{line}")
                self._intervals[line].append(
                    model.new_optional_fixed_size_interval_var(start, minutes, on, "")
                )
            choices = [self.on[job, line] for line in lines]
            model.add_exactly_one(choices)
            model.add(size == LinearExpr.weighted_sum(choices, sizes))

    def _fixtures_start_in_their_windows(self) -> None:
        for node, fixture in enumerate(self.problem.fixtures, self.problem.num_jobs):
            start, end = self._add_times(node)
            interval = self.model.new_interval_var(start, fixture.length, end, f"fixture_{node}")
            self._intervals[fixture.line].append(interval)

    def _add_times(self, node: int) -> tuple[IntVar, IntVar]:
        window = self._earliest[node], max(self._earliest[node], self._latest_end[node])
        self.start.append(self.model.new_int_var(*window, f"start_{node}"))
        self.end.append(self.model.new_int_var(*window, f"end_{node}"))
        return self.start[node], self.end[node]

    def _setups_depend_on_the_node_before(self, line: int) -> None:
        problem, model, head = self.problem, self.model, self.problem.heads[line]
        jobs = np.flatnonzero(problem.duration[:, line]).tolist()
        nodes = [*jobs, *problem.line_fixtures[line]]
        if not nodes:
            return
        place = {node: number for number, node in enumerate([DEPOT, *nodes])}
        circuit = [(place[job], place[job], ~self.on[job, line]) for job in jobs]
        for before, node, setup in self._possible_arcs(line, nodes):
            literal = self.arcs[line, before, node] = model.new_bool_var("")
            circuit.append((place[before], place[node], literal))
            if node == DEPOT:
                continue
            # With crews a setup has a start of its own; without, it ends as the node starts.
            begins = self._crews.setup_start[node] if self._crews else self.start[node] - setup
            model.add(begins >= (head.free_at if before == DEPOT else self.end[before])).only_enforce_if(
                literal
            )
            follows_work = before != DEPOT and problem.nodes[before].is_work
            if problem.nodes[node].is_work and head.opens > head.free_at and not follows_work:
                model.add(begins >= head.opens).only_enforce_if(literal)
            if setup:
                self._setups.append((line, node, literal, setup))
        if not problem.line_fixtures[line]:
            for job in jobs:  # Or the jobs could form a circuit of their own.
                model.add_implication(self.on[job, line], ~self.arcs[line, DEPOT, DEPOT])
        model.add_circuit(circuit)

    def _possible_arcs(self, line: int, nodes: list[int]) -> Iterator[tuple[int, int, int]]:
        problem, head = self.problem, self.problem.heads[line]
        length = {node: problem.length(node, line) for node in nodes}
        state = problem.node_state.tolist()
        follower = {before: node for node, before in self._follows.items()}
        if not problem.line_fixtures[line]:
            yield DEPOT, DEPOT, 0
        for before in [DEPOT, *nodes]:
            require_time(self._budget)
            ready, source = head.free_at, head.state
            if before != DEPOT:
                ready, source = max(ready, self._earliest[before]) + length[before], state[before]
                yield before, DEPOT, 0
            for node in nodes:
                is_held = self._follows.get(node, before) != before or follower.get(before, node) != node
                if node == before or is_held:
                    continue
                setup = problem.setup(source, state[node])
                if ready + setup + length[node] <= self._latest_end[node]:
                    yield before, node, setup

    def _lateness(self) -> LinearExpr:
        problem = self.problem
        for job, due in enumerate(problem.due.tolist()):
            if problem.weight[job] and due < self._latest_end[job]:
                self._late[job] = self.model.new_int_var(0, self._latest_end[job] - due, f"late_{job}")
                self.model.add(self._late[job] >= self.end[job] - due)
        weights = problem.weight[list(self._late)].tolist()
        return LinearExpr.weighted_sum(list(self._late.values()), weights) + problem.fixed_lateness

    def _objective(self) -> LinearExpr:
        problem = self.problem
        for job in np.flatnonzero(problem.home_line >= 0).tolist():
            moved = self._moved[job] = self.model.new_bool_var(f"moved_{job}")
            at_home = self.on.get((job, int(problem.home_line[job])))
            self.model.add_bool_or([moved] if at_home is None else [moved, at_home])
            self.model.add(self.start[job] <= int(problem.home_start[job])).only_enforce_if(~moved)
        terms = [*self.end, *self._moved.values(), *(literal for _, _, literal, _ in self._setups)]
        prices = [*(node.weight for node in problem.nodes), *[problem.move_price] * len(self._moved)]
        prices += [problem.setup_price(line) * minutes for line, _, _, minutes in self._setups]
        return LinearExpr.weighted_sum(terms, prices) + problem.fixed_objective

    def hint(self, solution: Solution) -> None:
        """A value for every variable, so that the solver starts from the solution instead of repairing it."""
        problem, add = self.problem, self.model.add_hint
        self.model.clear_hints()
        for node, line in enumerate(solution.line):
            start, end = solution.start[node], solution.end[node]
            add(self.start[node], start)
            add(self.end[node], end)
            if node < problem.num_jobs:
                add(self._size[node], end - start)
            if node in self._late:
                add(self._late[node], max(0, end - problem.nodes[node].due))
            if node in self._moved:
                add(self._moved[node], int(is_moved(problem.nodes[node], line, start)))
        for (job, line), literal in self.on.items():
            add(literal, int(solution.line[job] == line))
        taken = {
            (line, *pair)
            for line, nodes in enumerate(solution.sequences)
            for pair in pairwise([DEPOT, *nodes, DEPOT])
        }
        for arc, literal in self.arcs.items():
            add(literal, int(arc in taken))
        if self._crews:
            self._crews.hint(solution)

    def solution(self, values: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> Solution:
        # `on` goes job by job, and each job is on one line.
        line_of = [line for (_, line), literal in self.on.items() if values.boolean_value(literal)]
        line_of += [fixture.line for fixture in self.problem.fixtures]
        setup_starts = [values.value(start) for start in self._crews.setup_start] if self._crews else None
        solution = timed_in_order(self.problem, line_of, list(map(values.value, self.start)), setup_starts)
        assert solution is not None
        return solution
