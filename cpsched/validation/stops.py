"""Stops that end before they start, or cannot all fit their windows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import permutations
from typing import NamedTuple

from cpsched.model.case import Case, Stop
from cpsched.model.errors import Fault
from cpsched.validation.messages import other_row

_MOST_PERMUTED = 6


class _Window(NamedTuple):
    earliest: int
    latest: int
    length: int
    stop: Stop


def under_way(case: Case, stop: Stop) -> bool:
    start = case.minute(stop.start)
    return start < 0 or (start == 0 and not case.line_named[stop.line].running)


def stop_faults(case: Case) -> Iterator[Fault]:
    windows = defaultdict(list)
    for stop in case.maintenance:
        start, end = case.minute(stop.start), case.minute(stop.end)
        if end <= start:
            message = (
                f"the stop on line '{stop.line}' ends at {stop.end}, not after its start at {stop.start}"
            )
            yield Fault(message, stop.origin, "end")
        elif end > 0 and stop.line in case.line_named:
            slack = case.settings.maintenance_tolerance if stop.tolerance is None else stop.tolerance
            earliest, latest = (
                (start, start) if under_way(case, stop) else (max(0, start - slack), start + slack)
            )
            windows[stop.line].append(_Window(earliest, latest, end - start, stop))
    for line, of_line in windows.items():
        for cluster in _clusters(of_line):
            if clash := _clash(cluster):
                before, stop = clash
                message = (
                    f"the stop on line '{line}' at {stop.start} overlaps the one at {before.start} "
                    f"({other_row(before)}) by more than their tolerances allow; join them or move one"
                )
                yield Fault(message, stop.origin, "start")


def _clusters(windows: list[_Window]) -> list[list[_Window]]:
    """Groups of stops that can get in each other's way."""
    clusters: list[list[_Window]] = []
    reach = 0
    for window in sorted(windows, key=lambda window: window.earliest):
        if not clusters or window.earliest >= reach:
            clusters.append([])
        clusters[-1].append(window)
        reach = max(reach, window.latest + window.length)
    return clusters


def _clash(cluster: list[_Window]) -> tuple[Stop, Stop] | None:
    """Two stops that collide in the planned order, unless some order fits."""
    planned = sorted(cluster, key=lambda window: window.earliest + window.latest)
    others: Iterable[Iterable[_Window]] = (
        permutations(planned)
        if len(cluster) <= _MOST_PERMUTED
        else (cluster, sorted(cluster, key=lambda window: window.latest + window.length))
    )
    return _first_clash(planned) if all(map(_first_clash, others)) else None


def _first_clash(windows: Iterable[_Window]) -> tuple[Stop, Stop] | None:
    before, free = None, 0
    for window in windows:
        if before and free > window.latest:
            return before, window.stop
        before, free = (
            window.stop,
            (max(free, window.earliest) if before else window.earliest) + window.length,
        )
    return None
