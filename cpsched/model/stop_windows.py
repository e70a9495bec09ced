"""When a stop may start, whether a line's stops fit, and which stop of the case a plan's stop is."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from cpsched.model.case import Case, Line, Stop
from cpsched.model.plan import Activity

_MOST_ORDERS_TRIED = 100_000


@dataclass(frozen=True, kw_only=True)
class Window:
    """What holds a line for `length` minutes of the wall clock, starting from `earliest` to `latest`.

    That is a stop, or with a `reference` a frozen job.
    """

    earliest: int
    latest: int
    length: int
    reference: str | None = None

    def holds(self, activity: Activity) -> bool:
        return activity.end - activity.start == self.length and self.earliest <= activity.start <= self.latest


@dataclass(frozen=True, kw_only=True)
class StopWindow(Window):
    """A `pushed` stop cannot be cleared in time, and starts as soon as it can."""

    stop: Stop
    planned: int
    under_way: bool = False
    pushed: bool = False

    def could_be(self, stop: Activity) -> bool:
        """Whether the plan's stop is this one, in its window or pushed."""
        return stop.end - stop.start == self.length and stop.start >= self.earliest

    def activity(self, start: int) -> Activity:
        end = start + self.length
        return Activity(
            line=self.stop.line, kind="maintenance", setup_start=start, start=start, end=end, setup=0
        )


def tolerance(case: Case, stop: Stop) -> int:
    return case.settings.maintenance_tolerance if stop.tolerance is None else stop.tolerance


def stop_windows(case: Case, line: Line) -> list[StopWindow]:
    """The line's stops that are not over, by planned start. One under way stays where it is."""
    windows = []
    for stop in case.maintenance:
        if stop.line == line.line and (end := case.minute(stop.end)) > 0:
            start = case.minute(stop.start)
            under_way = start < 0 or (start == 0 and not line.running)
            slack = 0 if under_way else tolerance(case, stop)
            windows.append(
                StopWindow(
                    earliest=start if under_way else max(0, start - slack),
                    latest=start + slack,
                    length=end - start,
                    stop=stop,
                    planned=start,
                    under_way=under_way,
                )
            )
    return sorted(windows, key=lambda window: (window.planned, window.length))


def stops_as_planned(case: Case, line: Line) -> list[Activity]:
    """What a plan shows of a line that is not in use."""
    return [window.activity(window.planned) for window in stop_windows(case, line)]


def fitting_order(
    windows: Sequence[Window],
    free: int,
    ready: Callable[[int, Window | None, Window], int] = lambda free, before, window: free,
) -> list[int] | None:
    """An order in which all start in their windows, with nothing between them; None if there is none.

    `ready` says when the setup for a window ends, if the one before (None at first) leaves the line free.
    """
    by_urgency = sorted(range(len(windows)), key=lambda k: (windows[k].latest, windows[k].earliest))
    stack: list[tuple[int, list[int], tuple[int, ...]]] = [(free, [], tuple(by_urgency))]
    soonest: dict[tuple[str | None, tuple[int, ...]], int] = {}
    while stack and len(soonest) < _MOST_ORDERS_TRIED:
        now, done, left = stack.pop()
        if not left:
            return done
        before = windows[done[-1]] if done else None
        state = before.reference if before else None
        if soonest.get((state, left), now + 1) <= now:
            continue
        soonest[state, left] = now
        for k in reversed(left):
            window = windows[k]
            next_due = next((windows[other].latest for other in left if other != k), None)
            if next_due is None or window.earliest + window.length <= next_due:
                start = max(ready(now, before, window), window.earliest)
                if start <= window.latest:
                    rest = tuple(other for other in left if other != k)
                    stack.append((start + window.length, [*done, k], rest))
    return None


def in_turn(windows: Iterable[StopWindow], free: int) -> Iterator[StopWindow]:
    """The stops one after another, on a line that is clean at `free`. Those that miss are pushed."""
    for window in windows:
        yield replace(window, earliest=free, latest=free, pushed=True) if free > window.latest else window
        free = max(free, window.earliest) + window.length


def paired(
    windows: Iterable[StopWindow],
    stops: Iterable[Activity],
    fits: Callable[[StopWindow, Activity], bool] = Window.holds,
) -> dict[Activity, StopWindow]:
    """As many of a plan's stops as fit, each with its window. In turn, each takes the first to close."""
    left, pairs = sorted(windows, key=lambda window: window.latest), {}
    for stop in sorted(stops, key=lambda stop: stop.start):
        if window := next((window for window in left if fits(window, stop)), None):
            left.remove(window)
            pairs[stop] = window
    return pairs


def unpaired(windows: Iterable[StopWindow], pairs: Mapping[Activity, StopWindow]) -> list[StopWindow]:
    """Two stops may be alike in everything, so each pair takes only one."""
    left = list(windows)
    for window in pairs.values():
        left.remove(window)
    return left
