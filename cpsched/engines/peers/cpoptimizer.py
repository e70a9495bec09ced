"""IBM's CP Optimizer: optional intervals, and on each line a sequence with a matrix of setups.

The model is exact for every problem that it accepts, so its bounds are bounds of ours.
"""

from math import ceil, isfinite
from queue import SimpleQueue
from typing import Any, NoReturn

import numpy as np

from cpsched.engines.parameters.cpoptimizer import executable
from cpsched.engines.peers.hosted import Built, Done, Found, HostedPeer, Proved, Task
from cpsched.engines.peers.rules import EARLY_STOPS, MOVES, lines_with_early_stops, refuse_rules
from cpsched.engines.problem import NEVER, Problem
from cpsched.engines.process.calls import Declined, Logged, Started, overridden, seconds_until
from cpsched.engines.process.child import send_to_parent
from cpsched.engines.timing import horizon, latest_ends
from cpsched.model.solver_options import Value

_BRANCHES_A_SECOND = 20_000


class CpOptimizer(HostedPeer):
    name = "CP Optimizer"
    solver = "cpoptimizer"
    lateness_share = 0.7

    def refuse_unsupported(self, problem: Problem) -> None:
        refuse_rules("CP Optimizer", problem, modelled=(MOVES, EARLY_STOPS))


def serve(inbox: SimpleQueue[Task]) -> NoReturn:
    while True:
        _Schedule(inbox.get()).solve()
        send_to_parent(Done())


def _settings(task: Task) -> dict[str, Value]:
    """The default relative tolerance would call a plan optimal that is 0.01% off."""
    ours: dict[str, Value | None] = {
        "OptimalityTolerance": 0,
        "RelativeOptimalityTolerance": 0,
        "RandomSeed": task.seed,
        "Workers": task.workers,
        "TimeLimit": seconds_until(task.deadline),
        "BranchLimit": 1 + int(task.seconds * _BRANCHES_A_SECOND) if task.deadline is None else None,
        "LogVerbosity": "Terse" if task.keeps_logs else "Quiet",
    }
    return overridden(ours, task.parameters)


