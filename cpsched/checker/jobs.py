"""Whether each order is made once, in the jobs that the case asks for."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from cpsched.checker.calendar import Calendar
from cpsched.checker.verdict import Violation
from cpsched.model.case import Case
from cpsched.model.matching import Match
from cpsched.model.plan import Activity
from cpsched.model.quantities import size, spell


def job_violations(case: Case, calendar: Calendar, match: Match) -> Iterator[Violation]:
    for activity in match.away:
        if (row := match.rows[activity]).frozen:
            frozen = calendar.spell(case.minute(row.start or 0))
            message = f"it is frozen on {row.line} at {frozen}, not at {calendar.spell(activity.start)}"
            yield Violation("frozen", message, activity.line, row.order)
    if match.jobs is None:
        yield from _wrong_sizes(calendar, match)


def exact_quantities(match: Match) -> dict[Activity, Fraction]:
    """The case's own quantity for each activity whose size it knows."""
    wanted = {size(quantity): quantity for quantity in match.wanted}
    rest = {a: wanted[own] for a in match.rest if (own := size(a.quantity)) in wanted}
    return {activity: row.quantity for activity, row in match.rows.items()} | rest


def _wrong_sizes(calendar: Calendar, match: Match) -> Iterator[Violation]:
    lacking, name = Counter(map(size, match.wanted)), match.order.order
    extra = []
    for activity in match.rest:
        if lacking[size(activity.quantity)]:
            lacking[size(activity.quantity)] -= 1
        else:
            extra.append(activity)
    missing = [spell(Fraction(key, 10**6)) for key in lacking.elements()]
    if missing and extra:
        has = " + ".join(spell(activity.quantity) for activity in extra)
        message = f"the plan makes {has} where the case asks for {' + '.join(missing)}"
        yield Violation("quantity", message, extra[0].line, name)
        return
    for quantity in missing:
        yield Violation("missing", f"a job of {quantity} is not in the plan", None, name)
    for activity in extra:
        message = f"the job of {spell(activity.quantity)} at {calendar.spell(activity.start)} is one too many"
        yield Violation("duplicate", message, activity.line, name)
