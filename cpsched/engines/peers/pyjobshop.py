"""PyJobShop's CP-SAT model of a `Problem`: the general-purpose library that the benchmark compares with.

The model is exact for every problem that it accepts, so its bounds are bounds of ours.
"""

from collections.abc import Iterator
from math import ceil
from typing import Any

from ortools.sat.python import cp_model
from pyjobshop import Model
from pyjobshop.solvers.ortools import CPModel

from cpsched.engines.cpsat import CpSat
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import CLEAN_STATE, NEVER, Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.timing import horizon, timed
from cpsched.model.errors import Fault, InputError


class PyJobShop(CpSat):
    """Step 1 is no scheduling problem, so it stays ours."""

    is_default = False

    def refuse_unsupported(self, problem: Problem) -> None:
        rules = {
            "limits on setup crews": problem.crews is not None,
            "move_price": problem.move_price > 0 and bool((problem.home_line >= 0).any()),
            "a stop before a line's available_from": any(_stops_before_opening(problem)),
        }
        if faults := [Fault(f"PyJobShop cannot model {rule}") for rule, present in rules.items() if present]:
            raise InputError(faults)

    def sequence(self, problem: Problem, run: Run, start: Solution | None = None) -> Outcome:
        self.refuse_unsupported(problem)
        return Outcome(start).merged(_sequence(problem, run, start))


def _stops_before_opening(problem: Problem) -> Iterator[bool]:
    """PyJobShop can hold a machine until it opens, but then holds it against stops and their purges too."""
    for stop in problem.fixtures:
        if stop.state == CLEAN_STATE:
            head = problem.heads[stop.line]
            yield head.opens > max(head.free_at, stop.earliest - problem.setup(head.state, CLEAN_STATE))


def _sequence(problem: Problem, run: Run, start: Solution | None) -> Outcome:
    """Lateness first, then the objective.

    PyJobShop has only a weighted sum of objectives, and its time variables reach 2**42, so a weight that
    put lateness first would overflow. The two are solved in turn instead.
    """
    model = _build(problem, run)
    if model is None:
        return Outcome()
    built = CPModel(model.data())
    run.watcher.built(len(built.model.proto.variables), len(built.model.proto.constraints))
    if start is not None:
        _hint(built, problem, start)
    listener = _Listener(problem, built.variables, run)
    # A due date before minute 0 is given to PyJobShop as 0, and the rest is late in any plan.
    lateness_bound = overdue = problem.fixed_lateness + int(problem.weight @ (-problem.due).clip(min=0))
    if (problem.due < NEVER).any():
        tardiness = built.variables.tardiness_vars[: problem.num_jobs]
        lateness = cp_model.LinearExpr.weighted_sum(tardiness, problem.weight.tolist())
        first = built.model.clone()
        first.minimize(lateness)
        status, solver = _solve(first, listener, run)
        if listener.best is None:
            return Outcome()
        lateness_bound += _whole(solver.best_objective_bound)
        if status != cp_model.OPTIMAL:
            return Outcome(listener.best, lateness_bound)
        built.model.add(lateness <= lateness_bound - overdue)
        built.model.clear_hints()
        built.model.proto.solution_hint.vars.extend(range(len(first.proto.variables)))
        built.model.proto.solution_hint.values.extend(solver.response_proto.solution)
    status, solver = _solve(built.model, listener, run, problem.fixed_objective)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(listener.best, lateness_bound)
    return Outcome(
        listener.best, lateness_bound, problem.fixed_objective + _whole(solver.best_objective_bound)
    )


def _build(problem: Problem, run: Run) -> Any | None:
    """Node n is job n and task n, and line l is machine l. None where the time runs out first."""
    model = Model()
    latest_end = horizon(problem)
    tasks = [_add_node(model, problem, node, latest_end) for node in range(problem.num_nodes)]
    for line, head in enumerate(problem.heads):
        machine = model.add_machine()
        nodes = [*problem.duration[:, line].nonzero()[0].tolist(), *problem.line_fixtures[line]]
        for node in nodes:
            model.add_mode(tasks[node], machine, problem.length(node, line))
        # What the line is doing now is a task too, so that the first setup depends on it.
        opening = model.add_task(latest_start=0)
        model.add_mode(opening, machine, max(head.free_at, head.opens))
        states = [(tasks[node], int(problem.node_state[node])) for node in nodes]
        for before, source in [(opening, head.state), *states]:
            if run.budget.over():
                return None
            for after, target in states:
                if minutes := problem.setup(source, target):
                    model.add_setup_time(machine, before, after, minutes)
    priced = problem.setup_weight if model.constraints.setup_times else 0
    model.set_objective(weight_total_flow_time=1, weight_total_setup_time=priced)
    return model


def _add_node(model: Any, problem: Problem, node: int, latest_end: int) -> Any:
    """A release is put on the task: on the job it would turn the end time into a flow time."""
    weight = int(problem.node_weight[node])
    if node < problem.num_jobs:
        job = model.add_job(weight, due_date=max(0, int(problem.due[node])))
        return model.add_task(job, earliest_start=max(0, int(problem.release[node])), latest_end=latest_end)
    fixture = problem.fixture(node)
    job = model.add_job(weight, due_date=NEVER)
    return model.add_task(job, earliest_start=fixture.earliest, latest_start=fixture.latest)


def _hint(built: Any, problem: Problem, start: Solution) -> None:
    """Lines and start times, from which the rest follows. PyJobShop's own warm start hints false arcs."""
    line_of = {node: line for line, nodes in enumerate(start.sequences) for node in nodes}
    for (node, line), placed in built.variables.assign_vars.items():
        if node < problem.num_nodes:
            built.model.add_hint(placed.present, line_of[node] == line)
    for node, minute in enumerate(start.start):
        built.model.add_hint(built.variables.task_vars[node].start, minute)


class _Listener(cp_model.CpSolverSolutionCallback):
    """Times and prices each solution's sequences by our own rules, and keeps the best."""

    def __init__(self, problem: Problem, variables: Any, run: Run) -> None:
        super().__init__()
        self._problem, self._variables, self._watcher = problem, variables, run.watcher
        self.best: Solution | None = None

    def on_solution_callback(self) -> None:
        lines: list[list[tuple[int, int]]] = [[] for _ in self._problem.heads]
        for (node, line), placed in self._variables.assign_vars.items():
            if node < self._problem.num_nodes and self.boolean_value(placed.present):
                lines[line].append((self.value(self._variables.task_vars[node].start), node))
        solution = timed(self._problem, ([node for _, node in sorted(line)] for line in lines))
        if solution is not None and (self.best is None or solution.cost < self.best.cost):
            self.best = solution
            self._watcher.found(*solution.cost)


def _solve(
    model: cp_model.CpModel, listener: _Listener, run: Run, fixed_objective: int | None = None
) -> tuple[object, cp_model.CpSolver]:
    """With CP-SAT's default parameters, as PyJobShop runs it; its own `solve` takes no callback.

    Bounds are passed on only with a `fixed_objective` to add: without, they are bounds on lateness.
    """
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = run.budget.left()
    solver.parameters.num_workers = run.workers
    solver.parameters.random_seed = run.seed
    solver.parameters.catch_sigint_signal = False
    if fixed_objective is not None:
        solver.best_bound_callback = lambda bound: run.watcher.bounded(fixed_objective + _whole(bound))
    return solver.solve(model, listener), solver


def _whole(bound: float) -> int:
    return max(0, ceil(bound - 1e-3))
