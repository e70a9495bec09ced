"""The copies of each mould, over all lines and products, and those away for repair."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cpsched.checker import stops
from cpsched.checker.calendar import Calendar
from cpsched.checker.verdict import Violation
from cpsched.model.case import Case, Line, Mould
from cpsched.model.plan import Activity, by_line
from cpsched.model.setups import state_for
from cpsched.model.wording import listing

_MOST_NAMED = 5


class Hold(NamedTuple):
    """An unbroken run of a mould on a line. `order` is its first."""

    start: int
    end: int
    line: str
    mould: str
    order: str | None


class Away(NamedTuple):
    start: int
    end: int
    copies: int


def mould_violations(case: Case, calendar: Calendar, activities: Iterable[Activity]) -> Iterator[Violation]:
    """For activities that have their references and setups."""
    holds = defaultdict(list)
    for name, sequence in by_line(activities if case.moulds else ()).items():
        for hold in _holds(case, case.line_named[name], sequence) if name in case.line_named else ():
            holds[hold.mould].append(hold)
    repairs = defaultdict(list)
    for row in case.repairs:
        repairs[row.mould].append((*calendar.period(row), row.copies))
    for mould in case.moulds:
        away = [Away(start, end, copies or mould.copies) for start, end, copies in repairs[mould.mould]]
        yield from _too_many(calendar, mould, holds[mould.mould], away)


def _too_many(calendar: Calendar, mould: Mould, holds: list[Hold], away: list[Away]) -> Iterator[Violation]:
    """The count rises only where a hold or a repair begins. The line that came last is at fault."""
    held: list[Hold] = []
    gone: list[Away] = []
    blamed = set()
    events: list[Away | Hold] = [*away, *sorted(holds, key=lambda hold: (hold.end, hold.line))]
    for event in sorted(events, key=lambda event: event.start):
        held = [hold for hold in held if hold.end > event.start]
        gone = [repair for repair in gone if repair.end > event.start]
        if isinstance(event, Hold):
            held.append(event)
        else:
            gone.append(event)
        left = max(0, mould.copies - sum(repair.copies for repair in gone))
        for hold in held[left:][-1:] if isinstance(event, Hold) else held[left:]:
            if hold not in blamed:
                blamed.add(hold)
                message = _shortage(calendar, mould, hold, held[: held.index(hold)], gone)
                yield Violation("mould-copies", message, hold.line, hold.order)


def _shortage(calendar: Calendar, mould: Mould, hold: Hold, others: list[Hold], gone: list[Away]) -> str:
    at = calendar.spell
    message = f"mould {mould.mould} is held here from {at(hold.start)}" + f" to {at(hold.end)}" * bool(gone)
    if soonest := sorted((other.end, other.line) for other in others)[:_MOST_NAMED]:
        message += ", and on " + listing([f"{line} until {at(end)}" for end, line in soonest])
    message += f"; it has {_copies(mould.copies)}"
    repairs = [
        f"{_copies(repair.copies)} away for the repair from {at(repair.start)} to {at(repair.end)}"
        for repair in gone[:_MOST_NAMED]
    ]
    return message + (f", with {listing(repairs)}" if repairs else "")


def _copies(count: int) -> str:
    return "1 copy" if count == 1 else f"{count} copies"


def _holds(case: Case, line: Line, sequence: Sequence[Activity]) -> list[Hold]:
    first = mounted = stops.first_state(case, line, stops.planned_windows(case, line)).mould
    holds: list[Hold] = []
    changed = False
    for activity in sequence:
        if activity.kind == "maintenance" and activity.start < 0:
            continue  # A running order waits for it with its mould on.
        mould = first if activity.kind == "running" else state_for(case, activity.reference).mould
        changed = changed or mould != mounted
        if mould and mould == mounted and holds:
            holds[-1] = holds[-1]._replace(end=max(activity.end, holds[-1].end))
        elif mould:
            start = activity.setup_start if activity.setup else activity.start
            holds.append(Hold(start if changed else 0, activity.end, line.line, mould, activity.order))
        mounted = mould
    return holds
