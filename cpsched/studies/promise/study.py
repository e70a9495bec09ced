"""The earliest end of a new order that leaves every other order as punctual as it was."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from itertools import islice
from threading import Event

from cpsched.checker import check
from cpsched.engines.run import Budget
from cpsched.model.calendars import open_time, plant_clock
from cpsched.model.case import Case, Order, mould_for
from cpsched.model.case_checksums import case_checksums
from cpsched.model.changes import Change
from cpsched.model.errors import InputError, NoPlanError
from cpsched.model.line_start import lines_for
from cpsched.model.options import Options
from cpsched.model.plan import Activity, Plan, with_unplanned_of
from cpsched.model.quantities import spell
from cpsched.model.unplanned import handed_back, without_orders
from cpsched.model.wording import listing
from cpsched.planner.rest import split_if_asked
from cpsched.studies import edits, probing
from cpsched.studies.early_limit import (
    early_minutes,
    first_fit,
    last_job,
    with_fixed_releases,
)
from cpsched.studies.issued import on_its_own_terms
from cpsched.studies.promise.fitting import fitted_in
from cpsched.studies.promise.moves import moves
from cpsched.studies.promise.new_order import new_name, new_order
from cpsched.studies.promise.search import Search


@dataclass(frozen=True, kw_only=True)
class Promise:
    """The new order's last job ends at minute `end`, on `line`. It is proved that none can before `bound`.

    `proved` says that `end` is the earliest, and that the orders late already could be no less late.
    `plan` keeps the promise in `case`, which holds the new `order`, due at `end`. `moves` are the other jobs
    that differ from the `base` plan.

    If the `base_is_given`, nothing is claimed of how late it is. `without_moves` is then the order's last job
    in the best place found that leaves every other job as it is. `sooner` is an earlier end that was found,
    and passed over because it gives more than ten jobs another line or turn.
    """

    order: str
    bound: int
    proved: bool
    case: Case
    plan: Plan
    base: Plan
    moves: tuple[Change, ...]
    notices: tuple[str, ...] = ()
    base_is_given: bool = False
    without_moves: Activity | None = None
    sooner: int | None = None

    @property
    def jobs(self) -> tuple[Activity, ...]:
        own = (job for job in self.plan.activities if job.kind == "order" and job.order == self.order)
        return tuple(sorted(own, key=lambda job: job.end))

    @property
    def end(self) -> int:
        return self.jobs[-1].end

    @property
    def line(self) -> str:
        return self.jobs[-1].line

    @property
    def date(self) -> datetime:
        return self.case.clock(self.end)


def promise(
    case: Case,
    reference: str,
    quantity: float | Fraction,
    options: Options | None = None,
    *,
    colour: str | None = None,
    product: str | None = None,
    mould: str | None = None,
    stop: Event | None = None,
    from_plan: Plan | None = None,
    name: str | None = None,
) -> Promise:
    """Find the earliest date for a new order that makes no other order late, on the lines that `solve` uses.

    An order that is late already is made no later. Under `max_days_early`, the date is one that holds as the
    order's due date.

    Args:
        case: The plant and its orders.
        reference: What the new order makes.
        quantity: How much, in the case's `unit`; without one, in thousand pieces.
        options: As for `solve`. The time limit, in seconds, is for the whole study.
        colour: The colour of a reference that the case does not know.
        product: Its product, where the case has several.
        mould: The mould of a reference that the case does not know.
        stop: Setting it ends the study with the earliest date so far.
        from_plan: The plan on the floor, to measure against in place of a fresh one. Its lines are used,
            and its jobs keep their sizes and move as little as the date allows.
        name: The new order's; by default "new order".

    Raises:
        InputError: If the case or the new order is at fault, no given line can make it, or `from_plan`
            is not a plan of the case.
        NoPlanError: If no place for it is found in time, or no date that `max_days_early` allows.
    """
    case, options = case.anchored(from_plan.start if from_plan else None), options or Options()
    issued = from_plan and on_its_own_terms(case, from_plan, options)
    whole, unplanned = _whole(case, options, issued)
    name = new_name(whole, issued.made if issued else (), name)
    new = new_order(whole, reference, quantity, colour, product, mould, name, unplanned)
    base, budget = probing.base_plan(case, options, 0.35, stop, issued)
    case = without_orders(whole, unplanned)
    if issued:  # Its jobs keep their sizes, and its lines stay the only ones for which orders are stranded.
        case = replace(case, jobs=probing.planned_jobs(case, issued))
        options = replace(options, lines=issued.lines) if issued.lines_given else options
    # A fresh base may leave an order of weight 0 later than it must be.
    free = {order.order for order in case.orders if not order.weight and not issued}
    guarded, punctual, settled = probing.dates_to_meet(
        with_fixed_releases(probing.strict(case)),
        probing.held_to(options, base),
        probing.without_unplanned(base),
        free,
        budget.share(0 if issued else 0.2),
    )
    settled = bool(issued) or (settled and probing.is_least_late(base))
    guarded, real = edits.add_order(guarded, new), edits.add_order(whole, new)
    placed = (
        (_placed(guarded, new, held, punctual, budget.share(0.5), bool(issued)), held, said)
        for held, said in _lines_to_try(real, new, options, base)
    )
    plans, options, notices = next((each for each in placed if each[0]), (list[Plan](), options, ()))
    if not plans:
        ends = any(not open_time(case, line).weekly for line in base.lines)
        raise NoPlanError(
            "no place for the new order was found in the time given" + ", before the calendar ends" * ends
        )

    search = Search(guarded, new, options, base, early_minutes(case))
    found = search.from_issued(plans, budget) if issued else search.from_fresh(plans[0], budget)
    if found is None:
        raise NoPlanError(_no_date(case, guarded, options, new))
    end = last_job(found.plan, name).end
    real, plan = _to_issue(
        edits.change_order(real, name, due=case.clock(end)), base, found.plan, bool(issued)
    )
    if not settled:
        notices += ("the late orders are held to the best plan found, which is not proved the least late",)
    if new.colour is None:
        notices += (f"reference {reference} has no known colour; give one if its setups depend on it",)
    if case.moulds and new.mould is None:
        notices += (f"reference {reference} has no known mould; give one if it needs it",)
    bound = plant_clock(case, new.product).finish(found.bound - 1, 1)  # No job ends in closed time.
    return Promise(
        order=name,
        bound=bound,
        proved=end <= bound and settled,
        case=real,
        plan=plan,
        base=base,
        moves=moves(base, plan),
        notices=notices,
        base_is_given=bool(issued),
        sooner=found.sooner,
        without_moves=search.without_moves([plan, *plans]) if issued else None,
    )


def _whole(case: Case, options: Options, issued: Plan | None) -> tuple[Case, Collection[str]]:
    """The case with the work of broken lines handed back, and its orders that the base leaves unplanned."""
    if issued:
        return handed_back(case, issued), issued.unplanned_orders
    parts = split_if_asked(case, options)
    return parts.whole, parts.reasons.keys()


def _no_date(case: Case, guarded: Case, options: Options, new: Order) -> str:
    days = f"max_days_early, {spell(case.settings.max_days_early)}, allows"
    if first_fit(guarded, options, new.order, early_minutes(case) or 0, 0) is None:
        why = f"no date can be promised: on every line in use, the new order takes longer than {days}"
    else:
        why = f"no date was found for which all of the new order is made as shortly before it as {days}"
    return f"{why}; raise the setting, or ask for a part of the quantity"


def _lines_to_try(
    case: Case, new: Order, options: Options, base: Plan
) -> Iterator[tuple[Options, tuple[str, ...]]]:
    """The base plan's lines and map, with any notices. Then, if the lines are free to choose, one more."""
    held = probing.held_to(options, base)
    able = lines_for(case, case.lines_of(new.product), new.reference, new.quantity)
    usable = [line for line in able if line in base.lines]
    spare = [line for line in able if line not in usable and options.lines is None]
    if not usable and not spare:
        mould = mould_for(case, new.reference)
        fits = f"; its mould {mould.mould} fits {listing(mould.lines)}" if mould and mould.lines else ""
        raise InputError(f"none of the lines in use can make reference {new.reference}{fits}")
    if usable and (any(able[line] for line in usable) or next(iter(able)) not in spare):
        yield _on_the_map(held, new, usable, ())
    for line in spare:
        notice = f"no line in use can make {new.reference} within the horizon, so {line} is opened"
        yield _on_the_map(replace(held, lines=(*base.lines, line)), new, [line], (notice,))


