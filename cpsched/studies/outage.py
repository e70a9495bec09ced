"""A what-if: a line down for a period, whatever it was doing."""

from dataclasses import replace

from cpsched.model.arithmetic import made_in
from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Moment, Stop
from cpsched.model.errors import InputError
from cpsched.model.line_start import LineStart, line_start
from cpsched.model.quantities import piece
from cpsched.model.setups import STOPPED, Setups
from cpsched.model.wording import when
from cpsched.studies.edits import add_stop, cut_running, line_named, stops_of
from cpsched.studies.frozen_edits import cleared_of_frozen_jobs, last_setup_start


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
    return cleared_of_frozen_jobs(
        add_stop(case, down),
        lambda job, begins, ends: job.line == name and begins < last and ends > first,
        [name],
    )


def _line_start(case: Case, name: str) -> LineStart:
    return line_start(case, case.line_named[name], Setups(case))


def _is_pushed(case: Case, stop: Stop) -> bool:
    return any(
        window.pushed and window.stop is stop for window in _line_start(add_stop(case, stop), stop.line).stops
    )


def _cleared_by(case: Case, name: str, minute: int) -> Case:
    """With the running order cut short enough for the purge to end by then."""
    purge = Setups(case).minutes(name, _line_start(case, name).state, STOPPED) or 0
    return running_until(case, name, last_setup_start(case, name, minute, purge))


def running_until(case: Case, name: str, minute: int) -> Case:
    """What the line's running order cannot make by then becomes an order."""
    line, start, time = case.line_named[name], _line_start(case, name), open_time(case, name)
    resumes = next((held.start for held in start.under_way if held.kind == "running"), 0)
    made = made_in(case, max(0, time.between(resumes, minute)), case.rate(line, start.state.reference or ""))
    return cut_running(case, name, made // piece(case) * piece(case))


def _without_stop(case: Case, stop: Stop) -> Case:
    place = case.maintenance.index(stop)
    return replace(case, maintenance=(*case.maintenance[:place], *case.maintenance[place + 1 :]))
