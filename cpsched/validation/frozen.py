"""Frozen jobs that the calendar or `max_days_early` do not allow, and fixed work that lacks its mould."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Mould, PlannedJob, mould_for
from cpsched.model.deadlines import release
from cpsched.model.errors import Fault
from cpsched.model.line_start import frozen_window, line_start
from cpsched.model.open_time import NEVER, Span
from cpsched.model.repairs import copies_away
from cpsched.model.setups import Setups
from cpsched.model.wording import listing, when
from cpsched.validation.calendars import closing
from cpsched.validation.messages import copies_of


class _Hold(NamedTuple):
    """A time in which every plan has a mould on the line, for a frozen job or else for the running order."""

    start: int
    end: int
    line: str
    job: PlannedJob | None = None


def place_faults(case: Case) -> list[Fault]:
    """For a case with no other fault."""
    frozen = [job for job in case.jobs if job.frozen]
    faults = [fault for job in frozen for fault in _out_of_time(case, job)]
    if faults or not ((frozen or case.repairs) and case.moulds):
        return faults
    return [fault for mould, holds in _holds(case, frozen).items() for fault in _too_many(case, mould, holds)]


def _out_of_time(case: Case, job: PlannedJob) -> Iterator[Fault]:
    line, window = job.line or "", frozen_window(case, job)
    start, subject = window.earliest, f"the frozen job of order '{job.order}'"
    starts = f"{subject} starts at {when(case, start)}"
    if start + window.length >= NEVER:
        yield Fault(f"{closing(case, line)}, so {subject} cannot be finished", job.origin, "start")
    elif (opens := open_time(case, line).next_open(start)) != start:
        yield Fault(f"{starts}, when line '{line}' is closed until {when(case, opens)}", job.origin, "start")
    elif start < (first := release(case, case.order_named[job.order])):
        yield Fault(
            f"{starts}, but max_days_early allows {when(case, first)} at the earliest", job.origin, "start"
        )


def _holds(case: Case, frozen: Sequence[PlannedJob]) -> dict[Mould, list[_Hold]]:
    holds, setups = defaultdict(list), Setups(case)
    for line in case.lines:
        if line.running and (mould := mould_for(case, line.running_reference)):
            holds[mould].append(_Hold(0, line_start(case, line, setups).free, line.line))
    for job in frozen:
        name, window = job.line or "", frozen_window(case, job)
        if mould := mould_for(case, window.reference):
            # By then it is being mounted, or is on already.
            mounted = max(0, open_time(case, name).latest_start(window.earliest, mould.change_minutes))
            holds[mould].append(_Hold(mounted, window.earliest + window.length, name, job))
    return holds


def _too_many(case: Case, mould: Mould, holds: Sequence[_Hold]) -> Iterator[Fault]:
    """The count rises only where a hold or a repair begins. The line that came last is at fault."""
    away, held = copies_away(case).get(mould.mould, ()), list[_Hold]()
    starting = defaultdict[int, list[_Hold]](list, {start: [] for start, _ in away})
    for hold in sorted(holds, key=lambda hold: hold.job is not None):
        starting[hold.start].append(hold)
    for minute in sorted(starting):
        held = [hold for hold in held if hold.end > minute] + starting[minute]
        gone = [span for span in away if span[0] <= minute < span[1]]
        lines = list(dict.fromkeys(hold.line for hold in held))
        spare = lines[: mould.copies - len(gone)]
        yield from (_shortage(case, mould, hold, spare, gone) for hold in held if hold.line not in spare)
        held = [hold for hold in held if hold.line in spare]


def _shortage(case: Case, mould: Mould, hold: _Hold, others: Sequence[str], gone: Sequence[Span]) -> Fault:
    why = [f"held then on {listing([repr(line) for line in sorted(others)])}"] if others else []
    if gone:
        start, end = max(start for start, _ in gone), min(end for _, end in gone)
        why.append(f"{len(gone)} away for repair from {when(case, start)} to {when(case, end)}")
    but = f"but {copies_of(mould)}, {', and '.join(why)}"
    if hold.job is None:
        message = f"the running order of line '{hold.line}' holds its mould until {when(case, hold.end)}"
        advice = "move the repair, or cut running_quantity and make the rest an order"
        return Fault(f"{message}, {but}; {advice}", case.line_named[hold.line].origin, "running_quantity")
    period = f"by {when(case, hold.start)}" + f" and until {when(case, hold.end)}" * bool(gone)
    message = f"the frozen job of order '{hold.job.order}' needs its mould on line '{hold.line}' {period}"
    return Fault(f"{message}, {but}", hold.job.origin, "start")