def _on_the_map(
    options: Options, new: Order, lines: Sequence[str], notices: tuple[str, ...]
) -> tuple[Options, tuple[str, ...]]:
    if (
        options.colour_map is None
        or not new.colour
        or any((new.colour, line) in options.colour_map for line in lines)
    ):
        return options, notices
    notice = f"the colour map has no line for this order, so {new.colour} may use {listing(lines)}"
    return replace(options, colour_map=(*options.colour_map, *((new.colour, line) for line in lines))), (
        *notices,
        notice,
    )


def _placed(
    case: Case, new: Order, options: Options, plan: Plan, budget: Budget, is_issued: bool
) -> list[Plan]:
    """Plans with the new order in it, and nothing late. An issued plan has it fitted in before any solve."""
    if is_issued and (fitted := list(fitted_in(case, new, options, plan, budget.share(0.4)))):
        return fitted
    found = probing.least_late(case, options, plan, budget.share(0.9))
    if found is not None and not found.late_orders:
        return [found]
    return list(islice(fitted_in(case, new, options, plan, budget), 1))


def _to_issue(case: Case, base: Plan, plan: Plan, is_issued: bool) -> tuple[Case, Plan]:
    """With what the next re-plan needs. The jobs of an issued plan get rows if it takes that to keep them."""
    plan = replace(with_unplanned_of(base, plan), made=base.made, states_figures=False)
    if is_issued and (case.jobs or not check(case, plan).valid):
        stranded = (row for row in case.jobs if row.order in plan.unplanned_orders)
        rows = (
            replace(row, start=case.clock(case.minute(row.start or 0)))
            for row in probing.planned_jobs(case, plan)
        )
        case = replace(case, jobs=(*rows, *stranded))
    return case, replace(probing.repriced(case, plan), case_checksums=case_checksums(case))
