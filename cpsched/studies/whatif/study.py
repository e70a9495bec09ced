"""Solves the base, then each scenario starting from the base's plan, so that what moves had a reason to."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from threading import Event
from typing import TypeVar

from cpsched.files.atomic import Location
from cpsched.formulation.requested_lines import given_lines
from cpsched.formulation.sequencing import is_a_shop
from cpsched.model.calendars import plant_clock
from cpsched.model.case import Case
from cpsched.model.changes import changes
from cpsched.model.errors import Fault, InputError, NoPlanError
from cpsched.model.options import Options
from cpsched.model.plan import Plan, traced
from cpsched.model.unplanned import handed_back, planned_part
from cpsched.planner import make_plan, solve
from cpsched.planner.rest import split_if_asked
from cpsched.studies.issued import checked_against, on_its_own_terms
from cpsched.studies.probing import without_unplanned
from cpsched.studies.running.executor import Pool, Result, Task, hard_stop, open_pool
from cpsched.studies.running.rehearsal import rehearse
from cpsched.studies.whatif.breaking_point import BreakingPoint, find_breaking_point
from cpsched.studies.whatif.ends import order_ends
from cpsched.studies.whatif.outputs import require_room, write_whatif
from cpsched.studies.whatif.results import ScenarioResult, WhatIf
from cpsched.studies.whatif.scenario import BASE, Scenario, combined
from cpsched.validation import require_valid

_DEFAULT_SECONDS = 5
_GIVEN = "given"
Value = TypeVar("Value")
_NOT_SOLVED = (
    "the base is the plan as given, and the scenarios are solved, so part of a difference may be solving "
    "alone; a scenario with only a name shows how much"
)


@dataclass(frozen=True)
class _Question:
    name: str
    case: Case
    options: Options


def whatif(
    case: Case,
    scenarios: Sequence[Scenario] = (),
    options: Options | None = None,
    *,
    due_earlier: Sequence[float | Fraction] = (),
    breaking_point: bool = False,
    out: Location | None = None,
    cluster: str | None = None,
    parallel: int | None = None,
    progress: Callable[[ScenarioResult], None] | None = None,
    stop: Event | None = None,
    from_plan: Plan | None = None,
    protect: Iterable[Location] = (),
) -> WhatIf:
    """Solve a case and changed copies of it, each from the base's plan, and set them side by side.

    Args:
        case: The base.
        scenarios: The changes to try. All are checked before any is solved. One that strands an order
            plans the rest, and its plan lists that order as unplanned.
        options: As for `solve`. The time limit is for each solve; without options, 5 seconds.
        due_earlier: Days by which to bring every due date forward. Each scenario is run at each.
        breaking_point: Whether to find how far every date can tighten before an order is late.
        out: A folder for the table, the page and the plans.
        cluster: The address of a Dask scheduler to solve on.
        parallel: The most solves at once.
        progress: Hears each result.
        stop: Setting it ends the study, and marks what is unfinished as interrupted.
        from_plan: The plan on the floor. It is the base as it is, and each scenario starts with its lines.
        protect: Files that no result may replace, besides those of the case and the scenarios.

    Raises:
        InputError: If the case or a scenario is at fault, or `from_plan` is not a plan of the case.
            A scenario that has no plan says so in its result.
        OutputError: If a file cannot be written.
    """
    case = case.anchored(from_plan.start if from_plan else None)
    options = options or Options(time_limit=_DEFAULT_SECONDS)
    if issued := from_plan and checked_against(case, from_plan):
        case = handed_back(case, issued)
        lines = options.lines or (issued.lines if issued.lines_given else None)
        options = replace(options, lines=lines, plan_the_rest=True)
    _require_solvable(case, options)
    asked = combined(scenarios, due_earlier)
    base = next((scenario for scenario in asked if not scenario.edits and not scenario.lines), BASE)
    listed = asked if base in asked else [base, *asked]
    questions = _questions(case, listed, options)
    protect = (*protect, *case.sources, *(s.origin.file for s in scenarios if s.origin and s.origin.file))
    if out is not None:
        require_room(out, [question.name for question in questions], protect)
    with open_pool(cluster, parallel, options.workers) as pool:
        questions = [replace(q, options=replace(q.options, workers=pool.workers)) for q in questions]
        first = questions.pop(listed.index(base))
        if issued:
            given = ScenarioResult(name=first.name, case=case, status=_GIVEN)
            reference = replace(_with_plan(given, issued, None), status=_GIVEN)
        else:
            first = replace(first, options=replace(first.options, plan_the_rest=options.plan_the_rest))
            (reference,) = _answers(pool, [first], None, progress, stop)
        results = _answers(pool, questions, reference, progress, stop)
        point, notices = _breaking_point(pool, first, reference, stop) if breaking_point else (None, ())
    if issued and results:
        notices += (_NOT_SOLVED,)
    if base in asked:
        results.insert(asked.index(base), reference)
    study = WhatIf(base=reference, scenarios=tuple(results), breaking_point=point, notices=notices)
    if out is not None:
        write_whatif(study, out, protect)
    return study


def _questions(case: Case, scenarios: Sequence[Scenario], options: Options) -> list[_Question]:
    uses = Counter(scenario.name for scenario in scenarios)
    faults = [Fault(f"two scenarios are named '{name}'") for name, count in uses.items() if count > 1]
    questions = []
    for scenario in scenarios:
        found: list[Fault] = []
        edited = case
        for edit in scenario.edits:
            try:
                edited = edit(edited)
            except InputError as error:
                found += error.faults
        try:
            if not found:
                own = _options(case, edited, scenario, options)
                # A colour that it leaves without a line fails this scenario alone, when it is solved.
                _require_solvable(edited, replace(own, colour_map=None))
                questions.append(_Question(scenario.name, edited, own))
        except InputError as error:
            found += error.faults
        faults += [Fault(f"scenario '{scenario.name}': {fault}", scenario.origin) for fault in found]
    if faults:
        raise InputError(faults)
    return questions


def _options(case: Case, edited: Case, scenario: Scenario, options: Options) -> Options:
    """The study's lines and colour map, less the lines that the scenario takes down."""
    down = {line.line for line in case.lines if line.in_service}
    down -= {line.line for line in edited.lines if line.in_service}
    lines = scenario.lines or options.lines
    if lines is not None and lines != "all":
        lines = tuple(line for line in lines if line not in down)
    pairs = options.colour_map and tuple(pair for pair in options.colour_map if pair[1] not in down)
    return replace(options, lines=lines, colour_map=pairs, plan_the_rest=True)


