"""What-ifs on the moulds: another number of copies, and a repair."""

from collections.abc import Iterator
from dataclasses import replace

from cpsched.engines.resources import Bookings
from cpsched.model.calendars import holiday_span
from cpsched.model.case import NO_MOULD, Case, Line, Moment, Mould, PlannedJob, Repair, Stop, mould_for
from cpsched.model.errors import InputError
from cpsched.model.line_start import frozen_window, line_start, purged_by
from cpsched.model.open_time import NEVER, Span
from cpsched.model.repairs import copies_away
from cpsched.model.setups import STOPPED, Setups, running_state, state_for
from cpsched.model.wording import when
from cpsched.studies.edits import add_stop, mould_named, require_near, with_line
from cpsched.studies.frozen_edits import cleared_of_frozen_jobs, last_setup_start
from cpsched.studies.outage import running_until


def set_copies(case: Case, name: str, copies: int) -> Case:
    """A further copy has no part in the repairs that the case has so far."""
    mould = mould_named(case, name)
    if copies < 1:
        raise InputError(f"mould {name} needs at least 1 copy")
    if away := copies_away(case).get(name):
        rows = (Repair(name, case.clock(start), case.clock(end), 1) for start, end in away)
        notices = [f"the repairs of mould {name} take no further copy away"] * (copies > mould.copies)
        others = (row for row in case.repairs if row.mould != name)
        case = replace(case, repairs=(*others, *rows), notices=(*case.notices, *notices))
    moulds = tuple(replace(row, copies=copies) if row.mould == name else row for row in case.moulds)
    return replace(case, moulds=moulds)


def mould_away(
    case: Case, name: str, end: Moment | None = None, start: Moment = 0, copies: int | None = None
) -> Case:
    """A row of `repairs`.

    What a running order cannot make before its copy must go becomes an order, and frozen jobs in the way
    are freed.
    """
    case = case.anchored()
    require_near(case, start)
    require_near(case, end or 0)
    mould, row = mould_named(case, name), Repair(name, start, end, copies)
    first, last = holiday_span(case, row)
    if copies is not None and not 1 <= copies <= mould.copies:
        raise InputError(f"mould {name} has {copies_text(mould.copies)}, so {copies} cannot be away")
    if last <= first and start != 0:
        raise InputError(f"the repair of mould {name} must end after it starts")
    if last <= 0:
        return case
    case = replace(case, repairs=(*case.repairs, row), notices=(*case.notices, repair_text(case, row)))
    mounted = [line.line for line in case.lines if running_state(case, line).mould == name]
    for line, minute in list(_running_too_long(case, mould)):
        case = running_until(case, line, minute)
        if not case.line_named[line].running:
            case = with_line(case, line, running_mould=NO_MOULD)
    for line in mounted:
        case = _taken_off(case, mould, case.line_named[line], (max(0, first), last))
    in_the_way = list(_frozen_in_the_way(case, mould, (first, last)))
    freed = cleared_of_frozen_jobs(case, lambda job, *_: job in in_the_way, mounted)
    notices = (
        f"order {old.order} is no longer frozen on {old.line} at {when(case, case.minute(old.start or 0))}"
        for old, new in zip(case.jobs, freed.jobs, strict=True)
        if old != new
    )
    return replace(freed, notices=(*case.notices, *notices))


def copies_text(copies: int) -> str:
    return f"{copies} {'copy' if copies == 1 else 'copies'}"


def repair_text(case: Case, row: Repair) -> str:
    (start, end), copies = holiday_span(case, row), mould_named(case, row.mould).copies
    away = row.copies or copies
    part = "" if copies == 1 else "every copy of " if away == copies else f"{copies_text(away)} of "
    verb = "are" if 1 < away < copies else "is"
    since = f" from {when(case, start)} to" if start > 0 else " until"
    return f"{part}mould {row.mould} {verb} away for repair{since} {when(case, end)}"


def _spare(case: Case, mould: Mould, minute: int) -> int:
    return mould.copies - sum(start <= minute < end for start, end in copies_away(case)[mould.mould])


def _running_too_long(case: Case, mould: Mould) -> Iterator[tuple[str, int]]:
    """The lines that must give up their copy, and when. The running orders that end first go on."""
    setups = Setups(case)
    lines = (line for line in case.lines if line.running and running_state(case, line).mould == mould.mould)
    holding = sorted((line_start(case, line, setups).free, line.line) for line in lines)
    for minute, _ in copies_away(case)[mould.mould]:
        holding, spare = [(end, line) for end, line in holding if end > minute], _spare(case, mould, minute)
        yield from ((line, minute) for _, line in holding[spare:])
        del holding[spare:]


def _taken_off(case: Case, mould: Mould, line: Line, away: Span) -> Case:
    """A run cannot outlast a repair of every copy. Only other work or a stop ends it, so one may be added."""
    start = line_start(case, line, setups := Setups(case))
    if start.state.mould != mould.mould or not line.in_service or _spare(case, mould, away[0]):
        return case
    if not away[0]:
        return with_line(case, line.line, running_mould=NO_MOULD)
    orders = (order for order in case.orders_of(line.product) if order.line in (None, line.line))
    moulds = {mould_for(case, order.reference) for order in orders if case.rate(line, order.reference)}
    purged = purged_by(case, line.line, away[0], start.state, setups)
    has_stop = any(stop.latest + stop.length >= away[0] for stop in start.stops)
    if moulds != {mould} or purged >= NEVER or has_stop:
        return case
    notice = f"{line.line} has no other work, so a stop at {when(case, purged)} takes mould {mould.mould} off"
    stop = Stop(line.line, case.clock(purged), case.clock(purged + 1), max(0, away[1] - purged))
    return replace(add_stop(case, stop), notices=(*case.notices, notice))


def _frozen_in_the_way(case: Case, mould: Mould, away: Span) -> Iterator[PlannedJob]:
    """Those that would need a copy during the repair and find none. The first to start are served first."""
    setups = Setups(case)
    starts = {line.line: line_start(case, line, setups) for line in case.lines}
    last = {name: (start.free, start.state) for name, start in starts.items()}
    bookings = Bookings(mould.copies, (end for end, state in last.values() if state.mould == mould.mould))
    for span in copies_away(case)[mould.mould]:
        bookings.book(*span)
    for job in sorted((job for job in case.jobs if job.frozen), key=lambda job: case.minute(job.start or 0)):
        line, window = job.line or "", frozen_window(case, job)
        (begins, before), state = last[line], state_for(case, window.reference)
        end = window.earliest + window.length
        if any(begins <= stop.planned < window.earliest for stop in starts[line].stops):
            before = STOPPED
        if before.mould != mould.mould:
            setup = setups.minutes(line, before, state) or 0
            begins = max(begins, last_setup_start(case, line, window.earliest, setup))
        first, until = max(begins, away[0]), min(end, away[1])
        if state.mould == mould.mould and first < until:
            if bookings.blocked_until(first, until) > first:
                yield job
                continue
            bookings.book(first, until)
        last[line] = end, state
