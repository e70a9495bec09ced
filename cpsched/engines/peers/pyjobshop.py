"""PyJobShop's CP-SAT model of a `Problem`: the general-purpose library that the benchmark compares with.

The model is exact for every problem that it accepts, so its bounds are bounds of ours.
"""

from functools import partial
from math import floor
from typing import Any

from ortools.sat.python import cp_model
from pyjobshop import Model
from pyjobshop.solvers.ortools import CPModel

from cpsched.engines.cpsat import CpSat
from cpsched.engines.cpsat.solver import FOUND, Keeper, proved_bound, solve_model
from cpsched.engines.outcome import Outcome
from cpsched.engines.peers.rules import refuse_rules
from cpsched.engines.problem import NEVER, Node, Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.timing import horizon, timed_in_order
from cpsched.model.errors import InputError


class PyJobShop(CpSat):
    """Step 1 is no scheduling problem, so it stays ours."""

    name = "PyJobShop"
    is_default = False
    takes_parts = False

    def refuse_unsupported(self, problem: Problem) -> None:
        refuse_rules("PyJobShop", problem)

    def sequence(self, problem: Problem, run: Run, start: Solution | None = None) -> Outcome:
        self.refuse_unsupported(problem)
        if len(_setup_prices(problem)) > 1:  # Not refused sooner: the sequencer hands it each product apart.
            raise InputError("PyJobShop cannot model products with setup weights of their own")
        return Outcome(start).merged(_sequence(problem, run, start))


def _setup_prices(problem: Problem) -> set[int]:
    return set(map(problem.setup_price, range(problem.num_lines)))


def _sequence(problem: Problem, run: Run, start: Solution | None) -> Outcome:
    """Lateness first, then the objective.

    PyJobShop has only a weighted sum of objectives, and its time variables reach 2**42, so a weight that
    put lateness first would overflow. The two are solved in turn instead, with CP-SAT's default parameters,
    as PyJobShop runs it; its own `solve` takes no callback.
    """
    model = _build(problem, run)
    if model is None:
        return Outcome()
    built = CPModel(model.data())
    if start is not None:
        _hint(built, problem, start)
    keeper = Keeper(partial(_solution, problem, built.variables), run, None, enough=(-1, 0))
    # A due date before minute 0 is given to PyJobShop as 0, and the rest is late in any plan.
    lateness_bound = overdue = problem.fixed_lateness + int(problem.weight @ (-problem.due).clip(min=0))
    if (problem.due < NEVER).any():
        tardiness = built.variables.tardiness_vars[: problem.num_jobs]
        lateness = cp_model.LinearExpr.weighted_sum(tardiness, problem.weight.tolist())
        first = built.model.clone()
        first.minimize(lateness)
        status, solver = solve_model(first, run, keeper, name="pyjobshop")
        lateness_bound += proved_bound(solver) if status in FOUND else 0
        if status != cp_model.OPTIMAL:
            return Outcome(keeper.best, lateness_bound)
        built.model.add(lateness <= lateness_bound - overdue)
        built.model.clear_hints()
        built.model.proto.solution_hint.vars.extend(range(len(first.proto.variables)))
        built.model.proto.solution_hint.values.extend(solver.response_proto.solution)
    solver = cp_model.CpSolver()
    solver.best_bound_callback = lambda bound: run.watcher.bounded(
        problem.fixed_objective + max(0, floor(bound))
    )
    status, solver = solve_model(built.model, run, keeper, solver, "pyjobshop")
    bound = problem.fixed_objective + proved_bound(solver) if status in FOUND else None
    return Outcome(keeper.best, lateness_bound, bound)


def _build(problem: Problem, run: Run) -> Any | None:
    """Node n is job n and task n, and line l is machine l. None where the time runs out first."""
    model = Model()
    latest_end = horizon(problem)
    tasks = [_add_node(model, node, latest_end) for node in problem.nodes]
    for line, head in enumerate(problem.heads):
        machine = model.add_machine()
        nodes = problem.nodes_on(line)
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
                if minutes := problem.setup(line, source, target):
                    model.add_setup_time(machine, before, after, minutes)
    priced = max(_setup_prices(problem)) if model.constraints.setup_times else 0
    model.set_objective(weight_total_flow_time=1, weight_total_setup_time=priced)
    return model


def _add_node(model: Any, node: Node, latest_end: int) -> Any:
    """A release is put on the task: on the job it would turn the end time into a flow time."""
    job = model.add_job(node.weight, due_date=max(0, node.due))
    return model.add_task(
        job, earliest_start=max(0, node.earliest), latest_start=node.latest, latest_end=latest_end
    )


def _hint(built: Any, problem: Problem, start: Solution) -> None:
    """Lines and start times, from which the rest follows. PyJobShop's own warm start hints false arcs."""
    for (node, line), placed in built.variables.assign_vars.items():
        if node < problem.num_nodes:
            built.model.add_hint(placed.present, start.line[node] == line)
    for node, minute in enumerate(start.start):
        built.model.add_hint(built.variables.task_vars[node].start, minute)


def _solution(problem: Problem, variables: Any, values: Keeper) -> Solution | None:
    """Its sequences, timed and priced by our own rules."""
    line_of = dict(at for at, placed in variables.assign_vars.items() if values.boolean_value(placed.present))
    starts = [values.value(task.start) for task in variables.task_vars]
    return timed_in_order(problem, [line_of[node] for node in range(problem.num_nodes)], starts)
