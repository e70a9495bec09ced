"""Proves that due dates cannot all be met, with small relaxations, and names the nodes to blame.

Here a due date is a hard deadline, whatever the job's weight.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar

from cpsched.engines.construct import construct
from cpsched.engines.cpsat.model import SequenceModel, count_arcs
from cpsched.engines.cpsat.solver import solve_model
from cpsched.engines.mould_relaxation import on_copies
from cpsched.engines.problem import NEVER, Ints, Problem
from cpsched.engines.relaxation import earliest_ends, least_setups, only
from cpsched.engines.resources import NO_MOULD
from cpsched.engines.run import Run
from cpsched.engines.scope import Scope

_CHOICES_BUILT_PER_SECOND = 10_000
_MOST_ARCS = 4000


@dataclass(frozen=True)
class Refutation:
    """A model that has no solution once all `switches` are on. Each stands for a node's deadline or window.

    `given` are the nodes that it relies on without a switch.
    """

    model: cp_model.CpModel
    switches: Mapping[int, IntVar]
    given: frozenset[int] = frozenset()

    def core(self, run: Run) -> frozenset[int]:
        """Nodes whose deadlines and windows are enough for the proof. Seldom minimal."""
        # CP-SAT gives a core only on one worker, for a model with no objective and no hint. After presolve,
        # 9.15 can name variables that are no assumptions, so presolve is off and the core is confirmed.
        model = self.model.clone()
        model.add_assumptions(list(self.switches.values()))
        status, solver = _solve(model, replace(run.share(0.6), workers=1), presolve=False)
        if status == cp_model.INFEASIBLE:
            indices = set(solver.sufficient_assumptions_for_infeasibility())
            blamed = [node for node, switch in self.switches.items() if switch.index in indices]
            if len(blamed) < len(self.switches) and self.holds_for(blamed, run):
                return self.given.union(blamed)
        return self.given.union(self.switches)

    def holds_for(self, nodes: Iterable[int], run: Run) -> bool:
        """Whether it is proved with these switches on. Fixed outright, they let presolve work."""
        model = self.model.clone()
        model.add_bool_and([self.switches[node] for node in nodes])
        return _solve(model, run)[0] == cp_model.INFEASIBLE

    def renumbered(self, nodes: Sequence[int]) -> "Refutation":
        """Any further nodes have no counterpart there. They are facts, whose switches stay on."""
        self.model.add_bool_and([switch for node, switch in self.switches.items() if node >= len(nodes)])
        switches = {nodes[node]: switch for node, switch in self.switches.items() if node < len(nodes)}
        given = frozenset(nodes[node] for node in self.given if node < len(nodes))
        return Refutation(self.model, switches, given)


def refute(problem: Problem, run: Run, by_lines: bool = True) -> Refutation | None:
    """None proves nothing: the dates may or may not hold. Without `by_lines`, only the moulds are tried."""
    ends = earliest_ends(problem)
    overrun = ends.min(axis=1, initial=NEVER) - problem.due
    if (overrun > 0).any():
        return _loads(problem, [int(overrun.argmax())], ends)
    # Each series goes from small models to large ones, so they take turns.
    series = deque([*_of_moulds(problem, ends, run), *[_relaxations(problem, ends, run)] * by_lines])
    while series:
        if (attempt := next(series[0], None)) is None:
            series.popleft()
        elif attempt.holds_for(attempt.switches, run.share(0.6)):
            return attempt
        else:
            series.rotate(-1)
    return None


def _solve(
    model: cp_model.CpModel, run: Run, presolve: bool = True
) -> tuple[cp_model.CpSolverStatus, cp_model.CpSolver]:
    solver = cp_model.CpSolver()
    solver.parameters.linearization_level = 2
    solver.parameters.cp_model_presolve = presolve
    solver.parameters.cp_model_probing_level = 0
    return solve_model(model, run, solver=solver)


def _of_moulds(problem: Problem, ends: Ints, run: Run) -> Iterator[Iterator[Refutation]]:
    """The relaxations of each mould's own work, where that is not plainly on time. The latest comes first."""
    if problem.moulds is None:
        return
    dated = {problem.moulds.of_state[state] for state in problem.state[problem.due < NEVER].tolist()}
    parts = [on_copies(problem, mould, ends) for mould in sorted(dated - {NO_MOULD})]
    lateness = [construct(part).lateness for part, _ in parts]
    for late, (part, nodes) in sorted(zip(lateness, parts, strict=True), key=lambda pair: -pair[0]):
        if late and not run.budget.over():
            yield map(
                partial(Refutation.renumbered, nodes=nodes), _relaxations(part, earliest_ends(part), run)
            )


