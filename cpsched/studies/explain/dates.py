"""Later due dates that leave no order late. Under `max_days_early` they hold back the starts too."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from math import ceil

from cpsched.engines.run import Budget
from cpsched.model.case import MINUTES_PER_DAY, Case
from cpsched.model.deadlines import release
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.wording import span, when
from cpsched.studies.early_limit import earliest_date, early_minutes, first_start, with_fixed_releases
from cpsched.studies.edits import shift_due
from cpsched.studies.explain.easing import Change, days_early_text, with_days_early
from cpsched.studies.probing import dates_to_meet, on_time


def later_date(case: Case, options: Options, late: Plan, order: str, budget: Budget) -> Change | None:
    """That of one order alone, in a case that is sure to be late."""
    fixed = with_fixed_releases(case)
    undated = tuple(replace(row, due=None) if row.order == order else row for row in fixed.orders)
    plan = on_time(replace(fixed, orders=undated), options, late, budget.share(0.4)).plan
    least = plan and earliest_date(fixed, options, order, _window(case), plan, budget, least=1)
    return _change(case, {order: least.shift}, least.plan, least.proved) if least else None


def later_dates(case: Case, options: Options, late: Plan, pressed: Collection[str], budget: Budget) -> Change:
    """Those of the late orders, as in `dates_to_meet`.

    An order that would then start too early gets a later date still. Failing that, the setting gives way.
    """
    share = budget.share(1 if _window(case) is None else 0.6)
    eased, first, proved = dates_to_meet(with_fixed_releases(case), options, late, pressed, share)
    shifts = {name: _due(eased, name) - _due(case, name) for name in late.late_orders}
    change = _change(case, shifts, first, proved)
    early = [
        name
        for name in shifts
        if first_start(first, name) < release(change.case, change.case.order_named[name])
    ]
    plan, further = first, dict(shifts)
    for number, name in enumerate(early):
        # Those still to come keep their old releases, to which the plan holds.
        moved, waiting = with_fixed_releases(_shifted(case, further)), early[number:]
        orders = tuple(eased.order_named[o.order] if o.order in waiting else o for o in moved.orders)
        share = budget.share(1 / len(waiting))
        least = earliest_date(
            replace(moved, orders=orders), options, name, _window(case), plan, share, least=0
        )
        if least is None:
            days = ceil(max(_due(eased, each) - first_start(first, each) for each in early) / MINUTES_PER_DAY)
            text = f"{days_early_text(case, days)}, and {change.text}"
            return Change(text, with_days_early(change.case, days), first, proved=False)
        plan, further[name] = least.plan, further[name] + least.shift
        proved = proved and least.proved and len(shifts) == 1
    return _change(case, further, plan, proved)


def _window(case: Case) -> int | None:
    minutes = early_minutes(case)
    return None if minutes is None else minutes + case.settings.max_tardiness


def _due(case: Case, order: str) -> int:
    return case.due_minute(case.order_named[order]) or 0


def _shifted(case: Case, shifts: Mapping[str, int]) -> Case:
    for order, minutes in shifts.items():
        case = shift_due(case, minutes, [order])
    return case


def _change(case: Case, shifts: Mapping[str, int], plan: Plan, proved: bool) -> Change:
    moves = [
        f"{order} by {span(minutes)} to {when(case, _due(case, order) + minutes)}"
        for order in case.order_named
        if (minutes := shifts.get(order))
    ]
    what = f"the due date of {moves[0]}" if len(moves) == 1 else "\n".join(["these due dates", *moves])
    return Change(f"move {what}", _shifted(case, shifts), plan, proved)
