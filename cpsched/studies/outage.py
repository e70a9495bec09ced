"""A what-if: a line down for a period, whatever it was doing."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import floor

from cpsched.model import arithmetic
from cpsched.model.calendars import shift_spans
from cpsched.model.case import Case, Moment, PlannedJob, Stop
from cpsched.model.errors import InputError
from cpsched.model.line_start import LineStart, line_start, running_minutes
from cpsched.model.setups import STOPPED, Setups, State
from cpsched.model.wording import when
from cpsched.studies.edits import add_stop, cut_running, line_named, stops_of
from cpsched.validation.jobs import misfit_lines


def outage(case: Case, name: str, start: Moment, end: Moment) -> Case:
    """The line down for a period: a stop that never moves, and takes in the stops that it meets.

    What the running order cannot make before it becomes an order, and frozen jobs in its way are freed.
    """
    case = case.anchored()
    line_named(case, name)
    first, last = case.minute(start), case.minute(end)
    if last <= first:
        raise InputError(f"the outage of {name} must end after it starts")
    if last <= 0:
        return case
    for stop in stops_of(case, name):
        begins, ends = case.minute(stop.start), case.minute(stop.end)
        if begins < last and ends > first:
            return outage(_without_stop(case, stop), name, min(first, begins), max(last, ends))
    down = Stop(name, case.clock(first), case.clock(last), tolerance=0)
    if first <= 0 or _is_pushed(case, down):
        case = _cleared_by(case, name, first)
    if _is_pushed(case, down):
        before = [w for w in _line_start(case, name).stops if w.planned < first]
        if not before:
            notice = f"{name} cannot be purged before its outage, so it is down from the start"
            return outage(replace(case, notices=(*case.notices, notice)), name, 0, last)
        notice = f"the stop of {name} planned for {when(case, before[-1].planned)} is done during its outage"
        case = replace(_without_stop(case, before[-1].stop), notices=(*case.notices, notice))
        return outage(case, name, first, max(last, first + before[-1].length))
    case = _unfrozen(
        add_stop(case, down), lambda job: job.line == name and _in_the_way(case, job, first, last)
    )
    return _unfrozen(case, lambda job: job.line == name) if name in misfit_lines(case) else case


def _line_start(case: Case, name: str) -> LineStart:
    return line_start(case, case.line_named[name], Setups(case))


def _is_pushed(case: Case, stop: Stop) -> bool:
    return any(
        window.pushed and window.stop is stop for window in _line_start(add_stop(case, stop), stop.line).stops
    )


def _cleared_by(case: Case, name: str, minute: int) -> Case:
    """With the running order cut short enough for the purge to end by then."""
    line, start = case.line_named[name], _line_start(case, name)
    purge = Setups(case).minutes(name, start.state, STOPPED) or 0
    spans = shift_spans(case, minute) if case.shifts and purge else [(0, minute)]
    ends = (min(closes, minute) for opens, closes in spans if opens + purge <= min(closes, minute))
    left = max(ends, default=0) - purge - (start.free - running_minutes(case, line))
    return cut_running(
        case, name, Fraction(floor(max(0, left) * case.rate(line, start.state.reference or "")), 1000)
    )


def _without_stop(case: Case, stop: Stop) -> Case:
    place = case.maintenance.index(stop)
    return replace(case, maintenance=(*case.maintenance[:place], *case.maintenance[place + 1 :]))


def _unfrozen(case: Case, chosen: Callable[[PlannedJob], bool]) -> Case:
    return replace(case, jobs=tuple(replace(job, frozen=False) if chosen(job) else job for job in case.jobs))


def _in_the_way(case: Case, job: PlannedJob, first: int, last: int) -> bool:
    """Whether a frozen job, with its setup and its purge, meets the period."""
    reference, setups = case.order_named[job.order].reference, Setups(case)
    rate = case.rate(case.line_named[job.line], reference) if job.line else None
    if job.start is None or not rate:
        return False
    start = case.minute(job.start)
    end = (
        start
        + arithmetic.duration(case, job.quantity, rate)
        + (setups.minutes(job.line or "", State(reference), STOPPED) or 0)
    )
    return start - (setups.minutes(job.line or "", STOPPED, State(reference)) or 0) < last and end > first
