"""When things may happen on a line: how it starts, the windows of its stops, and the crews' shifts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import TypeAlias

from cpsched.engines.problem import CLEAN_STATE, Fixture, Head
from cpsched.engines.resources import Crews, Span
from cpsched.model import arithmetic
from cpsched.model.case import MINUTES_PER_DAY, Case, Line, Stop
from cpsched.model.errors import Fault, InputError
from cpsched.model.plan import Activity

SetupMinutes: TypeAlias = Callable[[int, int], int]

_MOST_ORDERS_TRIED = 100_000


@dataclass(frozen=True)
class Opening:
    """A line before any job is put on it."""

    head: Head
    under_way: tuple[Activity, ...]
    stops: tuple[tuple[Fixture, Stop], ...]
    notices: tuple[str, ...]


def planned_stops(case: Case, line: str) -> list[tuple[Activity, Stop]]:
    """The line's stops that are not over, as planned, in order of time."""
    spans = [(case.minute(s.start), case.minute(s.end), s) for s in case.maintenance if s.line == line]
    return [
        (Activity(line=line, kind="maintenance", setup_start=start, start=start, end=end, setup=0), stop)
        for start, end, stop in sorted(spans, key=lambda span: span[:2])
        if end > 0
    ]


def opening_of(case: Case, line: Line, number: int, state: int, setup: SetupMinutes) -> Opening:
    """Rules 6 and 7. `state` is the reference that the line is set up for."""
    under_way, stops, notices = [], [], []
    for planned, stop in planned_stops(case, line.line):
        if planned.start < 0 or (planned.start == 0 and not line.running):
            under_way.append(planned)
        else:
            slack = case.settings.maintenance_tolerance if stop.tolerance is None else stop.tolerance
            window = max(0, planned.start - slack), planned.start + slack
            stops.append((Fixture(number, *window, planned.end - planned.start), stop))
    now = max((activity.end for activity in under_way), default=0)
    if line.running:
        if now:
            notices.append(
                f"{line.line} is stopped for maintenance; its running order resumes at minute {now}"
            )
        under_way.append(_running(case, line, now))
        now = under_way[-1].end
    elif under_way:
        state = CLEAN_STATE
    opens = max(0, case.minute(line.available_from or 0))
    head = Head(now, state, opens, sum(activity.end for activity in under_way))

    now = _purged_by(case, now, setup(state, CLEAN_STATE)) if stops else now
    if fitting_order(Head(now), [fixture for fixture, _ in stops], setup) is None:
        for position, (fixture, stop) in enumerate(stops):
            if now > fixture.latest:
                stops[position] = replace(fixture, earliest=now, latest=now), stop
                planned_for = case.clock(case.minute(stop.start))
                notices.append(
                    f"{line.line} cannot be cleared for its stop of {planned_for:%Y-%m-%d %H:%M}"
                    f" in time; the stop starts as soon as it can, at {case.clock(now):%Y-%m-%d %H:%M}"
                )
            now = max(now, fixture.earliest) + fixture.length
    return Opening(head, tuple(under_way), tuple(stops), tuple(notices))


def _running(case: Case, line: Line, start: int) -> Activity:
    rate = case.rate(line, line.running_reference or "")
    if not rate:
        message = (
            f"{line.line} has a running order, but its rate for it is 0: move what is left to the orders"
        )
        raise InputError(Fault(message, line.origin, "running_quantity"))
    return Activity(
        line=line.line,
        kind="running",
        quantity=line.running_quantity,
        setup_start=start,
        start=start,
        end=start + arithmetic.duration(line.running_quantity, rate),
        setup=0,
        reference=line.running_reference,
    )


def fitting_order(head: Head, fixtures: Sequence[Fixture], setup: SetupMinutes) -> list[int] | None:
    """An order in which the fixtures all start in their windows, with no jobs between them."""
    by_urgency = sorted(range(len(fixtures)), key=lambda k: (fixtures[k].latest, fixtures[k].earliest))
    stack: list[tuple[int, int, list[int], list[int]]] = [(head.free_at, head.state, [], by_urgency)]
    for _ in range(_MOST_ORDERS_TRIED):
        if not stack:
            break
        now, state, done, left = stack.pop()
        if not left:
            return done
        for k in reversed(left):
            fixture = fixtures[k]
            ready = now if fixture.state == CLEAN_STATE else max(now, head.opens)
            start = max(ready + setup(state, fixture.state), fixture.earliest)
            next_due = next((fixtures[other].latest for other in left if other != k), None)
            if start <= fixture.latest and (next_due is None or start + fixture.length <= next_due):
                stack.append((start + fixture.length, fixture.state, [*done, k], [o for o in left if o != k]))
    return None


def crew_rules(case: Case, until: int) -> Crews:
    """The crew settings, with the shifts laid out on the calendar as far as minute `until`."""
    settings, today = case.settings, case.start.date()
    midnight, busy_until = case.minute(today), [case.minute(line.setup_until or 0) for line in case.lines]
    busy_until = [end for end in busy_until if end > 0]
    spent = [
        sum(max(0, min(end, begins + MINUTES_PER_DAY) - max(0, begins)) for end in busy_until)
        for begins in range(midnight, max(busy_until, default=1), MINUTES_PER_DAY)
    ]
    spent[0] += settings.crew_minutes_used
    shifts = _shifts(case, until) if case.shifts else None
    return Crews(
        settings.setup_crews, tuple(busy_until), settings.crew_minutes_per_day, midnight, shifts, tuple(spent)
    )


def _purged_by(case: Case, free_at: int, purge: int) -> int:
    """The end of the first purge that fits a shift."""
    shifts = _shifts(case, free_at + 8 * MINUTES_PER_DAY) if purge and case.shifts else ()
    ends = (max(free_at, opens) + purge for opens, closes in shifts if max(free_at, opens) + purge <= closes)
    return next(ends, free_at + purge)


def _shifts(case: Case, until: int) -> tuple[Span, ...]:
    today = case.start.date()
    days = [today + timedelta(days) for days in range(-1, until // MINUTES_PER_DAY + 2)]
    spans = []
    for shift in case.shifts:
        for day in [shift.day] if isinstance(shift.day, date) else days:
            if not isinstance(shift.day, int) or shift.day == day.weekday():
                start, end = (case.minute(datetime.combine(day, at)) for at in (shift.start, shift.end))
                spans.append((start, end if end > start else end + MINUTES_PER_DAY))
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif end > 0:
            joined.append((start, end))
    return tuple(joined)


def has_crew_rules(case: Case) -> bool:
    settings = case.settings
    return settings.setup_crews is not None or settings.crew_minutes_per_day is not None or bool(case.shifts)
