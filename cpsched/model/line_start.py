"""A line before any job is put on it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf

from cpsched.model.arithmetic import duration, open_in_horizon
from cpsched.model.calendars import first_unbroken, has_crew_rules, open_time
from cpsched.model.case import Case, Line, PlannedJob
from cpsched.model.open_time import NEVER
from cpsched.model.plan import Activity
from cpsched.model.setups import STOPPED, Setups, State, running_state, state_for
from cpsched.model.stop_windows import StopWindow, Window, fitting_order, in_turn, stop_windows
from cpsched.model.wording import when

LONG_WAIT = 12 * 60


@dataclass(frozen=True)
class LineStart:
    """What is `under_way` leaves the line `free` at that minute, set up for `state`.

    No job, nor a job's setup, starts before it `opens`. `stops` are those still to come, by planned start.
    """

    line: str
    under_way: tuple[Activity, ...]
    free: int
    state: State
    opens: int
    stops: tuple[StopWindow, ...]

    def fitting_order(self, case: Case, windows: Sequence[Window], setups: Setups) -> list[int] | None:
        """An order in which these stops and frozen jobs can follow what is under way."""
        time = open_time(case, self.line)

        def ready(free: int, before: Window | None, window: Window) -> int:
            source = self.state if before is None else state_for(case, before.reference)
            minutes = setups.minutes(self.line, source, state_for(case, window.reference)) or 0
            return time.finish(free if window.reference is None else max(free, self.opens), minutes)

        return fitting_order(windows, self.free, ready)


def line_start(case: Case, line: Line, setups: Setups) -> LineStart:
    """A running order resumes after a stop under way. Stops that it cannot clear are pushed."""
    windows, time = stop_windows(case, line), open_time(case, line.line)
    under_way = [window.activity(window.planned) for window in windows if window.under_way]
    state = STOPPED if under_way and not line.running else running_state(case, line)
    free = max((stop.end for stop in under_way), default=0)
    if minutes := running_minutes(case, line):
        start, free = time.next_open(free), time.finish(free, minutes)
        under_way.append(
            Activity(
                line=line.line,
                kind="running",
                quantity=line.running_quantity,
                setup_start=start,
                start=start,
                end=free,
                setup=0,
                reference=state.reference,
            )
        )
    stops = [window for window in windows if not window.under_way]
    if stops and fitting_order(stops, clean := purged_by(case, line.line, free, state, setups)) is None:
        stops = list(in_turn(stops, clean))
    return LineStart(line.line, tuple(under_way), free, state, opens_at(case, line), tuple(stops))


def start_notices(case: Case, lines: Iterable[str]) -> Iterator[str]:
    """Where these lines, if they are in use, do not start as the case has it."""
    setups = Setups(case)
    for line in lines:
        start = line_start(case, case.line_named[line], setups)
        for held in start.under_way:
            if held.kind == "running" and len(start.under_way) > 1:
                resumes = when(case, held.start)
                yield f"{line} is stopped for maintenance; its running order resumes at {resumes}"
        for window in (window for window in start.stops if window.pushed):
            yield (
                f"{line} cannot be cleared for its stop of {when(case, window.planned)} in time; "
                f"the stop starts as soon as it can, at {when(case, window.earliest)}"
            )


def opens_at(case: Case, line: Line) -> int:
    return max(0, case.minute(line.available_from or 0))


def closed_minutes(case: Case, line: Line, work: float = 0) -> int:
    """The minutes of its open time that the line loses before it has done so much more work.

    They go to `available_from` and to stops. Of stops to come, only long ones count.
    """
    own, running = open_time(case, line.line).worked_by, running_minutes(case, line)
    stops = [(own(w.planned), own(w.planned + w.length), w.under_way) for w in stop_windows(case, line)]
    begun = max((end for _, end, under_way in stops if under_way), default=0)
    closed = max(begun, own(opens_at(case, line)) - running)
    long = [(start, end) for start, end, under_way in stops if not under_way and end - start >= LONG_WAIT]
    setups = 2 * max((row.minutes for row in case.setups), default=0) if long else 0  # In, and the purge.
    for start, end in long:
        if start < closed + running + work + setups:
            closed += max(0, end - max(start, closed))
    return closed


def is_shut(case: Case, line: Line, work: float = 0) -> bool:
    """Whether so many minutes of work would wait out the horizon on the line."""
    opens = open_time(case, line.line).worked_by(opens_at(case, line))
    return max(opens, closed_minutes(case, line, work)) >= open_in_horizon(case, line)


def lines_for(case: Case, lines: Iterable[Line], reference: str, quantity: Fraction) -> dict[str, bool]:
    """Those that can make it, the soonest first, and whether each is open for it within the horizon."""
    work = {line: duration(case, quantity, rate) for line in lines if (rate := case.rate(line, reference))}

    def end(line: Line) -> int:
        minutes = running_minutes(case, line) + closed_minutes(case, line, work[line]) + work[line]
        return open_time(case, line.line).end_of(minutes)

    return {line.line: not is_shut(case, line, work[line]) for line in sorted(work, key=end)}


def soonest_end(case: Case, line: Line, reference: str, quantity: Fraction, release: int = 0) -> float:
    """A minute before which no job of this size ends on the line; infinite where it cannot be made."""
    rate, time = case.rate(line, reference), open_time(case, line.line)
    ready = max(time.finish(0, running_minutes(case, line)), opens_at(case, line), release)
    end = time.finish(ready, duration(case, quantity, rate)) if rate else NEVER
    return end if end < NEVER else inf


def running_minutes(case: Case, line: Line) -> int:
    rate = case.rate(line, line.running_reference or "")
    return duration(case, line.running_quantity, rate) if rate else 0


def purged_by(case: Case, line: str, free: int, state: State, setups: Setups) -> int:
    """The end of the first purge. Under crew rules it lies within a shift and the line's open time."""
    purge = setups.minutes(line, state, STOPPED) or 0
    start = first_unbroken(case, line, free, purge) if has_crew_rules(case) else None
    return open_time(case, line).finish(free if start is None else start, purge)


def frozen_minutes(case: Case, row: PlannedJob) -> int:
    """The open minutes of a job that has a line."""
    reference = case.order_named[row.order].reference
    return duration(case, row.quantity, case.rate(case.line_named[row.line or ""], reference))


def frozen_window(case: Case, row: PlannedJob) -> Window:
    start, reference = case.minute(row.start or 0), case.order_named[row.order].reference
    end = open_time(case, row.line or "").finish(start, frozen_minutes(case, row))
    return Window(earliest=start, latest=start, length=end - start, reference=reference)