def _relaxations(problem: Problem, ends: Ints, run: Run) -> Iterator[Refutation]:
    """The work of all jobs without their sequence; then the sequence of ever more of the first due."""
    jobs = [job for job in np.argsort(problem.due, kind="stable").tolist() if problem.due[job] < NEVER]
    if jobs and len(jobs) * problem.num_lines < _CHOICES_BUILT_PER_SECOND * run.budget.left():
        yield _loads(problem, jobs, ends)
    for size in sorted({min(size, len(jobs)) for size in (3, 6, 10, 15)} - {0}):
        first = jobs[:size]
        until = problem.due[first[-1]] + problem.most_setups.max()
        nodes = range(problem.num_jobs, problem.num_nodes)
        part, nodes_here = only(problem, first, [n for n in nodes if problem.fixture(n).earliest <= until])
        if run.budget.over() or count_arcs(part) > _MOST_ARCS:
            return
        yield _sequences(part).renumbered(nodes_here)


def _sequences(part: Problem) -> Refutation:
    built = SequenceModel(Scope(replace(part, due=np.full(part.num_jobs, NEVER, np.int64))))
    switches = {job: built.model.new_bool_var("") for job in range(part.num_jobs)}
    for job, due in enumerate(part.due.tolist()):
        built.times.require_end_by(job, due, switches[job])
    return Refutation(built.model, switches, frozenset(range(part.num_jobs, part.num_nodes)))


def _loads(problem: Problem, jobs: list[int], ends: Ints) -> Refutation:
    """By each due date, a line is open long enough for its jobs, one setup per state, and its fixtures."""
    model, setups = cp_model.CpModel(), least_setups(problem)
    switches = {node: model.new_bool_var("") for node in (*jobs, *range(problem.num_jobs, problem.num_nodes))}
    choices: dict[int, list[IntVar]] = {job: [] for job in jobs}
    for line, head in enumerate(problem.heads):
        begin, time = max(head.free_at, head.opens), problem.open_time(line)
        load: IntVar | int = 0
        made: dict[int, IntVar] = {}
        for job in jobs:
            due, state = int(problem.due[job]), int(problem.state[job])
            if ends[job, line] > due:
                continue
            here, makes = model.new_bool_var(""), model.new_bool_var("")
            choices[job].append(here)
            model.add(makes >= here)
            model.add(makes >= made.get(state, 0))
            added = int(problem.duration[job, line]) * here + int(setups[job, line]) * (
                makes - made.get(state, 0)
            )
            room = time.between(begin, due)
            total = model.new_int_var(0, room, "")
            model.add(total == load + added)
            held = (_held(problem, n, begin, due) * switches[n] for n in problem.line_fixtures[line])
            model.add(total + sum(held) <= room)
            load, made[state] = total, makes
    for job in jobs:
        model.add(sum(choices[job]) == switches[job])
    return Refutation(model, switches)


def _held(problem: Problem, node: int, begin: int, end: int) -> int:
    """The fewest open minutes of the period that a fixture takes, wherever in its window it starts."""
    fixture = problem.fixture(node)
    time, starts = problem.open_time(fixture.line), [fixture.earliest, fixture.latest]
    if problem.nodes[node].is_work:
        spans = [(start, time.finish(start, fixture.length)) for start in starts]
    else:  # A stop may slide into closed time.
        closed = time.closed_spans(max(begin, fixture.earliest), min(end, fixture.latest + fixture.length))
        starts += [edge - before for span in closed for edge in span for before in (0, fixture.length)]
        spans = [(at, at + fixture.length) for at in starts if fixture.earliest <= at <= fixture.latest]
    return max(0, min(time.between(max(first, begin), min(last, end)) for first, last in spans))
