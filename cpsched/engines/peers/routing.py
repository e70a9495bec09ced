"""OR-Tools' routing solver: a line is a vehicle, and a job or a stop is a visit. It proves nothing.

A visit's time is when its node ends. Its travel time is the setup before it and its own length.
"""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from queue import SimpleQueue
from tempfile import TemporaryFile
from typing import Any, NoReturn

import numpy as np
from ortools.constraint_solver import pywrapcp

from cpsched.engines.parameters.messages import filled
from cpsched.engines.peers.hosted import Built, Done, Found, HostedPeer, Task
from cpsched.engines.peers.rules import refuse_rules
from cpsched.engines.problem import NEVER, Ints, Problem
from cpsched.engines.process.calls import Logged, Started, overridden, seconds_until
from cpsched.engines.process.child import send_to_parent
from cpsched.engines.timing import horizon, timed
from cpsched.model.solver_options import Value

_NODES_SQUARED_A_SECOND = 100_000  # Times the solutions that it steps through.


class Routing(HostedPeer):
    name = "OR-Tools routing"
    solver = "routing"
    lateness_share = 1.0  # It lowers the objective too, as it goes.

    def refuse_unsupported(self, problem: Problem) -> None:
        refuse_rules("OR-Tools' routing solver", problem)


def serve(inbox: SimpleQueue[Task]) -> NoReturn:
    while True:
        _Routes(inbox.get()).solve()
        send_to_parent(Done())


def _settings(task: Task) -> dict[str, Value]:
    seconds = seconds_until(task.deadline)
    steps = 1 + int(task.seconds * _NODES_SQUARED_A_SECOND / (10 + task.problem.num_nodes) ** 2)
    ours: dict[str, Value | None] = {
        "local_search_metaheuristic": "GUIDED_LOCAL_SEARCH",
        "time_limit.seconds": None if seconds is None else int(seconds),
        "time_limit.nanos": None if seconds is None else int(seconds % 1 * 1e9),
        "solution_limit": steps if seconds is None else None,
        "log_search": task.keeps_logs,
    }
    return overridden(ours, task.parameters)


def _parameters(settings: dict[str, Value]) -> Any:
    return filled(pywrapcp.DefaultRoutingSearchParameters(), settings)


@contextmanager
def _logged() -> Iterator[None]:
    """It logs only to standard error."""
    with TemporaryFile() as file:
        usual = os.dup(2)
        os.dup2(file.fileno(), 2)
        yield
        os.dup2(usual, 2)
        os.close(usual)
        file.seek(0)
        send_to_parent(Logged(file.read().decode(errors="replace")))


class _Routes:
    """Node n is visit n. Line l leaves from depot `num_nodes` + l, and all end at one more."""

    def __init__(self, task: Task) -> None:
        self._task, self._problem, self._best = task, task.problem, task.start.cost
        self._least = inf
        problem, lines = task.problem, range(task.problem.num_lines)
        depots, end = [problem.num_nodes + line for line in lines], problem.num_nodes + len(lines)
        self._manager = pywrapcp.RoutingIndexManager(end + 1, len(lines), depots, [end] * len(lines))
        self._model = pywrapcp.RoutingModel(self._manager)
        self._horizon = horizon(problem)
        self._travel = []
        for line in lines:
            setups = problem.setups(
                line, np.append(problem.node_state, problem.head_state), problem.node_state
            )
            self._travel.append(self._registered(setups + problem.node_length[:, line]))
            self._model.SetArcCostEvaluatorOfVehicle(
                self._registered(problem.setup_price(line) * setups), line
            )
        for node, minutes in enumerate(problem.node_length):
            self._model.VehicleVar(node).SetValues(np.flatnonzero(minutes).tolist())
        ends = self._dimension("ends")
        for node, its in enumerate(problem.nodes):
            ends.SetCumulVarSoftUpperBound(node, 0, its.weight)
        self._limit_lateness(ends)

    def _registered(self, to_nodes: Ints) -> int:
        """As a matrix, so that the search never calls Python."""
        matrix = np.pad(to_nodes, ((0, 1), (0, self._problem.num_lines + 1)))
        return int(self._model.RegisterTransitMatrix(matrix.tolist()))

    def _dimension(self, name: str) -> Any:
        model, solver = self._model, self._model.solver()
        model.AddDimensionWithVehicleTransits(self._travel, self._horizon, self._horizon, False, name)
        ends = model.GetDimensionOrDie(name)
        for line, head in enumerate(self._problem.heads):
            ends.CumulVar(model.Start(line)).SetValue(max(head.free_at, head.opens))
        for node, (its, minutes) in enumerate(
            zip(self._problem.nodes, self._problem.node_length, strict=True)
        ):
            least, most = int(minutes[minutes > 0].min()), int(minutes.max())
            ends.CumulVar(node).SetRange(max(0, its.earliest + least), min(self._horizon, its.latest + most))
            if its.earliest > 0 and least < most:
                length = solver.Element(minutes.tolist(), model.VehicleVar(node))
                solver.Add(ends.CumulVar(node) >= length + its.earliest)
        return ends

    def _limit_lateness(self, ends: Any) -> None:
        """Due dates are windows once they are met. Until then a minute late costs more than a whole plan."""
        problem, start = self._problem, self._task.start
        dated = [(node, its) for node, its in enumerate(problem.nodes) if its.due < NEVER and its.weight]
        if start.lateness == problem.fixed_lateness:
            for node, its in dated:
                ends.CumulVar(node).SetMax(its.due)
            return
        late = self._dimension("late")  # A dimension has only one soft bound for each visit.
        price = max(1, min(start.objective, 2**62 // (self._horizon * int(problem.weight.sum()) + 1)))
        for node, its in dated:
            late.SetCumulVarSoftUpperBound(node, max(0, its.due), price * its.weight)

    def solve(self) -> None:
        model, task = self._model, self._task
        model.AddAtSolutionCallback(self._offer)
        model.CloseModelWithParameters(_parameters(_settings(task)))
        send_to_parent(Built(model.Size(), model.solver().Constraints()))
        first = model.ReadAssignmentFromRoutes(list(map(list, task.start.sequences)), False)
        if first is None:
            assert task.deadline is not None and time.time() > task.deadline - 0.1, (
                "it refuses a valid solution"
            )
            return
        self._least = inf
        settings = _settings(task)  # With the time that is now left.
        send_to_parent(Started(settings))
        with _logged():
            model.SolveFromAssignmentWithParameters(first, _parameters(settings))

    def _offer(self) -> None:
        """Guided local search steps through worse solutions too."""
        model, enough = self._model, self._task.enough
        if model.CostVar().Min() >= self._least:
            return
        self._least = model.CostVar().Min()
        solution = timed(self._problem, map(self._route, range(self._problem.num_lines)))
        if solution is not None and solution.cost < self._best:
            self._best = solution.cost
            send_to_parent(Found(solution.sequences))
            if enough is not None and solution.lateness <= enough:
                model.CancelSearch()

    def _route(self, line: int) -> Iterator[int]:
        visit = self._model.Start(line)
        while not self._model.IsEnd(visit := self._model.NextVar(visit).Value()):
            yield visit
