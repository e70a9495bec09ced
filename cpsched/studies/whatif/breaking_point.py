"""How far every due date can tighten before an order is late."""

from dataclasses import dataclass

from cpsched.engines.run import Budget
from cpsched.model.case import Case
from cpsched.model.deadlines import overruns
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.model.plan import Plan, colour_map_of
from cpsched.model.wording import certainty, lines_in_use, listing, span
from cpsched.studies.edits import shift_due
from cpsched.studies.probing import held_to, strict, tightest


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
    found = tightest(case, held_to(options, base), dated, base, budget)
    over = overruns(shift_due(case, found.shift), found.plan)
    tight = tuple(order for order, minutes in over.items() if minutes == 0)
    return BreakingPoint(
        minutes=-found.shift,
        bound=-found.bound,
        lines=base.lines,
        orders=tight,
        mapped=bool(colour_map_of(base)),
    )
