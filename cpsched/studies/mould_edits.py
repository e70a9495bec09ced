"""What-ifs on the moulds: another number of copies, and a repair."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from cpsched.model.calendars import first_unbroken, has_crew_rules, open_time
from cpsched.model.case import NO_MOULD, Case, Moment, Mould, Order, mould_for
from cpsched.model.errors import InputError
from cpsched.model.open_time import NEVER
from cpsched.model.setups import Setups, State, running_state, state_for
from cpsched.model.wording import when
from cpsched.studies.edits import cut_running, mould_named, require_near, with_line
from cpsched.studies.frozen_edits import cleared_of_frozen_jobs


def set_copies(case: Case, name: str, copies: int) -> Case:
    mould_named(case, name)
    if copies < 1:
        raise InputError(f"mould {name} needs at least 1 copy")
    moulds = tuple(replace(row, copies=copies) if row.mould == name else row for row in case.moulds)
    return replace(case, moulds=moulds)


def mould_away(case: Case, name: str, end: Moment) -> Case:
    """Every copy is off the lines from the start until `end`. What it was running becomes an order.

    A release holds back a job but not its setup, so it allows for the longest setup after `end`.
    """
    case = case.anchored()
    require_near(case, end)
    mould, back = mould_named(case, name), case.minute(end)
    if back <= 0:
        return case
    for line in [line.line for line in case.lines if running_state(case, line).mould == name]:
        case = with_line(cut_running(case, line, Fraction(0)), line, running_mould=NO_MOULD)
    references = {order.reference for order in case.orders if mould_for(case, order.reference) == mould}
    ready = {reference: max(_set_up_by(case, reference, back), default=back) for reference in references}

    def held(order: Order) -> Order:
        if order.reference not in ready or case.minute(order.release or 0) >= ready[order.reference]:
            return order
        return replace(order, release=case.clock(ready[order.reference]))

    notices = (*case.notices, _notice(case, mould, back, max(ready.values(), default=None)))
    case = replace(case, orders=tuple(map(held, case.orders)), notices=notices)
    return cleared_of_frozen_jobs(
        case,
        lambda job, *_: case.minute(job.start or 0) < ready.get(case.order_named[job.order].reference, 0),
        case.line_named,
    )


def _set_up_by(case: Case, reference: str, back: int) -> Iterator[int]:
    """On each line that can make it, when its longest setup would end, begun as the mould comes back."""
    setups, target = Setups(case), state_for(case, reference)
    known = [None, *(row.reference for row in case.orders), *(row.running_reference for row in case.lines)]
    sources = {setups.family(other): State(other) for other in known if other != reference}.values()
    for line in (line.line for line in case.lines if case.rate(line, reference)):
        minutes = max(setups.minutes(line, source, target) or 0 for source in (*sources, State(reference)))
        start = first_unbroken(case, line, back, minutes) if has_crew_rules(case) else None
        if (end := open_time(case, line).finish(back if start is None else start, minutes)) < NEVER:
            yield end


def _notice(case: Case, mould: Mould, back: int, ready: int | None) -> str:
    subject = f"mould {mould.mould}" if mould.copies == 1 else f"every copy of mould {mould.mould}"
    away = f"{subject} is away until {when(case, back)}"
    if ready is None:
        return f"{away}; no order needs it"
    return (
        f"{away}. To leave time for the longest setup, its orders are released by {when(case, ready)}; "
        "a setup that the plan shows before its return is to be done after it"
    )
