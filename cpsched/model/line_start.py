"""A line before any job is put on it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf

from cpsched.model.arithmetic import Setups, duration, horizon_minutes
from cpsched.model.calendars import first_in_shift
from cpsched.model.case import Case, Line, PlannedJob
from cpsched.model.plan import Activity
from cpsched.model.stop_windows import StopWindow, Window, fitting_order, in_turn, stop_windows
from cpsched.model.wording import when

LONG_WAIT = 12 * 60


@dataclass(frozen=True)
class LineStart:
    """What is `under_way` leaves the line `free` at that minute, set up for `state`; None is clean.

    No job, nor a job's setup, starts before it `opens`. `stops` are those still to come, by planned start.
    """

    under_way: tuple[Activity, ...]
    free: int
    state: str | None
    opens: int
    stops: tuple[StopWindow, ...]

    def fitting_order(self, windows: Sequence[Window], setups: Setups) -> list[int] | None:
        """An order in which these stops and frozen jobs can follow what is under way."""

        def ready(free: int, source: str | None, target: str | None) -> int:
            return (free if target is None else max(free, self.opens)) + (setups.minutes(source, target) or 0)

        return fitting_order(windows, self.free, self.state, ready)


def line_start(case: Case, line: Line, setups: Setups) -> LineStart:
    """A running order resumes after a stop under way. Stops that it cannot clear are pushed."""
    windows = stop_windows(case, line)
    under_way = [window.activity(window.planned) for window in windows if window.under_way]
    state = None if under_way and not line.running else line.running_reference
    free = max((stop.end for stop in under_way), default=0)
    if minutes := running_minutes(case, line):
        under_way.append(
            Activity(
                line=line.line,
                kind="running",
                quantity=line.running_quantity,
                setup_start=free,
                start=free,
                end=free + minutes,
                setup=0,
                reference=state,
            )
        )
        free = under_way[-1].end
    stops = [window for window in windows if not window.under_way]
    if stops and fitting_order(stops, clean := purged_by(case, free, state, setups)) is None:
        stops = list(in_turn(stops, clean))
    return LineStart(tuple(under_way), free, state, opens_at(case, line), tuple(stops))


def start_notices(case: Case, lines: Iterable[str]) -> Iterator[str]:
    """Where these lines, if they are in use, do not start as the case has it."""
    setups = Setups(case)
    for line in lines:
        start = line_start(case, case.line_named[line], setups)
        for held in start.under_way:
            if held.kind == "running" and held.start:
                yield f"{line} is stopped for maintenance; its running order resumes at minute {held.start}"
        for window in (window for window in start.stops if window.pushed):
            yield (
                f"{line} cannot be cleared for its stop of {when(case, window.planned)} in time; "
                f"the stop starts as soon as it can, at {when(case, window.earliest)}"
            )


def opens_at(case: Case, line: Line) -> int:
    return max(0, case.minute(line.available_from or 0))


def closed_minutes(case: Case, line: Line, work: float = 0) -> int:
    """Those that pass before the line has done so much more work. Of stops to come, only long ones count."""
    windows, running = stop_windows(case, line), running_minutes(case, line)
    begun = max((window.planned + window.length for window in windows if window.under_way), default=0)
    closed = max(begun, opens_at(case, line) - running)
    long = [window for window in windows if not window.under_way and window.length >= LONG_WAIT]
    setups = 2 * max((row.minutes for row in case.setups), default=0) if long else 0  # In, and the purge.
    for window in long:
        if window.planned < closed + running + work + setups:
            closed += max(0, min(window.length, window.planned + window.length - closed))
    return closed


def is_shut(case: Case, line: Line, work: float = 0) -> bool:
    """Whether so many minutes of work would wait out the horizon on the line."""
    return max(opens_at(case, line), closed_minutes(case, line, work)) >= horizon_minutes(case)


def lines_for(case: Case, lines: Iterable[Line], reference: str, quantity: Fraction) -> dict[str, bool]:
    """Those that can make it, the soonest first, and whether each is open for it within the horizon."""
    work = {line: duration(quantity, rate) for line in lines if (rate := case.rate(line, reference))}
    ends = {
        line: running_minutes(case, line) + closed_minutes(case, line, own) + own
        for line, own in work.items()
    }
    return {line.line: not is_shut(case, line, work[line]) for line in sorted(work, key=ends.__getitem__)}


def soonest_end(case: Case, line: Line, reference: str, quantity: Fraction, release: int = 0) -> float:
    """A minute before which no job of this size ends on the line; infinite where it cannot be made."""
    rate, ready = case.rate(line, reference), max(running_minutes(case, line), opens_at(case, line), release)
    return ready + duration(quantity, rate) if rate else inf


def running_minutes(case: Case, line: Line) -> int:
    rate = case.rate(line, line.running_reference or "")
    return duration(line.running_quantity, rate) if rate else 0


def purged_by(case: Case, free: int, state: str | None, setups: Setups) -> int:
    """The end of the first purge that fits a shift."""
    purge = setups.minutes(state, None) or 0
    start = first_in_shift(case, free, purge)
    return (free if start is None else start) + purge


def frozen_window(case: Case, row: PlannedJob) -> Window:
    start, reference = case.minute(row.start or 0), case.order_named[row.order].reference
    length = duration(row.quantity, case.rate(case.line_named[row.line or ""], reference))
    return Window(earliest=start, latest=start, length=length, reference=reference)
