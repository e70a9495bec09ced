"""Stops that end before they start, or cannot all fit their windows."""

from collections.abc import Iterator
from itertools import pairwise

from cpsched.model.case import Case
from cpsched.model.errors import Fault
from cpsched.model.stop_windows import StopWindow, fitting_order, in_turn, stop_windows
from cpsched.model.wording import when
from cpsched.validation.messages import backwards, other_row


def stop_faults(case: Case) -> Iterator[Fault]:
    for stop in case.maintenance:
        start, end = case.minute(stop.start), case.minute(stop.end)
        if end <= start:
            yield Fault(f"the stop on line '{stop.line}' {backwards(case, start, end)}", stop.origin, "end")
    for line in case.lines:
        for cluster in _clusters([window for window in stop_windows(case, line) if window.length > 0]):
            first = min(window.earliest for window in cluster)
            clashes = [
                (one.stop, other.stop) for one, other in pairwise(in_turn(cluster, first)) if other.pushed
            ]
            if clashes and fitting_order(cluster, first) is None:
                before, stop = clashes[0]
                own, other = (when(case, case.minute(each.start)) for each in (stop, before))
                message = (
                    f"the stop on line '{line.line}' at {own} overlaps the one at {other} "
                    f"({other_row(before)}) by more than their tolerances allow; join them or move one"
                )
                yield Fault(message, stop.origin, "start")


def _clusters(windows: list[StopWindow]) -> list[list[StopWindow]]:
    """Groups of stops that can get in each other's way, each by planned start."""
    clusters: list[list[StopWindow]] = []
    reach = 0
    for window in sorted(windows, key=lambda window: window.earliest):
        if not clusters or window.earliest >= reach:
            clusters.append([])
        clusters[-1].append(window)
        reach = max(reach, window.latest + window.length)
    return [sorted(cluster, key=lambda window: window.planned) for cluster in clusters]
