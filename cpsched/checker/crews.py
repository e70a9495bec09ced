"""The rules on setups across lines and products: shifts, crews and the daily cap."""

from collections import Counter
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from cpsched.checker.calendar import Calendar
from cpsched.checker.verdict import Violation
from cpsched.model.case import Case
from cpsched.model.plan import Activity


def crew_violations(case: Case, calendar: Calendar, activities: Sequence[Activity]) -> Iterator[Violation]:
    setups = sorted((a for a in activities if a.setup), key=lambda activity: activity.setup_start)
    yield from _outside_shifts(calendar, setups)
    if case.settings.setup_crews is not None:
        yield from _too_many_at_once(case, calendar, setups, case.settings.setup_crews)
    if case.settings.crew_minutes_per_day is not None:
        yield from _over_daily_cap(case, calendar, setups, case.settings.crew_minutes_per_day)


def _setups_under_way(case: Case) -> list[tuple[int, str]]:
    """The end and the line of each setup that holds a crew at minute 0."""
    ends = ((case.minute(line.setup_until or 0), line.line) for line in case.lines)
    return sorted((end, line) for end, line in ends if end > 0)


def _minutes_spent(case: Case, calendar: Calendar) -> Counter[int]:
    """By day, the setup minutes that no plan can change."""
    worked = Counter({0: case.settings.crew_minutes_used})
    for end, _ in _setups_under_way(case):
        worked.update(dict(calendar.minutes_by_day(0, end)))
    return worked


def _setup_end(activity: Activity) -> int:
    return activity.setup_start + (activity.setup or 0)


def _outside_shifts(calendar: Calendar, setups: Sequence[Activity]) -> Iterator[Violation]:
    for activity in setups:
        if not calendar.shifts.is_open(activity.setup_start, activity.setup or 0):
            span = f"from {calendar.spell(activity.setup_start)} to {calendar.spell(_setup_end(activity))}"
            yield Violation(
                "shifts", f"the setup {span} is not within the shifts", activity.line, activity.order
            )


def _too_many_at_once(
    case: Case, calendar: Calendar, setups: Sequence[Activity], crews: int
) -> Iterator[Violation]:
    busy = _setups_under_way(case)
    for activity in setups:
        while busy and busy[0][0] <= activity.setup_start:
            heappop(busy)
        if len(busy) >= crews:
            others = ", ".join(sorted(line for _, line in busy[:5]))
            message = (
                f"the setup at {calendar.spell(activity.setup_start)} makes {len(busy) + 1} at once, "
                f"with {others}; setup_crews is {crews}"
            )
            yield Violation("crews", message, activity.line, activity.order)
        heappush(busy, (_setup_end(activity), activity.line))


def _over_daily_cap(
    case: Case, calendar: Calendar, setups: Sequence[Activity], cap: int
) -> Iterator[Violation]:
    worked = _minutes_spent(case, calendar)
    first_over: dict[int, Activity] = {}
    for activity in setups:
        for day, minutes in calendar.minutes_by_day(activity.setup_start, _setup_end(activity)):
            worked[day] += minutes
            if worked[day] > cap:
                first_over.setdefault(day, activity)
    for day, activity in first_over.items():
        message = (
            f"the setup at {calendar.spell(activity.setup_start)} takes its day past crew_minutes_per_day: "
            f"{worked[day]} minutes in all, against {cap}"
        )
        yield Violation("crew-minutes", message, activity.line, activity.order)
