"""The earliest end of a new order that leaves every other order as punctual as it was."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from threading import Event

from cpsched.checker import check
from cpsched.engines.run import Budget
from cpsched.model import arithmetic
from cpsched.model.calendars import open_time, plant_clock
from cpsched.model.case import Case, Order, mould_for
from cpsched.model.changes import Change, changes
from cpsched.model.errors import InputError, NoPlanError
from cpsched.model.line_start import lines_for
from cpsched.model.matching import plan_matches
from cpsched.model.options import Options
from cpsched.model.plan import Activity, Plan, by_line
from cpsched.model.quantities import spell
from cpsched.model.wording import listing
from cpsched.planner import solve
from cpsched.planner.retiming import Retimer, draft_of
from cpsched.studies import edits, probing
from cpsched.studies.early_limit import earliest_date, early_minutes, first_fit, with_fixed_releases
from cpsched.studies.promise.new_order import new_order


@dataclass(frozen=True, kw_only=True)
class Promise:
    """The new order's last job ends at minute `end`, on `line`. It is proved that none can before `bound`.

    `proved` says that `end` is the earliest, and that the orders late already could be no less late.
    `plan` keeps the promise in `case`, which holds the new `order`. `moves` are the other jobs that differ
    from the `base` plan.
    """

    order: str
    bound: int
    proved: bool
    case: Case
    plan: Plan
    base: Plan
    moves: tuple[Change, ...]
    notices: tuple[str, ...] = ()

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

    Raises:
        InputError: If the case or the new order is at fault, or no given line can make it.
        NoPlanError: If no place for it is found in time, or no date that `max_days_early` allows.
    """
    case, options = case.anchored(), options or Options()
    new = new_order(case, reference, quantity, colour, product, mould)
    base, budget = probing.base_plan(case, options, 0.35, stop)
    # The base may leave an order of weight 0 later than it must be.
    free = {order.order for order in case.orders if not order.weight}
    guarded, punctual, settled = probing.dates_to_meet(
        with_fixed_releases(probing.strict(case)),
        probing.held_to(options, base),
        base,
        free,
        budget.share(0.2),
    )
    settled = settled and probing.is_least_late(base)
    guarded, real = edits.add_order(guarded, new), edits.add_order(case, new)
    tries = _lines_to_try(real, new, options, base)
    placed = ((_placed(guarded, new, held, punctual, budget.share(0.5)), held, said) for held, said in tries)
    first, options, notices = next((each for each in placed if each[0]), (None, options, ()))
    if first is None:
        ends = any(not open_time(case, line).weekly for line in base.lines)
        raise NoPlanError(
            "no place for the new order was found in the time given" + ", before the calendar ends" * ends
        )

    # With its deadline at minute 0, the shift that the new order needs is its end.
    guarded = edits.change_order(guarded, new.order, due=case.clock(-case.settings.max_tardiness))
    window = early_minutes(case)
    least = earliest_date(guarded, options, new.order, window, first, budget.share(0.7))
    if least is None:
        raise NoPlanError(_no_date(case, guarded, options, new))
    if window is not None:
        guarded = edits.change_order(guarded, new.order, release=case.clock(max(0, least.shift - window)))
    calm = _moving_little(
        edits.shift_due(guarded, least.shift, [new.order]), options, base, least.plan, budget
    )
    # Only an order with a date may be cut into equal parts, or is held back.
    if window is not None or new.order in _recut_orders(guarded, calm):
        end = max(job.end for job in calm.activities if job.kind == "order" and job.order == new.order)
        real = edits.change_order(real, new.order, due=case.clock(end))
    plan = probing.repriced(real, calm)
    if not settled:
        notices += ("the late orders are held to the best plan found, which is not proved the least late",)
    if new.colour is None:
        notices += (f"reference {reference} has no known colour; give one if its setups depend on it",)
    if case.moulds and new.mould is None:
        notices += (f"reference {reference} has no known mould; give one if it needs it",)
    bound = plant_clock(case, new.product).finish(least.bound - 1, 1)  # No job ends in closed time.
    moves = tuple(change for change in changes(base, plan) if change.order != new.order)
    return Promise(
        order=new.order,
        bound=bound,
        proved=least.shift <= bound and settled,
        case=real,
        plan=plan,
        base=base,
        moves=moves,
        notices=notices,
    )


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


def _placed(case: Case, new: Order, options: Options, plan: Plan, budget: Budget) -> Plan | None:
    """The plan with the new order in it, and nothing late. Failing all else, its jobs come last."""
    found = probing.least_late(case, options, plan, budget)
    if found is not None and not found.late_orders:
        return found
    in_use, sequences = options.lines or (), by_line(plan.activities)
    pairs = options.colour_map if new.colour else None
    able = [
        line.line
        for line in case.lines_of(new.product)
        if line.line in in_use
        and case.rate(line, new.reference)
        and (pairs is None or (new.colour, line.line) in pairs)
    ]
    sizes = [job.quantity for job in arithmetic.jobs(case, new.product) if job.order.order == new.order]
    for line in able:
        last = Activity(line=line, kind="order", order=new.order, setup_start=0, start=0, end=0)
        jobs = [replace(last, quantity=size, end=number) for number, size in enumerate(sizes)]
        others = [activity for activity in plan.activities if activity.line != line]
        own = sequences.get(line, [])
        retimer = Retimer(case, [*plan.activities, *jobs])
        retimer.cancel(own)
        timed = retimer.retime(line, [*own, *jobs], held=own if line in plan.lines else ()) or {}
        verdict = check(case, draft_of(case, [*others, *timed.values()], in_use))
        if verdict.valid and not verdict.plan.late_orders:
            maps = {part.product: part.colour_map for part in plan.products}
            return replace(
                verdict.plan,
                products=tuple(replace(p, colour_map=maps[p.product]) for p in verdict.plan.products),
            )
    return None


def _recut_orders(case: Case, plan: Plan) -> set[str]:
    return {match.order.order for match in plan_matches(case, plan) if match.is_recut}


def _moving_little(case: Case, options: Options, base: Plan, found: Plan, budget: Budget) -> Plan:
    """A good plan with the same dates. Moving a job costs `move_price`, or else what the mean job costs."""
    recut, planned = _recut_orders(case, base) | _recut_orders(case, found), probing.planned_jobs(case, base)
    # The default size of a job follows the order book where moulds set the pace, so the cuts may differ.
    before, after = (
        Counter((job.order, job.quantity) for job in plan.activities if job.kind == "order")
        for plan in (base, found)
    )
    recut |= {order for order, _ in before - after if order}
    price = case.settings.move_price or base.objective // max(1, len(planned))
    rows = [
        *(row for row in planned if row.order not in recut),
        *(row for row in case.jobs if row.order in recut),
    ]
    case = replace(case, jobs=tuple(rows), settings=replace(case.settings, move_price=price))
    share = budget.share(at_most=max(1.0, len(case.orders) / 20))
    try:
        plan = solve(case, probing.within(options, share), stop=budget.clock.stop, start_from=found)
    except NoPlanError:
        return found
    return found if plan.late_orders else plan
