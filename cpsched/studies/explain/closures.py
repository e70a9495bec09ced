"""The lines' closed time, in parts that can each be lifted: holidays, days off, and the daily hours."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from cpsched.model.calendars import holiday_span, hours_of, open_time
from cpsched.model.case import MINUTES_PER_DAY, Case, Holiday, WorkingHours
from cpsched.model.open_time import NEVER, OpenTime, Span
from cpsched.model.wording import listing, when

_MOST_HOURS_NAMED = 3


@dataclass(frozen=True)
class Closure:
    """A "closed" `span` is a gap of a day or more in the calendar. "hours" are all its other gaps."""

    kind: Literal["hours", "closed", "holiday"]
    lines: tuple[str, ...]
    text: str
    span: Span = (0, NEVER)


def closures(case: Case, lines: Sequence[str], until: int) -> list[Closure]:
    """Days off that begin after `until` count among the daily hours."""
    alike: dict[OpenTime, list[str]] = defaultdict(list)
    by_calendar = replace(case, holidays=())
    for line in lines:
        alike[open_time(by_calendar, line)].append(line)
    found = [
        each for time, names in alike.items() for each in _of_calendar(case, time, tuple(names), lines, until)
    ]
    away: dict[Span, set[str]] = defaultdict(set)
    for row in case.holidays:
        away[holiday_span(case, row)].update(lines if row.line is None else [row.line])
    for span, closed in sorted(away.items()):
        if span[1] > 0 and (names := tuple(line for line in lines if line in closed)):
            text = f"no work is done{_on(names, lines)} in the holiday {_period(case, span)}"
            found.append(Closure("holiday", names, text, span))
    return found


def closed_only_by(case: Case, every: Sequence[Closure], kept: Collection[Closure]) -> Case:
    """The case in which the other closures' time is open, unless one of those `kept` closes it too."""
    if len(kept) == len(every):
        return case
    with_hours = {line: None for each in kept if each.kind == "hours" for line in each.lines}
    calendar = [replace(row, line=line) for line in with_hours for row in hours_of(case, line)]
    holidays = [Holiday(*each.span, line) for each in kept if each.kind != "hours" for line in each.lines]
    for start, end, lines in ((*each.span, each.lines) for each in every if each.kind == "closed"):
        days = map(case.clock, [*range(start, end - MINUTES_PER_DAY, MINUTES_PER_DAY), end - MINUTES_PER_DAY])
        own = [line for line in lines if line in with_hours]
        calendar += [WorkingHours(day.time(), day.time(), day.date(), line) for day in days for line in own]
    return replace(case, calendar=tuple(calendar), holidays=tuple(holidays))


def day_name(case: Case, minute: int) -> str:
    """Such as "Saturday 2027-03-27"."""
    return f"{case.clock(minute):%A %Y-%m-%d}"


def _of_calendar(
    case: Case, time: OpenTime, names: tuple[str, ...], lines: Sequence[str], until: int
) -> Iterator[Closure]:
    if time.is_always:
        return
    hours = sorted({f"{row.start:%H:%M} to {row.end:%H:%M}" for row in hours_of(case, names[0])})
    text = f"work{_on(names, lines)} keeps to the daily hours"
    text += f" ({listing(hours)})" if len(hours) <= _MOST_HOURS_NAMED else ""
    text += "" if time.weekly else f", and ends with the calendar at {when(case, time.last_minute)}"
    yield Closure("hours", names, text)
    for start, _ in time.closed_spans(0, until):
        if start + MINUTES_PER_DAY <= (end := time.next_open(start)) < NEVER:
            text = f"no work is done{_on(names, lines)} {_period(case, (start, end))}"
            yield Closure("closed", names, text, (start, end))


def _on(names: Sequence[str], lines: Sequence[str]) -> str:
    return "" if len(names) == len(lines) else f" on {listing(names)}"


def _period(case: Case, span: Span) -> str:
    start, end = span
    if case.minute(case.clock(start).date()) == start and not (end - start) % MINUTES_PER_DAY:
        first, last = day_name(case, start), day_name(case, end - 1)
        return f"on {first}" if first == last else f"from {first} to {last}"
    return "from " + " to ".join(f"{case.clock(minute):%A} {when(case, minute)}" for minute in span)