def _require_solvable(case: Case, options: Options) -> None:
    parts = split_if_asked(case, options)
    require_valid(parts.rest)
    given_lines(parts.rest, parts.options)


def _solve_from(case: Case, options: Options, start: Plan | None, keeps_its_lines: bool) -> Plan:
    if start is None or not keeps_its_lines:
        return traced(solve(case, options, start_from=start), start)
    lines = [line.line for line in case.lines if line.in_service and line.line in start.lines]
    return make_plan(case, options, start_from=start, base_lines=lines)


def _task(function: Callable[..., Value], question: _Question, *arguments: object) -> Task[Value]:
    case, options = question.case, question.options
    prepare = partial(rehearse, is_shop=is_a_shop(case))
    return Task(function, (case, options, *arguments), hard_stop(options), prepare)


def _answers(
    pool: Pool,
    questions: Sequence[_Question],
    base: ScenarioResult | None,
    progress: Callable[[ScenarioResult], None] | None,
    stop: Event | None,
) -> list[ScenarioResult]:
    start = base.plan if base else None
    tasks = [_task(_solve_from, q, start, base is not None and base.status == _GIVEN) for q in questions]
    results = [ScenarioResult(name=q.name, case=q.case, status="interrupted") for q in questions]
    for index, run in pool.run(tasks, stop):
        if base is None and isinstance(run.error, InputError) and not isinstance(run.error, NoPlanError):
            raise run.error
        results[index] = _result(results[index], run, base)
        if progress is not None:
            progress(results[index])
    return results


def _result(pending: ScenarioResult, run: Result[Plan], base: ScenarioResult | None) -> ScenarioResult:
    if run.value is None:
        return replace(pending, status="no plan" if run.ending == "refused" else run.ending, note=run.message)
    return _with_plan(pending, run.value, base)


def _with_plan(pending: ScenarioResult, plan: Plan, base: ScenarioResult | None) -> ScenarioResult:
    """Without a `base`, it is the base's own."""
    ends = order_ends(pending.case, plan, base.ends if base else None)
    result = replace(pending, status=plan.status, plan=plan, ends=ends)
    base = base or result
    if base.plan is None:
        return replace(result, note="not comparable: the base has no plan")
    result = replace(result, changes=changes(base.plan, plan))
    if differences := _differences(base.plan, plan, (base.case, result.case)):
        return replace(result, note=f"not comparable: {', '.join(differences)}")
    return replace(result, objective_change=plan.objective - base.plan.objective)


def _differences(base: Plan, plan: Plan, cases: tuple[Case, Case]) -> list[str]:
    """Why two objectives measure different things."""
    weights = [{part.product: part.setup_weight for part in each.products} for each in (base, plan)]
    last = max((activity.end for each in (base, plan) for activity in each.activities), default=0)
    clocks = [[plant_clock(case, name).open_spans(0, last) for name in weights[0]] for case in cases]
    differs = {
        "other lines": set(base.lines) != set(plan.lines),
        "other setup weight": weights[0] != weights[1],
        "other goal": cases[0].settings.goal != cases[1].settings.goal,
        "other start": base.start != plan.start,
        "other plant clock": base.start == plan.start and clocks[0] != clocks[1],
        "other orders unplanned": set(base.unplanned_orders) != set(plan.unplanned_orders),
    }
    return [reason for reason, different in differs.items() if different]


def _breaking_point(
    pool: Pool, question: _Question, base: ScenarioResult, stop: Event | None
) -> tuple[BreakingPoint | None, tuple[str, ...]]:
    reason = "the base has no plan"
    if base.plan is not None:
        plan = base.plan
        if base.status == _GIVEN:
            plan = on_its_own_terms(question.case, plan, replace(question.options, lines=None))
        question, reason = replace(question, case=planned_part(question.case, plan)), "interrupted"
        for _, run in pool.run([_task(find_breaking_point, question, without_unplanned(plan))], stop):
            if run.value is not None:
                return run.value, ()
            reason = run.message
    return None, (f"no breaking point: {reason}",)
