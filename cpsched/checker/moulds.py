"""The copies of each mould, over all lines and products."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from cpsched.checker import stops
from cpsched.checker.calendar import Calendar
from cpsched.checker.verdict import Violation
from cpsched.model.case import Case, Line
from cpsched.model.plan import Activity, by_line
from cpsched.model.setups import state_for
from cpsched.model.wording import listing


class Hold(NamedTuple):
    """An unbroken run of a mould on a line. `order` is its first."""

    start: int
    end: int
    line: str
    mould: str
    order: str | None


def mould_violations(case: Case, calendar: Calendar, activities: Iterable[Activity]) -> Iterator[Violation]:
    """For activities that have their references and setups."""
    holds = defaultdict(list)
    for name, sequence in by_line(activities if case.moulds else ()).items():
        for hold in _holds(case, case.line_named[name], sequence) if name in case.line_named else ():
            holds[hold.mould].append(hold)
    for mould in case.moulds:
        held: list[tuple[int, str]] = []
        for hold in sorted(holds[mould.mould], key=lambda hold: (hold.start, hold.end, hold.line)):
            while held and held[0][0] <= hold.start:
                heappop(held)
            if len(held) >= mould.copies:
                others = listing([f"{line} until {calendar.spell(end)}" for end, line in sorted(held[:5])])
                copies = "1 copy" if mould.copies == 1 else f"{mould.copies} copies"
                message = (
                    f"mould {mould.mould} is held here from {calendar.spell(hold.start)}, "
                    f"and on {others}; it has {copies}"
                )
                yield Violation("mould-copies", message, hold.line, hold.order)
            heappush(held, (hold.end, hold.line))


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
