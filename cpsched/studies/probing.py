"""Asks the planner whether every date can be met, and finds the least change for which it can."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from threading import Event
from typing import TypeAlias, TypeVar

from cpsched.checker import check
from cpsched.engines.cpsat.conflicts import refute
from cpsched.engines.relaxation import earliest_ends
from cpsched.engines.run import Budget, Clock, Run
from cpsched.formulation.resources import shared_by_products
from cpsched.formulation.sequencing import Formulation, formulate_together
from cpsched.model import arithmetic
from cpsched.model.case import Case, PlannedJob
from cpsched.model.cuts import may_be_recut
from cpsched.model.deadlines import deadline, overruns, release
from cpsched.model.errors import NoPlanError
from cpsched.model.line_start import soonest_end
from cpsched.model.options import Options
from cpsched.model.plan import Plan, colour_map_of, traced
from cpsched.planner import least_lateness, solve
from cpsched.studies.edits import shift_due

_MOST_ORDERS_TO_BISECT = 50
_PROHIBITIVE_WEIGHT = 10_000


@dataclass(frozen=True)
class Answer:
    """A plan with nothing late; or else none, and whether it is proved that there is none."""

    plan: Plan | None = None
    refuted: bool = False


@dataclass(frozen=True)
class Least:
    """`plan` is on time with a change of `shift`. It is proved that none is with less than `bound`."""

    shift: int
    bound: int
    plan: Plan

    @property
    def proved(self) -> bool:
        return self.shift <= self.bound


Probe: TypeAlias = Callable[[int, Plan, Budget], Answer]
Item = TypeVar("Item")


def base_plan(
    case: Case, options: Options, share: float, stop: Event | None, issued: Plan | None = None
) -> tuple[Plan, Budget]:
    """The `issued` plan, or else the case solved in a share of the time limit; and the time that is left."""
    if issued is not None:
        return issued, Budget(options.time_limit, Clock(stop), options.repeatable)
    plan = solve(case, replace(options, time_limit=options.time_limit * share), stop=stop)
    spent = options.time_limit * share if options.repeatable else plan.statistics.seconds
    return plan, Budget(options.time_limit - spent, Clock(stop), options.repeatable)


def without_unplanned(plan: Plan) -> Plan:
    """As a plan of its `planned_part` of the case."""
    return replace(plan, unplanned_orders=(), unplanned_reasons={}, lines_given=False)


def held_to(options: Options, plan: Plan) -> Options:
    """The options with the plan's lines and, in two-phase, its colour map."""
    if options.method == "two-phase" and options.colour_map is None:
        options = replace(options, colour_map=colour_map_of(plan))
    return replace(options, lines=plan.lines, plan_the_rest=False)


def within(options: Options, budget: Budget) -> Options:
    return replace(options, time_limit=max(budget.left(), 0.01))


def strict(case: Case) -> Case:
    """The case in which no lateness is free, with true dates."""
    settings = replace(case.settings, due_buffer=0)
    orders = tuple(order if order.weight else replace(order, weight=1) for order in case.orders)
    lines = tuple(replace(line, running_due=None) for line in case.lines)  # No plan can change when they end.
    return replace(case, orders=orders, lines=lines, settings=settings)


def planned_jobs(case: Case, plan: Plan) -> tuple[PlannedJob, ...]:
    """The plan as a `jobs` table, in which what was frozen still is."""
    frozen = {(job.line, case.minute(job.start)) for job in case.jobs if job.frozen and job.start is not None}
    return tuple(
        PlannedJob(job.order, job.quantity, job.line, job.start, (job.line, job.start) in frozen)
        for job in plan.activities
        if job.kind == "order" and job.order and job.quantity
    )


def repriced(case: Case, plan: Plan) -> Plan:
    """A probe's plan with the figures of the real case, for which nothing about it is proved."""
    verdict = check(case, replace(plan, notices=(), states_figures=False))
    if not verdict.valid:
        raise NoPlanError(f"the plan that was found breaks a rule: {verdict.violations[0]}")
    return traced(verdict.plan, plan)


def is_least_late(plan: Plan) -> bool:
    return all(part.lateness == part.lateness_bound for part in plan.products)


def formulations(case: Case, options: Options) -> list[Formulation]:
    """Each product with orders, on the lines that `held_to` gave. Where they share moulds, all as one."""
    lines = {
        product: [line.line for line in case.lines_of(product) if line.line in (options.lines or ())]
        for product in case.product_names
    }
    groups = [{product: lines[product]} for product in lines if case.orders_of(product)]
    if groups and "moulds" in shared_by_products(case):
        groups = [{product: names for product, names in lines.items() if names}]
    return [formulate_together(case, group, dict.fromkeys(group, options.colour_map)) for group in groups]


def least_late(
    case: Case, options: Options, hint: Plan, budget: Budget, yes_or_no: bool = False
) -> Plan | None:
    try:
        return least_lateness(
            case, within(options, budget), yes_or_no=yes_or_no, stop=budget.clock.stop, start_from=hint
        )
    except NoPlanError:
        return None


def on_time(case: Case, options: Options, hint: Plan, budget: Budget) -> Answer:
    """Whether a `strict` case has a plan with nothing late, on the lines that `held_to` gave."""
    # Small relaxations refute in moments what the whole model cannot, but only for given jobs.
    if options.backend == "cpsat" and not may_be_recut(case):
        run = Run(budget.share(0.35), options.seed, solver_options=options.solver_options)
        if any(refute(each.problem, run.share(0.8)) for each in formulations(case, options)):
            return Answer(refuted=True)
    plan = least_late(case, options, hint, budget.share(), yes_or_no=True)
    if plan is None:
        return Answer()
    return Answer(None if plan.late_orders else plan, any(part.lateness_bound for part in plan.products))


