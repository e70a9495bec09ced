"""Ties the jobs that are left to their old places: by a price, or by freezing them."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import takewhile

from cpsched.checker import Verdict, check
from cpsched.model.arithmetic import horizon_minutes
from cpsched.model.calendars import plant_clock
from cpsched.model.case import Case, PlannedJob
from cpsched.model.cuts import has_splitting_option
from cpsched.model.deadlines import is_late
from cpsched.model.plan import Activity, Plan, by_line
from cpsched.planner.mould_runs import job_mould
from cpsched.planner.retiming import Retimer, draft_of
from cpsched.studies.replan.update import Update, released
from cpsched.validation.jobs import misfit_lines


@dataclass(frozen=True)
class Anchored:
    """The case with its `jobs` table, and the old sequences timed under the new facts, valid or not."""

    case: Case
    steady: Verdict
    notices: tuple[str, ...]


def anchor(update: Update, old: Plan, freeze: int, as_it_was: bool = False) -> Anchored:
    """Jobs that start within `freeze` minutes are frozen. With `as_it_was`, nothing is pulled forward.

    So is a job whose setup is under way on a mould, since an idle line would not hold that.
    """
    case = _with_setup_weight(update.case, old)
    wanted = {*old.lines, *(job.line for job in update.frozen), *(a.line for a in case.lines if a.running)}
    in_use = [line.line for line in case.lines if line.in_service and line.line in wanted]
    jobs = sorted((job for job in update.ahead if job.kind == "order"), key=lambda job: (job.line, job.start))
    zone = {job for job in jobs if 0 <= job.start < freeze} | update.frozen
    timed = _retimed(case, update, in_use, set(update.ahead) if as_it_was else zone)
    frozen = {job for job in zone if job in timed and timed[job].start == job.start}
    frozen |= {job for job in update.begun if job in timed and _follows_its_setup(job, timed)}
    notices = tuple(
        released(case, job.order or "", job.line, job.start)
        for job in jobs
        if job in zone and job not in frozen
    )
    # Where only a job leads quickly enough to a frozen one, or on to a stop, the line stays as it is.
    bridged = misfit_lines(replace(case, jobs=tuple(_row(case, job, timed[job], True) for job in frozen)))
    frozen |= {job for job in timed if job.line in bridged}
    late = set() if as_it_was else _to_cut_again(case, jobs, timed)
    rows = (
        _row(case, job, timed.get(job), job in frozen)
        for job in jobs
        if job in frozen or job.order not in late
    )
    case = replace(case, jobs=(*rows, *case.jobs))
    draft = draft_of(case, timed.values(), in_use)
    if case.settings.move_price is None:
        price = _dearest_line(case, check(case, draft).plan)
        case = replace(case, settings=replace(case.settings, move_price=price))
    return Anchored(case, check(case, draft), notices)


def _follows_its_setup(job: Activity, timed: Mapping[Activity, Activity]) -> bool:
    return not timed[job].setup and job == next(old for old in timed if old.line == job.line)


def _to_cut_again(case: Case, jobs: list[Activity], timed: dict[Activity, Activity]) -> set[str | None]:
    """A job with a row is never cut, so under a splitting option a late or lineless order gets none."""
    if not has_splitting_option(case):
        return set()
    return {job.order for job in jobs if job not in timed or is_late(case, timed[job])}


def _row(case: Case, job: Activity, new: Activity | None, frozen: bool) -> PlannedJob:
    """A delay that no plan could avoid is not priced as a move. One as long as the horizon frees the job."""
    row = PlannedJob(job.order or "", job.quantity or Fraction(0))
    if new is None or (not frozen and new.start - job.start >= horizon_minutes(case)):
        return row
    return replace(
        row,
        line=job.line,
        start=case.clock(new.start if frozen else max(new.start, job.start)),
        frozen=frozen,
    )


def _with_setup_weight(case: Case, old: Plan) -> Case:
    """The derived weight falls with the work that is left, which would make setups seem ever cheaper.

    One setting cannot hold a weight for each product, so weights that differ are derived afresh.
    """
    weights = {product.setup_weight for product in old.products if product.lines}
    if case.settings.setup_weight is not None or len(weights) != 1 or not old.states_figures:
        return case
    return replace(case, settings=replace(case.settings, setup_weight=weights.pop()))


def _retimed(case: Case, update: Update, in_use: list[str], held: Set[Activity]) -> dict[Activity, Activity]:
    """The lines in use under the new facts, by each activity's old place.

    Lines that share moulds are timed together.
    """
    staying = [a for a in update.ahead if a.line in in_use and (a.kind != "order" or _can_stay(case, a))]
    sequences, retimer = by_line(staying), Retimer(case, staying)
    timed: dict[Activity, Activity] = {}
    for names in [in_use] if case.moulds else [[name] for name in in_use]:
        own = {name: sequences.get(name, []) for name in names}
        retimer.cancel(activity for sequence in own.values() for activity in sequence)
        found = _around_frozen(case, retimer, own, held, update.frozen)
        retimer.book(found.values())
        timed |= found
    return timed


def _around_frozen(
    case: Case,
    retimer: Retimer,
    sequences: Mapping[str, Sequence[Activity]],
    held: Set[Activity],
    frozen: Set[Activity],
) -> dict[Activity, Activity]:
    """Other jobs give way to a frozen one. Those that come first on their line keep their order instead."""

    def retimed(fixed: Set[Activity]) -> dict[Activity, Activity]:
        lines = retimer.retime_together(sequences, held, fixed)
        return {old: new for line in lines.values() for old, new in line.items()}

    def stays(job: Activity) -> bool:
        return job in timed and timed[job].start == job.start

    jobs = {name: [a for a in sequence if a.kind == "order"] for name, sequence in sequences.items()}
    leading = {name: list(takewhile(frozen.__contains__, own)) for name, own in jobs.items()}
    timed, fixed = retimed(set()), set[Activity]()
    for job in sorted(
        (job for own in jobs.values() for job in own if job in frozen), key=lambda job: job.start
    ):
        first = leading[job.line]
        if job in first and not (job_mould(case, job) and all(map(stays, first[: first.index(job)]))):
            continue  # Of those, only one that waits for a mould can be helped.
        if stays(job):
            fixed.add(job)
        elif job in (kept := retimed({*fixed, job})) and kept.keys() >= {
            a for a in timed if a.kind == "order"
        }:
            timed, fixed = kept, {*fixed, job}
    return timed


def _can_stay(case: Case, job: Activity) -> bool:
    order, line = case.order_named[job.order or ""], case.line_named[job.line]
    return (
        order.line in (None, job.line)
        and order.product == line.product
        and case.rate(line, order.reference) > 0
    )


def _dearest_line(case: Case, plan: Plan) -> int:
    """The most that one line adds to the objective. Taking a job off a line cannot save more than that."""
    costs = [1]
    for product in plan.products:
        clock = plant_clock(case, product.product).worked_by
        for sequence in by_line(a for a in product.activities if a.line in product.lines).values():
            weights = (case.order_named[a.order or ""].weight if a.kind == "order" else 1 for a in sequence)
            ends = sum(weight * clock(a.end) for weight, a in zip(weights, sequence, strict=True))
            costs.append(ends + product.setup_weight * sum(activity.setup or 0 for activity in sequence))
    return max(costs)
