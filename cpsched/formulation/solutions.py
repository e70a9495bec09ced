"""Between an engine's solution and a plan, both ways."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cpsched.engines.construct import construct
from cpsched.engines.makespan import ending_by
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.step import is_moved
from cpsched.engines.timing import timed
from cpsched.engines.waits import without_waits
from cpsched.formulation.sequencing import Formulation
from cpsched.model import arithmetic
from cpsched.model.calendars import plant_clock
from cpsched.model.case import Case
from cpsched.model.engine_names import Engine, each_once
from cpsched.model.plan import Activity, ProductPlan, makespan_of
from cpsched.model.settings import by_makespan
from cpsched.model.stop_windows import stops_as_planned


@dataclass(frozen=True)
class Attempt:
    """One go at step 2."""

    formulation: Formulation
    outcome: Outcome

    @property
    def lateness(self) -> float:
        return float("inf") if self.outcome.solution is None else self.outcome.solution.lateness

    def without_waits(self) -> "Attempt":
        problem, found = self.formulation.problem, self.outcome.solution
        if found and self.outcome.makespan_bound is not None:
            problem = ending_by(problem, found)
        solution = found and without_waits(problem, found).credited_like(found)
        return replace(self, outcome=replace(self.outcome, solution=solution))

    @property
    def busy_lines(self) -> set[str]:
        """Those that have a job."""
        sequences = self.outcome.solution.sequences if self.outcome.solution else ()
        jobs = self.formulation.problem.num_jobs
        return {
            name
            for name, nodes in zip(self.formulation.lines, sequences, strict=False)
            if min(nodes, default=jobs) < jobs
        }


def _on(formulation: Formulation, solution: Solution, line: int) -> Iterable[Activity]:
    yield from formulation.starts[line].under_way
    for node in solution.sequences[line]:
        source = formulation.sources[node]
        job = source if isinstance(source, arithmetic.Job) else None
        yield Activity(
            line=formulation.lines[line],
            kind="order" if job else "maintenance",
            order=job.order.order if job else None,
            quantity=job.quantity if job else None,
            setup_start=max(solution.setup_start[node], formulation.starts[line].opens if job else 0),
            start=solution.start[node],
            end=solution.end[node],
            setup=solution.setup[node],
            reference=job.order.reference if job else None,
        )


def product_plan(case: Case, product: str, attempt: Attempt) -> ProductPlan:
    """The product's part of the attempt, which `check` will complete with the figures not needed here."""
    formulation, outcome, solution = attempt.formulation, attempt.outcome, attempt.outcome.solution
    assert solution is not None
    numbers = {name: number for number, name in enumerate(formulation.lines)}
    activities: list[Activity] = []
    completion = tardiness = moved = 0
    for line in case.lines_of(product):
        if line.line not in numbers:
            activities += stops_as_planned(case, line)
            continue
        number = numbers[line.line]
        jobs = (node for node in solution.sequences[number] if node < formulation.problem.num_jobs)
        moved += sum(is_moved(formulation.problem.nodes[job], number, solution.start[job]) for job in jobs)
        for activity in _on(formulation, solution, number):
            activities.append(activity)
            order = case.order_named.get(activity.order or "")
            completion += plant_clock(case, product).worked_by(activity.end) * (order.weight if order else 1)
            if order and (due := case.due_minute(order)) is not None:
                tardiness += order.weight * max(0, activity.end - due)
    lines = tuple(line.line for line in case.lines_of(product) if line.line in numbers)
    setup, weight = (
        sum(activity.setup or 0 for activity in activities),
        arithmetic.setup_weight(case, product, lines),
    )
    finders = dict(zip(formulation.lines, solution.found_by, strict=False))
    credited = attempt.busy_lines.intersection(lines) or lines
    makespan = makespan_of(activities) if by_makespan(case.settings) else None
    is_for_the_goal = makespan is None or outcome.makespan_bound is not None  # Not for the lateness alone.
    return ProductPlan(
        product=product,
        status="optimal" if outcome.optimal and is_for_the_goal else "feasible",
        objective=completion + weight * setup + formulation.problem.move_price * moved,
        bound=outcome.bound,
        total_completion=completion,
        total_setup=setup,
        setup_weight=weight,
        total_tardiness=tardiness,
        lines=lines,
        activities=tuple(activities),
        lateness_bound=0 if case.settings.due_buffer else outcome.lateness_bound,
        found_by=each_once(name for line, name in finders.items() if line in credited),
        bound_by=outcome.bound_by,
        lateness_bound_by=outcome.lateness_bound_by,
        makespan=makespan,
        makespan_bound=outcome.makespan_bound,
        makespan_bound_by=outcome.makespan_bound_by,
    )


