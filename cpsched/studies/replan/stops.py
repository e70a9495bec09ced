"""A line's stops in a re-plan: which are the old plan's, and how each is written into the updated case."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import pairwise

from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Line, Stop
from cpsched.model.case_checksums import of_stop
from cpsched.model.line_start import line_start, purged_by
from cpsched.model.open_time import joined
from cpsched.model.plan import Activity
from cpsched.model.setups import Setups, State
from cpsched.model.stop_windows import StopWindow, paired, stop_windows, unpaired


class TrueStops:
    """The case's stops on one line. Those `kept` have a place in the old plan; the `new` ones have none.

    The old plan's `checksums` say which it knew; failing that, windows do. Minutes count from its start.
    """

    def __init__(
        self,
        case: Case,
        setups: Setups,
        line: Line,
        sequence: Sequence[Activity],
        now: int,
        checksums: Set[str],
    ) -> None:
        self._case, self._now = case, now
        windows = stop_windows(case, line)
        known = [window for window in windows if not checksums or of_stop(case, window.stop) in checksums]
        self.kept = _in_old_plan(case, setups, line, known, sequence, now)
        if checksums:  # An edit of its tolerance does not move a stop that is past.
            for window in unpaired(known, self.kept):
                left = (a for a in sequence if a.kind == "maintenance" and a not in self.kept)
                same = [
                    a
                    for a in left
                    if a.end - a.start == window.length and min(a.start, window.planned) <= now
                ]
                if same:
                    self.kept[min(same, key=lambda stop: abs(stop.start - window.planned))] = window
        self.new = unpaired(windows, self.kept)

    @property
    def begun(self) -> list[tuple[int, int]]:
        """When the line has been down: where the old plan put a stop, or else where the case does."""
        spans = [(stop.start, stop.end) for stop in self.kept]
        spans += [(window.planned, window.planned + window.length) for window in self.new]
        return [(start, end) for start, end in spans if start <= self._now]

    def remaining(self, line: str, busy_until: int) -> Iterator[Stop]:
        """Those that are not over, written so that from now their windows mean what they did."""
        case, now = self._case, self._now
        for start, end in joined(span for span in self.begun if span[1] > now):
            yield Stop(line, case.clock(start), case.clock(end))
        for old, window in self.kept.items():
            earliest = max(window.earliest, busy_until)
            # A planned start that has passed would read as a stop under way.
            changes = window.planned <= now or not window.holds(old) or earliest > max(window.earliest, now)
            if old.start > now and changes:
                yield _within(case, window, earliest, max(window.latest, old.start, earliest), old.start, now)
            elif old.start > now:
                yield _at(case, window, window.planned)
        yield from (_at(case, window, window.planned) for window in self.new if window.planned > now)


def unpushed(case: Case, setups: Setups, line: Line) -> list[Stop]:
    """The line's stops, where one that would be pushed may instead start at any time until then."""
    start, own = line_start(case, line, setups), stop_windows(case, line)
    stops = [window.stop for window in own if window.under_way]
    for window, timed in zip((window for window in own if not window.under_way), start.stops, strict=True):
        stops.append(
            _within(case, window, window.earliest, timed.latest, timed.latest, 0)
            if timed.pushed
            else window.stop
        )
    return stops


def _in_old_plan(
    case: Case,
    setups: Setups,
    line: Line,
    windows: Sequence[StopWindow],
    sequence: Sequence[Activity],
    now: int,
) -> dict[Activity, StopWindow]:
    """A stop that is late for its window was pushed, if it starts as soon as the line could be cleared."""
    stops = [activity for activity in sequence if activity.kind == "maintenance"]
    running = next((activity for activity in sequence if activity.kind == "running"), None)
    state = (running and running.reference) or line.running_reference
    soonest = {purged_by(case, line.line, running.end if running else 0, State(state), setups)}
    soonest |= {before.end for before, _ in pairwise(stops)}
    if (
        running
        and stops
        and stops[0].start == open_time(case, line.line).finish(running.end, stops[0].setup or 0)
    ):
        soonest.add(stops[0].start)

    def fits(window: StopWindow, stop: Activity) -> bool:
        return window.holds(stop) or (
            window.could_be(stop) and stop.start in soonest and not window.under_way
        )

    pairs = paired(windows, stops)
    left = unpaired(windows, pairs)
    for stop in (stop for stop in stops if stop not in pairs):
        if window := max(
            (each for each in left if fits(each, stop)), key=lambda each: each.latest, default=None
        ):
            pairs[stop] = window
            left.remove(window)
    # A breakdown under way may look like a stop that is to come, and a pushed stop lie in another's window.
    in_step = paired(
        windows, stops, lambda window, stop: window.holds(stop) and not window.planned <= now < stop.start
    )
    return max(in_step, pairs, paired(windows, stops, fits), key=len)


def _at(case: Case, window: StopWindow, start: int) -> Stop:
    return replace(window.stop, start=case.clock(start), end=case.clock(start + window.length))


def _within(case: Case, window: StopWindow, earliest: int, latest: int, kept: int, now: int) -> Stop:
    """The stop, planned after `now`, with a window that lies in this one and holds `kept`."""
    if earliest <= now:
        start = now + max(1, (latest - now) // 2)
        return replace(_at(case, window, start), tolerance=latest - start)
    tolerance = (latest - earliest) // 2
    start = latest - tolerance if kept >= latest else earliest + tolerance
    return replace(_at(case, window, start), tolerance=tolerance)
