"""What the planner does by hand: moves a job, and pins it."""

from collections.abc import Sequence
from dataclasses import replace

from cpsched.board.step import PINS_ARE_FROZEN, Place, Step, as_plan_of, matches_of, place_of
from cpsched.model.cuts import has_splitting_option
from cpsched.model.errors import Fault, InputError
from cpsched.model.plan import Activity, by_line
from cpsched.model.wording import counted
from cpsched.studies.retime.pieces import cut_jobs
from cpsched.studies.retime.study import retime


def moved(step: Step, place: Place, line: str, before: int | None) -> Step:
    """With the job on `line`, ahead of what starts at minute `before`, or else last.

    InputError names the rule that the place breaks. If no job changes, the plan is the same object.
    """
    plan, job = step.planned, step.job_at(place)
    if place in step.pins:
        raise InputError(f"pin: order {job.order}: it is pinned; unpin it to move it")
    if any(row.frozen and (row.line, step.case.minute(row.start or 0)) == place for row in step.case.jobs):
        raise InputError(f"frozen: order {job.order}: the workbook's jobs table freezes it")
    pieces = next((own for own in cut_jobs(step.held, plan).get(job.order, ()) if job in own), [job])
    places = set(map(place_of, pieces))
    others = [each for each in by_line(plan.activities).get(line, ()) if each not in pieces]
    start = _start_between(others, before)
    parts = []
    for part in plan.products:
        own = [each for each in part.activities if each.kind == "order" and place_of(each) in places]
        rest = [each for each in part.activities if each.line != job.line or each not in own]
        parts.append(replace(part, activities=(*(replace(a, line=line, start=start) for a in own), *rest)))
    try:
        result = retime(step.held, replace(plan, products=tuple(parts)), before=plan)
    except InputError as error:
        raise InputError(_to_the_point(error.faults, bool(step.pins))) from None
    label = f"Move {job.order} " + (f"on {line}" if line == job.line else f"from {job.line} to {line}")
    notes = tuple(note for note in result.notices if "objective" not in note)  # The board shows none.
    if result.changes:
        # Pins alone only forbid, so there the plan needs no second check to hold without them.
        is_plain = not (step.pins and (step.case.jobs or has_splitting_option(step.case)))
        plan = result.plan if is_plain else as_plan_of(step.case, result.plan)
    return replace(step, label=label, plan=plan, notes=notes)


def _to_the_point(faults: Sequence[Fault], has_pins: bool) -> Sequence[Fault]:
    """A job on another product's line is also `missing` from its own, which says nothing more."""
    is_frozen = any(fault.message.startswith("frozen:") for fault in faults)
    chief = [fault for fault in faults if not fault.message.startswith("missing:")] or faults
    return [*chief, *[Fault(PINS_ARE_FROZEN)] * (has_pins and is_frozen)]


def _start_between(others: Sequence[Activity], before: int | None) -> int:
    """`retime` goes by starts. Of two that are equal, the job that was moved goes first."""
    after = max((each.start for each in others if before is None or each.start < before), default=-1)
    return after + 1 if before is None else max(after + 1, before - 1)


def landed(old: Step, new: Step, place: Place, line: str, before: int | None) -> Place:
    """Where the job is after its move. Only its turn tells it from the order's other jobs."""
    order = old.job_at(place).order

    def places(step: Step) -> list[Place]:
        return sorted(place_of(a) for a in step.planned.activities if (a.kind, a.order, a.line) == wanted)

    wanted = "order", order, line
    ahead = sum(other != place and (before is None or other[1] < before) for other in places(old))
    return (places(new)[: ahead + 1] or [place])[-1]


def pinned(step: Step, places: Sequence[Place], hold: bool) -> Step:
    """An order that is cut at a stop is pinned whole, or a solve could part the pieces."""
    jobs = [step.job_at(place) for place in places]
    orders, chosen = {job.order for job in jobs}, set(places)
    for match in matches_of(step.case, step.planned):
        if match.order.order in orders and any(len(pieces) > 1 for pieces in match.jobs or ()):
            chosen |= set(map(place_of, (*match.rows, *match.rest)))
    what = jobs[0].order if len(jobs) == 1 else counted(len(jobs), "job")
    step = replace(step, label=f"{'Pin' if hold else 'Unpin'} {what}", notes=())
    return step.with_pins(step.pins | chosen if hold else step.pins - chosen)