class _Schedule:
    """Each node is an interval, and one of its optional intervals on the lines that can run it."""

    def __init__(self, task: Task) -> None:
        from docplex.cp.model import CpoModel

        self._task, self._problem, self._model = task, task.problem, CpoModel()
        problem, model = self._problem, self._model
        latest = [
            *latest_ends(problem, task.start.lateness).tolist(),
            *[horizon(problem)] * len(problem.fixtures),
        ]
        self._on_line: list[dict[int, Any]] = [{} for _ in problem.heads]
        self._nodes = [self._add_node(node, end) for node, end in enumerate(latest)]
        setup_costs = [cost for line in range(problem.num_lines) for cost in self._add_line(line)]
        ends = [
            (its, model.end_of(interval)) for its, interval in zip(problem.nodes, self._nodes, strict=True)
        ]
        late = [
            its.weight * model.max(0, end - its.due) for its, end in ends if its.due < NEVER and its.weight
        ]
        if task.enough is not None:
            self._fixed, goal = problem.fixed_lateness, late
        else:
            self._fixed, goal = problem.fixed_objective, [its.weight * end for its, end in ends]
            goal += [*setup_costs, *self._move_costs()]
            if task.start.lateness > problem.fixed_lateness:  # Else the ends' limits say as much.
                model.add(model.sum(late) <= task.start.lateness - problem.fixed_lateness)
        model.add(model.minimize(model.sum(goal)))
        self._start_from_the_task()

    def _add_node(self, node: int, latest_end: int) -> Any:
        model, its, minutes = self._model, self._problem.nodes[node], self._problem.node_length[node]
        lines = np.flatnonzero(minutes).tolist()
        whole = model.interval_var(
            start=(max(0, its.earliest), min(its.latest, latest_end)),
            end=(0, latest_end),
            size=(int(minutes[lines].min()), int(minutes.max())),
        )
        for line in lines:
            own = model.interval_var(size=int(minutes[line]), optional=True) if len(lines) > 1 else whole
            self._on_line[line][node] = own
        if len(lines) > 1:
            model.add(model.alternative(whole, [self._on_line[line][node] for line in lines]))
        return whole

    def _add_line(self, line: int) -> list[Any]:
        """Returns the price of each setup. The head is an interval too, so the first depends on it."""
        problem, model, head, intervals = (
            self._problem,
            self._model,
            self._problem.heads[line],
            self._on_line[line],
        )
        if not intervals:
            return []
        states, types = np.unique([head.state, *problem.node_state[list(intervals)]], return_inverse=True)
        setups = problem.setups(line, states, states)
        stops_early = line in lines_with_early_stops(problem)
        free = head.free_at if stops_early else max(head.free_at, head.opens)
        first = model.interval_var(start=free - 1, size=1)
        sequence = model.sequence_var([first, *intervals.values()], types=types.tolist())
        model.add(model.first(sequence, first))
        model.add(model.no_overlap(sequence, model.transition_matrix(setups.tolist()), True))
        costs = []
        for (node, interval), own in zip(intervals.items(), types[1:], strict=True):
            before = model.type_of_prev(sequence, interval, len(states), len(states))
            setup = model.element([*setups[:, own].tolist(), 0], before)
            if stops_early and problem.nodes[node].is_work:
                model.add(model.start_of(interval, head.opens) >= head.opens + setup)
            if problem.setup_price(line) and setups[:, own].any():
                costs.append(problem.setup_price(line) * setup)
        return costs

    def _move_costs(self) -> list[Any]:
        problem, costs = self._problem, []
        for node, its in enumerate(problem.nodes):
            if its.home_line >= 0 and problem.move_price:
                home = self._on_line[its.home_line].get(node) if its.home_line < problem.num_lines else None
                moved = 1 if home is None else self._model.start_of(home, its.home_start + 1) > its.home_start
                costs.append(problem.move_price * moved)
        return costs

    def _start_from_the_task(self) -> None:
        start, point = self._task.start, self._model.create_empty_solution()
        for line, intervals in enumerate(self._on_line):
            for node, interval in intervals.items():
                if start.line[node] == line:
                    point.add_interval_var_solution(interval, presence=True, start=start.start[node])
                else:
                    point.add_interval_var_solution(interval, presence=False)
        self._model.set_starting_point(point)

    def solve(self) -> None:
        from docplex.cp.solver.solver import CpoSolver, CpoSolverException

        task, model, settings = self._task, self._model, _settings(self._task)
        send_to_parent(Started(settings))
        send_to_parent(Built(len(model.get_all_variables()), len(model.get_all_expressions())))
        log = _Log() if task.keeps_logs else None
        try:
            with CpoSolver(
                model, agent="local", execfile=executable(), log_output=log, trace_log=bool(log), **settings
            ) as solver:
                while result := solver.search_next():
                    self._tell(result)
                    if task.enough is not None and self._fixed + result.get_objective_value() <= task.enough:
                        break
                else:
                    self._tell_bound(result)
                solver.end_search()
        except CpoSolverException as error:
            if "size limit" not in str(error).lower():
                raise
            jobs, lines = self._problem.num_jobs, self._problem.num_lines
            send_to_parent(
                Declined(f"CP Optimizer's free edition refuses {jobs} jobs on {lines} lines as too large")
            )

    def _tell(self, result: Any) -> None:
        sequences = []
        for intervals in self._on_line:
            values = {node: result.get_var_solution(interval) for node, interval in intervals.items()}
            starts = sorted((value.get_start(), node) for node, value in values.items() if value.is_present())
            sequences.append(tuple(node for _, node in starts))
        send_to_parent(Found(tuple(sequences)))
        self._tell_bound(result)

    def _tell_bound(self, result: Any) -> None:
        bounds = result.get_objective_bounds()
        if bounds and isfinite(bound := float(bounds[0])):
            send_to_parent(Proved(self._fixed + ceil(bound - 0.5 - 1e-12 * abs(bound))))


class _Log:
    """A file, to docplex."""

    def write(self, text: str) -> None:
        send_to_parent(Logged(text))

    def flush(self) -> None:
        """Nothing is held back."""
