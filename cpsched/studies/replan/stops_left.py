"""The stops of the updated case."""

from collections.abc import Collection, Sequence

from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Line, Stop
from cpsched.model.line_start import running_minutes
from cpsched.model.setups import Setups
from cpsched.model.stop_windows import fitting_order, stop_windows
from cpsched.studies.replan.history import History
from cpsched.studies.replan.stops import unpushed


def stops_left(
    case: Case, updated: Case, histories: Sequence[History], in_use: Collection[str]
) -> tuple[list[Stop], list[str]]:
    """And notices. The old plan may reach a stop by way of a job, and a breakdown may run into one."""
    setups, stops, notices = Setups(updated), list[Stop](), []
    for history in (each for each in histories if each.line.line in updated.line_named):
        line = updated.line_named[history.line.line]
        windows = stop_windows(updated, line)
        if windows and fitting_order(windows, min(0, windows[0].planned)) is None:
            notices.append(f"{line.line} is down when its next stop is due, so that stop follows")
            stops += unpushed(updated, setups, line)
        elif line.line in in_use and _is_on_plan(case, history, updated, line):
            stops += unpushed(updated, setups, line)
        else:
            stops += (window.stop for window in windows)
    return stops, notices


def _is_on_plan(case: Case, history: History, updated: Case, line: Line) -> bool:
    job, time = history.current, open_time(case, line.line)
    is_slower = job and time.finish(max(history.now, job.start), running_minutes(updated, line)) > job.end
    return not (history.behind or history.stops.new or is_slower)
