"""What a case's lines share, as the engines' resources."""

from cpsched.engines.resources import Crews, Resource
from cpsched.model.calendars import shift_spans
from cpsched.model.case import MINUTES_PER_DAY, Case


def resources_of(case: Case, until: int = 0) -> tuple[Resource, ...]:
    """Good as far as minute `until`. With none, lines and products are independent."""
    crews = crews_of(case, until)
    return (crews,) if crews.rules else ()


def crews_of(case: Case, until: int) -> Crews:
    settings, midnight = case.settings, case.minute(case.start.date())
    busy_until = [end for line in case.lines if (end := case.minute(line.setup_until or 0)) > 0]
    spent = [
        sum(max(0, min(end, begins + MINUTES_PER_DAY) - max(0, begins)) for end in busy_until)
        for begins in range(midnight, max(busy_until, default=1), MINUTES_PER_DAY)
    ]
    spent[0] += settings.crew_minutes_used
    return Crews(
        copies=settings.setup_crews,
        busy_until=tuple(sorted(busy_until, reverse=True)[: settings.setup_crews]),
        minutes_per_day=settings.crew_minutes_per_day,
        midnight=midnight,
        shifts=shift_spans(case, until) if case.shifts else None,
        spent=tuple(spent),
    )
