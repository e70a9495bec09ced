"""From the old plan and the edited case to the new plan."""

import math
from collections.abc import Callable, Set
from dataclasses import dataclass, replace
from threading import Event

from cpsched.checker import Verdict, check
from cpsched.engines.run import Clock
from cpsched.model import limits
from cpsched.model.case import Case, Moment
from cpsched.model.case_checksums import case_checksums, of_case
from cpsched.model.changes import Change, changes
from cpsched.model.deadlines import is_late
from cpsched.model.errors import ImpossibleError, InputError
from cpsched.model.options import Options
from cpsched.model.plan import Activity, Plan, ProductPlan
from cpsched.model.progress import Progress
from cpsched.model.unplanned import as_issued
from cpsched.model.wording import stamp
from cpsched.planner import make_plan
from cpsched.planner.plant import checked
from cpsched.planner.rest import Split, split_if_asked, suggesting_the_rest
from cpsched.studies.replan.anchors import Anchored, anchor
from cpsched.studies.replan.fit import require_fit
from cpsched.studies.replan.progress_faults import unfinished_faults
from cpsched.studies.replan.update import Update, update
from cpsched.validation import raise_any, require_valid


@dataclass(frozen=True)
class Replan:
    """The updated case, its plan, and the jobs that differ from the old plan. Minutes count from `now`."""

    case: Case
    plan: Plan
    changes: tuple[Change, ...]


def replan(
    case: Case,
    old: Plan,
    now: Moment,
    options: Options | None = None,
    *,
    freeze_hours: float = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Replan:
    """Plan again from a later moment, moving few jobs.

    The floor is taken to have followed the old plan, except where `case.progress` says otherwise.

    Args:
        case: The case that `old` was made from, with today's edits.
        old: The plan on the floor.
        now: A time on the plant's clock, or minutes from the old start.
        options: As for `solve`.
        freeze_hours: Jobs that start within so many hours of `now` stay where they are.
        progress: Hears of each improvement, on any thread.
        stop: Setting it ends the run with the best plan so far.

    Raises:
        InputError: If the case is at fault or is not the old plan's, or `now` is before the old start.
        NoPlanError: As `solve` does.
    """
    clock, options = Clock(), options or Options()
    if progress is not None and not callable(progress):
        raise InputError("what was made goes into the case: read_case(..., progress=FILE), or Case.progress")
    case = as_issued(case.anchored(old.start) if old.start else case, old)
    minute, freeze = _minute(case, now), _freeze_minutes(freeze_hours)
    doubts = require_fit(case, old, minute)
    old = replace(old, start=case.start)
    updated = update(case, old, minute)
    parts = split_if_asked(updated.case, options)
    with suggesting_the_rest(updated.case, options):
        require_valid(parts.rest)
    raise_any(list(unfinished_faults(case, parts.rest)), ImpossibleError)
    updated, options = _for_the_rest(updated, parts), replace(parts.options, plan_the_rest=False)
    same_lines = options.lines is None or set(options.lines) == set(old.lines)
    unchanged = of_case(case) in old.case_checksums and same_lines and options.colour_map is None
    unchanged = unchanged and not updated.departs
    anchored = anchor(updated, old, freeze, as_it_was=unchanged)
    if unchanged and anchored.steady.valid:
        plan = _standing(anchored)
    else:
        if not options.repeatable:
            left = max(options.time_limit - clock.now(), options.time_limit / 2)
            options = replace(options, time_limit=left)
        with suggesting_the_rest(anchored.case, options):
            plan = _solved(anchored, options, progress, stop)
    notices = (
        *doubts,
        *updated.notices,
        *anchored.notices,
        *_late_running(anchored.case, plan),
        *plan.notices,
    )
    case = parts.restored(anchored.case)
    plan = replace(plan, notices=notices, made=updated.made, case_checksums=case_checksums(case))
    plan = checked(case, parts.listed_in(plan)) if parts.reasons else parts.listed_in(plan)
    return Replan(case, plan, changes(_without(old, updated.early), plan))


def _for_the_rest(updated: Update, parts: Split) -> Update:
    ahead = tuple(activity for activity in updated.ahead if activity.order not in parts.reasons)
    return replace(updated, case=parts.rest, ahead=ahead, frozen=updated.frozen.intersection(ahead))


def _without(old: Plan, early: Set[Activity]) -> Plan:
    """A job that has begun before its time is not dropped."""
    parts = (replace(p, activities=tuple(a for a in p.activities if a not in early)) for p in old.products)
    return replace(old, products=tuple(parts))


def _standing(anchored: Anchored) -> Plan:
    plan = anchored.steady.plan
    advice = (
        "the case is as it was, so the old plan stands; to look for a less late one, solve the updated case"
    )
    return replace(
        plan, notices=(advice,) if plan.lateness else (), case_checksums=case_checksums(anchored.case)
    )


def _solved(
    anchored: Anchored, options: Options, progress: Callable[[Progress], None] | None, stop: Event | None
) -> Plan:
    case, steady = anchored.case, anchored.steady
    plan = make_plan(
        case, options, progress=progress, stop=stop, start_from=steady.plan, base_lines=steady.plan.lines
    )
    if not _gains_too_little(case, plan, steady):
        return plan
    return check(case, replace(plan, products=tuple(map(_kept, steady.plan.products, plan.products)))).plan


def _minute(case: Case, now: Moment) -> int:
    if case.settings.start is None:
        raise InputError("neither the case nor the plan has a start; give it with --set start=TIME")
    minute = case.minute(now)
    if not 0 <= minute <= limits.DISTANCE:
        side = "before" if minute < 0 else "too long after"
        raise InputError(f"--now is {side} the old plan's start, {stamp(case.start)}")
    return minute


def _freeze_minutes(hours: float) -> int:
    if not 0 <= hours < math.inf:
        raise InputError(f"--freeze must be a number of hours, 0 or more, not {hours}")
    return round(min(hours * 60, limits.DISTANCE))


def _gains_too_little(case: Case, plan: Plan, steady: Verdict) -> bool:
    """A job that jumps into a gap delays nobody and so has no price, but it still reshuffles the floor."""
    if not steady.valid or case.settings.due_buffer:  # The margin that a buffer wins shows in no figure.
        return False
    figures = [
        [(p.product, set(p.lines), p.lateness, p.makespan) for p in each.products]
        for each in (plan, steady.plan)
    ]
    return figures[0] == figures[1] and steady.plan.objective - plan.objective <= (
        case.settings.move_price or 0
    )


def _kept(steady: ProductPlan, solved: ProductPlan) -> ProductPlan:
    status = solved.status if steady.objective == solved.objective else "feasible"
    return replace(
        steady,
        status=status,
        bound=solved.bound,
        lateness_bound=solved.lateness_bound,
        bound_by=solved.bound_by,
        lateness_bound_by=solved.lateness_bound_by,
        makespan_bound=solved.makespan_bound,
        makespan_bound_by=solved.makespan_bound_by,
    )


def _late_running(case: Case, plan: Plan) -> list[str]:
    """Total tardiness counts only jobs, so it would hide these."""
    return [
        f"order {job.order} is running on {job.line} and ends late, at {stamp(case.clock(job.end))}"
        for job in plan.activities
        if job.kind == "running" and is_late(case, job)
    ]
