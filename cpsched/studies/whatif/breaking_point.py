"""How far every due date can tighten before an order is late."""

from dataclasses import dataclass, replace

from cpsched.engines.run import Budget
from cpsched.model.case import MINUTES_PER_DAY, Case
from cpsched.model.deadlines import overruns
from cpsched.model.errors import InputError, NoPlanError
from cpsched.model.options import Options
from cpsched.model.plan import Plan, colour_map_of
from cpsched.model.wording import certainty, lines_in_use, listing, span
from cpsched.studies.edits import shift_due
from cpsched.studies.probing import Answer, Least, held_to, narrowed, on_time, strict, tightest


@dataclass(frozen=True, kw_only=True)
class BreakingPoint:
    """With all due dates `minutes` earlier, nothing is late on `lines`; beyond `bound`, something must be.

    A negative figure is how much later they must all be. `orders` have no slack left in the plan found.
    `mapped` says that jobs keep to a colour map.
    """

    minutes: int
    bound: int
    lines: tuple[str, ...]
    orders: tuple[str, ...]
    mapped: bool = False

    @property
    def proved(self) -> bool:
        return self.minutes == self.bound

    def __str__(self) -> str:
        if self.minutes >= 0:
            answer = f"every due date can be {span(self.minutes)} earlier with no order late"
        else:
            answer = f"orders are late already; none is if every due date is {span(-self.minutes)} later"
        limit = "" if self.proved else f"; the limit is at most {span(self.bound - self.minutes)} further"
        return (
            f"On {lines_in_use(self.lines, self.mapped)}, {answer} ({certainty(self.proved)}{limit}). "
            f"No slack is then left for {listing(self.orders)}."
        )


def find_breaking_point(case: Case, options: Options, base: Plan) -> BreakingPoint:
    """On the lines of `base`, a plan of the case."""
    dated = [order.order for order in case.orders if order.due is not None]
    if not dated:
        raise InputError("no order has a due date")
    case, budget = strict(case), Budget(options.time_limit, repeatable=options.repeatable)
    search = tightest if case.settings.max_days_early is None else _tightest_with_early_limit
    found = search(case, held_to(options, base), dated, base, budget)
    over = overruns(shift_due(case, found.shift), found.plan)
    tight = tuple(order for order, minutes in over.items() if minutes == 0)
    return BreakingPoint(
        minutes=-found.shift,
        bound=-found.bound,
        lines=base.lines,
        orders=tight,
        mapped=bool(colour_map_of(base)),
    )


def _tightest_with_early_limit(
    case: Case, options: Options, dated: list[str], base: Plan, budget: Budget
) -> Least:
    """Under `max_days_early` a release moves with its due date, so one shift may fail and a tighter one not.

    A failure thus proves nothing further. The bound is that of the case without the setting.
    """
    unlimited = replace(case, settings=replace(case.settings, max_days_early=None))
    loose = tightest(unlimited, options, dated, base, budget.share(0.4))

    def needs(plan: Plan) -> int:
        return max(overruns(case, plan).values())

    def probe(shift: int, hint: Plan, time: Budget) -> Answer:
        try:
            return Answer(on_time(shift_due(case, shift), options, hint, time).plan)
        except InputError:  # A frozen job would start too early.
            return Answer()

    plan = base if needs(base) <= 0 else None
    # A late plan does not hold for later dates, which keep its jobs from starting. Calendars repeat weekly.
    for days in range(8):
        if plan is None and not budget.over():
            plan = probe(needs(base) + days * MINUTES_PER_DAY, base, budget.share(0.3)).plan
    if plan is None:
        raise NoPlanError(
            "under max_days_early, later dates also hold back the starts, and none tried leaves no order late"
        )
    return narrowed(Least(needs(plan), loose.bound, plan), probe, budget, needs)