def tightest(
    case: Case,
    options: Options,
    orders: Collection[str],
    plan: Plan,
    budget: Budget,
    floor: int | None = None,
) -> Least:
    """The least shift of these orders' dates, from `floor` up, with which nothing is late.

    In `plan`, all other orders are on time. The case has no `max_days_early`; for that, see `early_limit`.
    """
    chosen = set(orders)
    bounds = [] if floor is None else [floor]
    bounds += _least_shifts(case, options, chosen)
    for job in case.jobs:
        if job.frozen and job.order in chosen and job.start is not None:
            bounds.append(case.minute(job.start) - (deadline(case, case.order_named[job.order]) or 0))

    def needs(found: Plan) -> int:
        return max(*bounds, *(over for order, over in overruns(case, found).items() if order in chosen))

    def probe(shift: int, hint: Plan, time: Budget) -> Answer:
        return on_time(shift_due(case, shift, chosen), options, hint, time)

    if len(case.orders) > _MOST_ORDERS_TO_BISECT and needs(plan) > max(bounds):
        pulled = _pulled_forward(
            shift_due(case, max(bounds), chosen), options, chosen, plan, budget.share(0.5)
        )
        plan = min(plan, pulled, key=needs)
    return narrowed(Least(needs(plan), max(bounds), plan), probe, budget, needs)


def _least_shifts(case: Case, options: Options, chosen: set[str]) -> Iterator[int]:
    """By how much a job of a chosen order must pass its deadline, even alone in the plant."""
    if not may_be_recut(case):
        for each in formulations(case, options):
            alone = earliest_ends(each.problem).min(axis=1) - each.problem.due
            yield from (int(alone[node]) for node, job in enumerate(each.jobs) if job.order.order in chosen)
        return
    for product in case.product_names:
        lines = [line for line in case.lines_of(product) if line.line in (options.lines or ())]
        for job in (job for job in arithmetic.jobs(case, product) if job.order.order in chosen):
            # However its order is cut, some job is this large. Pieces around a stop end no sooner.
            order, size = job.order, job.quantity / (1 if job.planned else case.settings.split_parts)
            end = min(soonest_end(case, line, order.reference, size, release(case, order)) for line in lines)
            yield int(end) - (deadline(case, order) or 0)


def _pulled_forward(case: Case, options: Options, chosen: set[str], plan: Plan, budget: Budget) -> Plan:
    """One run at the lateness of the chosen orders, with the others' priced too high to be traded for it.

    On a large case it gets much further than many short probes, each of which can only say yes or no.
    """
    orders = tuple(replace(o, weight=1 if o.order in chosen else _PROHIBITIVE_WEIGHT) for o in case.orders)
    found = least_late(replace(case, orders=orders), options, plan, budget)
    return found if found is not None and chosen.issuperset(found.late_orders) else plan


def dates_to_meet(
    case: Case, options: Options, plan: Plan, pressed: Collection[str], budget: Budget
) -> tuple[Case, Plan, bool]:
    """Each late order is given the date that it meets in the plan; those `pressed`, in turn, the earliest.

    Returns that case, a plan that is on time in it, and whether each pressed date is proved the earliest.
    """
    delays = {order: minutes for order, minutes in overruns(case, plan).items() if minutes > 0}
    for order, minutes in delays.items():
        case = shift_due(case, minutes, [order])
    orders, proved = [order for order in delays if order in pressed], True
    for number, order in enumerate(orders):
        if budget.over():
            return case, plan, False
        least = tightest(
            case, options, [order], plan, budget.share(1 / (len(orders) - number)), -delays[order]
        )
        case, plan, proved = shift_due(case, least.shift, [order]), least.plan, proved and least.proved
    return case, plan, proved


def fewest(
    items: Sequence[Item],
    plan: Plan,
    probe: Callable[[Sequence[Item], Plan, Budget], Answer],
    budget: Budget,
    likely: Collection[Item] = (),
) -> tuple[Sequence[Item], Plan, bool]:
    """Of the changes with which `plan` is on time, drops what can go: all but the `likely`, then each.

    Returns those left, their plan, and whether it is proved that none can go. One always stays.
    """
    runs = [[item] for item in items] + [[item for item in items if item not in likely]]
    needed: set[Item] = set()
    while runs and not budget.over():
        run = runs.pop()
        rest = [item for item in items if item not in run]
        if 0 < len(rest) < len(items) and not needed.intersection(run):
            answer = probe(rest, plan, budget.share(1 / min(4, len(items), len(runs) + 1)))
            if answer.plan is not None:
                items, plan = rest, answer.plan
            elif answer.refuted and len(run) == 1:
                needed.add(run[0])
    return items, plan, len(items) == 1 or needed.issuperset(items)


def narrowed(best: Least, probe: Probe, budget: Budget, needs: Callable[[Plan], int] | None = None) -> Least:
    """Bisects between the bound and the best. `needs` is the least change that a plan is on time with."""

    def tried(shift: int, time: Budget) -> Least:
        answer = probe(shift, best.plan, time)
        if answer.plan is not None:
            return Least(needs(answer.plan) if needs else shift, best.bound, answer.plan)
        return replace(best, bound=shift + 1) if answer.refuted else best

    while not best.proved and not budget.over():
        low = trial = best.bound  # The bound comes first, since it is often the answer.
        while low < best.shift and not budget.over():
            best = tried(trial, budget.share(1 / (2 + (best.shift - low).bit_length() / 2)))
            low = low if best.shift <= trial else trial + 1
            trial = (low + best.shift - 1) // 2
        if best.proved or budget.over():
            break
        # Some probe ran out of time. One minute less than the best is the one question that settles it.
        before, best = best, tried(best.shift - 1, budget.share())
        if best.shift == before.shift:
            break
    return best
