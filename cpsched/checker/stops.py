"""Where a line's running order and stops may be, and which stop of the case a plan's stop is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cpsched.checker.calendar import Calendar
from cpsched.checker.clock import Clock
from cpsched.checker.verdict import Violation
from cpsched.model.arithmetic import duration
from cpsched.model.case import Case, Line, Stop
from cpsched.model.plan import Activity
from cpsched.model.setups import STOPPED, Setups, State, running_state

_MOST_ORDERS_TRIED = 20_000


@dataclass(frozen=True)
class Window:
    """A stop that starts from `earliest` to `latest`."""

    stop: Stop
    planned: int
    length: int
    earliest: int
    latest: int
    under_way: bool = False

    def holds(self, activity: Activity) -> bool:
        return activity.end - activity.start == self.length and self.earliest <= activity.start <= self.latest


def running_rate(case: Case, line: Line) -> Fraction:
    return case.rate(line, line.running_reference or "")


def planned_windows(case: Case, line: Line) -> list[Window]:
    """The stops that are not over, exactly as planned: what holds on a line not in use."""
    windows = []
    for stop in case.maintenance:
        if stop.line == line.line and (end := case.minute(stop.end)) > 0:
            start = case.minute(stop.start)
            under_way = start < 0 or (start == 0 and not line.running)
            windows.append(Window(stop, start, end - start, start, start, under_way))
    return sorted(windows, key=lambda window: (window.planned, window.length))


def running_span(case: Case, line: Line, windows: Sequence[Window], clock: Clock) -> tuple[int, int] | None:
    """When the running order runs: after any stop under way. It is empty on an idle line.

    None if the line closes for good before it is done.
    """
    free = max((window.planned + window.length for window in windows if window.under_way), default=0)
    rate = running_rate(case, line)
    if not (rate and line.running):
        return free, free
    start, end = clock.next_open(free), clock.finish(free, duration(case, line.running_quantity, rate))
    return None if start is None or end is None else (start, end)


def first_state(case: Case, line: Line, windows: Sequence[Window]) -> State:
    """What the line is set up for when it first comes free."""
    cleaned = not line.running and any(window.under_way for window in windows)
    return STOPPED if cleaned else running_state(case, line)


def windows_in_use(case: Case, line: Line, setups: Setups, calendar: Calendar) -> list[Window]:
    """Each stop's tolerance, or the first minute it can start; in an order that fits."""
    windows = planned_windows(case, line)
    running = running_span(case, line, windows, calendar.of_line(line.line)) if windows else None
    purge = setups.minutes(line.line, first_state(case, line, windows), STOPPED) or 0
    # A line that is never cleared pushes nothing: its running order or its purge is at fault.
    free = (running and calendar.setup_end(line.line, running[1], purge)) or 0
    movable = [_widened(case, window) for window in windows if not window.under_way]
    order = fitting_order(movable, free)
    return [window for window in windows if window.under_way] + (order or list(_pushed(movable, free)))


def _widened(case: Case, window: Window) -> Window:
    tolerance = window.stop.tolerance
    tolerance = case.settings.maintenance_tolerance if tolerance is None else tolerance
    return replace(window, earliest=max(0, window.planned - tolerance), latest=window.planned + tolerance)


def _pushed(windows: Sequence[Window], free: int) -> Iterator[Window]:
    for window in windows:
        yield replace(window, earliest=free, latest=free) if free > window.latest else window
        free = max(free, window.earliest) + window.length


def fitting_order(windows: Sequence[Window], free: int) -> list[Window] | None:
    """An order in which every stop starts in its window, on a line that is clean and free at `free`."""
    stack: list[tuple[int, list[Window], tuple[int, ...]]] = [(free, [], tuple(range(len(windows))))]
    soonest: dict[tuple[int, ...], int] = {}
    while stack and len(soonest) < _MOST_ORDERS_TRIED:
        now, done, left = stack.pop()
        if not left:
            return done
        if soonest.get(left, now + 1) <= now or any(windows[k].latest < now for k in left):
            continue
        soonest[left] = now
        pressing = sorted(left, key=lambda k: windows[k].latest)[:2]
        for k in reversed(left):
            end = max(now, windows[k].earliest) + windows[k].length
            if all(end <= windows[other].latest for other in pressing if other != k):
                stack.append((end, [*done, windows[k]], tuple(other for other in left if other != k)))
    return None


def _pair_stops(
    windows: Sequence[Window], stops: Sequence[Activity]
) -> list[tuple[Window | None, Activity | None]]:
    """Pairs as many as fit, then the nearest of the rest; what is left over is paired with None."""
    open_windows = sorted(windows, key=lambda window: window.latest)
    pairs: list[tuple[Window | None, Activity | None]] = []
    misfits = []
    for stop in sorted(stops, key=lambda stop: stop.start):
        window = next((window for window in open_windows if window.holds(stop)), None)
        if window is None:
            misfits.append(stop)
        else:
            open_windows.remove(window)
            pairs.append((window, stop))
    for stop in misfits:
        window = min(open_windows, key=lambda window: abs(window.planned - stop.start), default=None)
        if window is not None:
            open_windows.remove(window)
        pairs.append((window, stop))
    return pairs + [(window, None) for window in open_windows]


def stop_violations(
    calendar: Calendar, line: str, windows: Sequence[Window], stops: Sequence[Activity]
) -> Iterator[Violation]:
    for window, stop in _pair_stops(windows, stops):
        if window and stop:
            yield from _misplaced(calendar, line, window, stop)
        elif window:
            yield Violation("stop", f"the stop planned for {calendar.spell(window.planned)} is missing", line)
        elif stop:
            yield Violation("stop", f"the stop at {calendar.spell(stop.start)} is not in the case", line)


def _misplaced(calendar: Calendar, line: str, window: Window, stop: Activity) -> Iterator[Violation]:
    at = calendar.spell
    name = f"the stop planned for {at(window.planned)}"
    if stop.end - stop.start != window.length:
        yield Violation("stop", f"{name} lasts {stop.end - stop.start} minutes, not {window.length}", line)
    if not window.earliest <= stop.start <= window.latest:
        fixed = window.earliest == window.latest
        allowed = (
            f"at {at(window.earliest)}" if fixed else f"from {at(window.earliest)} to {at(window.latest)}"
        )
        yield Violation("stop-window", f"{name} starts at {at(stop.start)}; it must start {allowed}", line)