def carried_over(formulation: Formulation, attempts: Iterable[Attempt]) -> Solution | None:
    """The solutions of other formulations of the case, as far as they fit this one."""
    nodes = {key: node for node, key in enumerate(formulation.keys)}
    sequences: dict[str, list[int]] = {name: [] for name in formulation.lines}
    setup_starts = [0] * len(nodes)
    finders: dict[str, Engine] = {}
    for attempt in attempts:
        if (solution := attempt.outcome.solution) is None:
            continue
        finders.update(zip(attempt.formulation.lines, solution.found_by, strict=False))
        for name, sequence in zip(attempt.formulation.lines, solution.sequences, strict=True):
            for theirs in sequence if name in sequences else ():
                node = nodes[attempt.formulation.keys[theirs]]
                sequences[name].append(node)
                setup_starts[node] = solution.setup_start[theirs]
    found_by = [finders.get(name, "greedy start") for name in formulation.lines]
    return _completed(formulation.problem, list(sequences.values()), setup_starts, found_by)


def start_solution(formulation: Formulation, activities: Sequence[Activity]) -> Solution | None:
    """A solution that follows a plan, which may be of another case, as far as that fits."""
    problem = formulation.problem
    numbers = {name: number for number, name in enumerate(formulation.lines)}
    nodes: dict[tuple[str | None, Fraction | int | None], list[int]] = defaultdict(list)
    for node, source in enumerate(formulation.sources):
        if isinstance(source, arithmetic.Job):
            nodes[source.order.order, source.quantity].append(node)
        else:
            nodes[None, problem.fixture(node).line].append(node)

    def misfit(node: int, line: int, start: int) -> tuple[int, int]:
        """Tells apart a line's stops, and an order's jobs of one size."""
        if node >= problem.num_jobs:
            fixture = problem.fixture(node)
            off = max(0, fixture.earliest - start, start - fixture.latest)
            return (3, off) if fixture.line != line else (2, off) if off else (0, fixture.latest)
        return (1 if problem.home_line[node] == line else 2), abs(int(problem.home_start[node]) - start)

    sequences: list[list[int]] = [[] for _ in formulation.lines]
    setup_starts = [0] * problem.num_nodes
    for activity in sorted(activities, key=lambda activity: activity.start):
        line = numbers.get(activity.line)
        if line is None or activity.kind == "running":
            continue
        if any(
            (activity.kind, activity.start) == (held.kind, held.start)
            for held in formulation.starts[line].under_way
        ):
            continue
        left = nodes[(activity.order, activity.quantity) if activity.kind == "order" else (None, line)]
        if not left:
            continue
        node = min(left, key=lambda node: misfit(node, line, activity.start))
        if node < problem.num_jobs or problem.fixture(node).line == line:
            left.remove(node)
            sequences[line].append(node)
            setup_starts[node] = activity.setup_start
    return _completed(problem, sequences, setup_starts, ["given plan"] * len(sequences))


def _completed(
    problem: Problem,
    sequences: Sequence[Sequence[int]],
    setup_starts: Sequence[int],
    found_by: Sequence[Engine],
) -> Solution | None:
    """None if the sequences have nothing to say. A line keeps its finder if it keeps its jobs."""
    if not any(sequences):
        return None
    solution = construct(problem, sequences)
    if not problem.lines_are_independent:
        solution = timed(problem, solution.sequences, setup_starts) or solution

    def jobs(nodes: Sequence[int]) -> list[int]:
        return [node for node in nodes if node < problem.num_jobs]

    lines = zip(found_by, sequences, solution.sequences, strict=True)
    return replace(
        solution,
        found_by=tuple(name if jobs(old) == jobs(new) else "greedy start" for name, old, new in lines),
    )
