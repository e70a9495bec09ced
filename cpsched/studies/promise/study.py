"""The earliest end of a new order that leaves every other order as punctual as it was."""

from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from threading import Event

from cpsched.engines.run import Budget
from cpsched.model.case import Case, Order
from cpsched.model.changes import Change, changes
from cpsched.model.errors import InputError, NoPlanError, unknown
from cpsched.model.options import Options
from cpsched.model.plan import Activity, Plan
from cpsched.model.wording import listing
from cpsched.planner import solve
from cpsched.studies import edits, probing
from cpsched.validation import require_valid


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
    stop: Event | None = None,
) -> Promise:
    """Find the earliest date for a new order that makes no other order late, on the lines that `solve` uses.

    An order that is late already is made no later.

    Args:
        case: The plant and its orders.
        reference: What the new order makes.
        quantity: How much, in thousand pieces.
        options: As for `solve`. The time limit, in seconds, is for the whole study.
        colour: The colour of a reference that the case does not know.
        product: Its product, where the case has several.
        stop: Setting it ends the study with the earliest date so far.

    Raises:
        InputError: If the case or the new order is at fault, or no given line can make it.
        NoPlanError: If no place for it is found in time.
    """
    case, options = case.anchored(), options or Options()
    new = _new_order(case, reference, quantity, colour, product)
    base, budget = probing.base_plan(case, options, 0.35, stop)
    # The base may leave an order of weight 0 later than it must be.
    free = {order.order for order in case.orders if not order.weight}
    guarded, punctual, settled = probing.dates_to_meet(
        probing.strict(case, base), probing.held_to(options, base), base, free, budget.share(0.2)
    )
    settled = settled and probing.is_least_late(base)
    options, notices = _with_a_line_for(case, new, options, base)
    guarded, real = edits.add_order(guarded, new), edits.add_order(case, new)
    first = probing.least_late(guarded, options, punctual, budget.share(0.5))
    if first is None or first.late_orders:
        raise NoPlanError("no place for the new order was found in the time given")
    # With its deadline at minute 0, the shift that the new order needs is its end.
    guarded = edits.change_order(guarded, new.order, due=case.clock(-case.settings.max_tardiness))
    least = probing.tightest(guarded, options, [new.order], first, budget.share(0.7))
    calm = _moving_little(
        edits.shift_due(guarded, least.shift, [new.order]), options, base, least.plan, budget
    )
    plan = probing.repriced(real, calm)
    if not settled:
        notices += ("the late orders are held to the best plan found, which is not proved the least late",)
    if new.colour is None:
        notices += (f"reference {reference} has no known colour; give one if its setups depend on it",)
    moves = tuple(change for change in changes(base, plan) if change.order != new.order)
    return Promise(
        order=new.order,
        bound=least.bound,
        proved=least.proved and settled,
        case=real,
        plan=plan,
        base=base,
        moves=moves,
        notices=notices,
    )


def _new_order(
    case: Case, reference: str, quantity: float | Fraction, colour: str | None, product: str | None
) -> Order:
    if not 0 < quantity < float("inf"):
        raise InputError(f"the quantity must be above 0, not {float(quantity):g}")
    wanted = Order(
        edits.free_name(case, "new order"), reference, Fraction(str(quantity)), colour, product=product or ""
    )
    enlarged = edits.add_order(case, wanted)
    try:
        require_valid(enlarged)
    except InputError as error:
        require_valid(case)
        known = {order.reference for order in case.orders} | set(case.colour_of)
        if colour is not None or reference in known:
            raise
        raise InputError(
            f"{unknown('reference', reference, known)}. For a new one, give its colour"
        ) from error
    return enlarged.orders[-1]


def _with_a_line_for(case: Case, new: Order, options: Options, base: Plan) -> tuple[Options, tuple[str, ...]]:
    """The base plan's lines and map, widened only if the new order could run nowhere."""
    held, notices = probing.held_to(options, base), list[str]()
    able = {
        line.line: rate for line in case.lines_of(new.product) if (rate := case.rate(line, new.reference))
    }
    usable = [line for line in able if line in base.lines]
    if not usable:
        if options.lines is not None or not able:
            raise InputError(f"none of the lines in use can make reference {new.reference}")
        usable = [max(able, key=able.__getitem__)]
        held = replace(held, lines=(*base.lines, *usable))
        notices.append(f"no line in use can make {new.reference}, so {usable[0]} is opened")
    if (
        held.colour_map is not None
        and new.colour
        and not any((new.colour, n) in held.colour_map for n in usable)
    ):
        held = replace(held, colour_map=(*held.colour_map, *((new.colour, line) for line in usable)))
        notices.append(
            f"the colour map has no line for this order, so {new.colour} may use {listing(usable)}"
        )
    return held, tuple(notices)


def _moving_little(case: Case, options: Options, base: Plan, found: Plan, budget: Budget) -> Plan:
    """A good plan with the same dates. Moving a job costs `move_price`, or else what the mean job costs."""
    if options.backend == "cpsat":  # The MILP cannot price moves.
        planned = probing.planned_jobs(case, base)
        price = case.settings.move_price or base.objective // max(1, len(planned))
        case = replace(case, jobs=planned, settings=replace(case.settings, move_price=price))
    share = budget.share(at_most=max(1.0, len(case.orders) / 20))
    try:
        plan = solve(case, probing.within(options, share), stop=budget.clock.stop, start_from=found)
    except NoPlanError:
        return found
    return found if plan.late_orders else plan
