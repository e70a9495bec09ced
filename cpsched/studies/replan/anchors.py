"""Ties the jobs that are left to their old places: by a price, or by freezing them."""

from dataclasses import dataclass, replace
from fractions import Fraction

from cpsched.checker import Verdict, check
from cpsched.model.case import Case, PlannedJob
from cpsched.model.plan import Activity, Plan, by_line, without_figures
from cpsched.model.stop_windows import stops_as_planned
from cpsched.model.wording import stamp
from cpsched.planner.retiming import Retimer
from cpsched.studies.replan.update import Update


@dataclass(frozen=True)
class Anchored:
    """The case with its `jobs` table, and the old sequences timed under the new facts, valid or not."""

    case: Case
    steady: Verdict
    notices: tuple[str, ...]


def anchor(update: Update, old: Plan, freeze: int) -> Anchored:
    case = _with_setup_weight(update.case, old)
    in_use = [line.line for line in case.lines if line.in_service and line.line in old.lines]
    jobs = [job for job in update.ahead if job.kind == "order"]
    zone = {job for job in jobs if 0 <= job.start < freeze}
    activities, starts = _retimed(case, update.ahead, in_use, zone)
    rows, notices = [], []
    for job in sorted(jobs, key=lambda job: (job.line, job.start)):
        name, quantity, start = job.order or "", job.quantity or Fraction(0), starts.get(job)
        frozen = job in zone and start == job.start
        if job in zone and not frozen:
            when = stamp(case.clock(job.start))
            notices.append(f"order {name} can no longer start on {job.line} at {when}, so it is not frozen")
        if start is None:
            rows.append(PlannedJob(name, quantity))
        else:  # A delay that no plan could avoid is not priced as a move.
            rows.append(PlannedJob(name, quantity, job.line, case.clock(max(start, job.start)), frozen))
    case = replace(case, jobs=tuple(rows))
    draft = _draft(case, activities, in_use)
    if case.settings.move_price is None:
        price = _dearest_line(case, check(case, draft).plan)
        case = replace(case, settings=replace(case.settings, move_price=price))
    return Anchored(case, check(case, draft), tuple(notices))


def _with_setup_weight(case: Case, old: Plan) -> Case:
    """The derived weight falls with the work that is left, which would make setups seem ever cheaper.

    One setting cannot hold a weight for each product, so weights that differ are derived afresh.
    """
    weights = {product.setup_weight for product in old.products if product.lines}
    if case.settings.setup_weight is not None or len(weights) != 1 or not old.states_figures:
        return case
    return replace(case, settings=replace(case.settings, setup_weight=weights.pop()))


def _retimed(
    case: Case, ahead: tuple[Activity, ...], in_use: list[str], zone: set[Activity]
) -> tuple[list[Activity], dict[Activity, int]]:
    """The lines in use, and the new start of each job that can stay on its line."""
    staying = [a for a in ahead if a.line in in_use and (a.kind != "order" or _can_stay(case, a))]
    sequences, retimer = by_line(staying), Retimer(case, staying)
    timed: dict[Activity, Activity] = {}
    for name in in_use:
        retimer.cancel(sequences.get(name, ()))
        own = retimer.retime(name, sequences.get(name, ()), zone) or {}
        retimer.book(own.values())
        timed |= own
    return list(timed.values()), {old: new.start for old, new in timed.items()}


def _can_stay(case: Case, job: Activity) -> bool:
    order, line = case.order_named[job.order or ""], case.line_named[job.line]
    return (
        order.line in (None, job.line)
        and order.product == line.product
        and case.rate(line, order.reference) > 0
    )


def _draft(case: Case, activities: list[Activity], in_use: list[str]) -> Plan:
    idle_stops = [
        stop for line in case.lines if line.line not in in_use for stop in stops_as_planned(case, line)
    ]
    products = (
        without_figures(
            product,
            lines=tuple(name for name in in_use if case.line_named[name].product == product),
            activities=tuple(
                a for a in (*activities, *idle_stops) if case.line_named[a.line].product == product
            ),
        )
        for product in case.product_names
    )
    return Plan(products=tuple(products), start=case.start, states_figures=False)


def _dearest_line(case: Case, plan: Plan) -> int:
    """The most that one line adds to the objective. Taking a job off a line cannot save more than that."""
    costs = [1]
    for product in plan.products:
        for sequence in by_line(a for a in product.activities if a.line in product.lines).values():
            weights = (case.order_named[a.order or ""].weight if a.kind == "order" else 1 for a in sequence)
            ends = sum(weight * activity.end for weight, activity in zip(weights, sequence, strict=True))
            costs.append(ends + product.setup_weight * sum(activity.setup or 0 for activity in sequence))
    return max(costs)
