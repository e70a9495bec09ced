"""What-ifs on when the lines work: further hours, and a holiday."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date, time

from cpsched.model.calendars import holiday_span, hours_of, open_time, shift_spans
from cpsched.model.case import Case, Holiday, Line, Moment, PlannedJob, WorkingHours
from cpsched.model.errors import InputError
from cpsched.model.open_time import WEEK, Span, within, without
from cpsched.model.wording import when
from cpsched.studies.edits import require_known, require_near
from cpsched.studies.frozen_edits import cleared_of_frozen_jobs


def add_hours(
    case: Case,
    start: time,
    end: time,
    days: Sequence[int | date | None] = (None,),
    lines: Collection[str] | None = None,
) -> Case:
    """Overtime: the lines, by default all, work these hours as well as those that they have.

    `days` are as in the `calendar` table. Hours on a date are worked even in a holiday; weekly ones are not.
    """
    require_known("line", lines or (), case.line_named)
    before = case = case.anchored()
    for day in days:
        require_near(case, day or 0)
    hours = [WorkingHours(start, end, day) for day in days]
    case = replace(case, calendar=tuple(dict.fromkeys((*case.calendar, *_rows(case, hours, lines)))))
    if dated := tuple(row for row in hours if isinstance(row.day, date)):
        alone = open_time(Case(orders=(), lines=(Line(""),), calendar=dated, settings=case.settings), "")
        case = _worked_in_holidays(case, alone.spans, case.line_named if lines is None else lines)
    return replace(case, notices=(*case.notices, *_overtime_notices(before, case)))


def _rows(case: Case, hours: Sequence[WorkingHours], lines: Collection[str] | None) -> Iterator[WorkingHours]:
    """A line's first own row hides those for all lines, and its first row of any kind closes it."""
    if lines is None and any(row.line is None for row in case.calendar):
        yield from hours
    for name in dict.fromkeys(row.line for row in case.calendar if row.line) if lines is None else lines:
        if usual := hours_of(case, name):
            yield from (replace(row, line=name) for row in (*usual, *hours))


def _worked_in_holidays(case: Case, spans: Sequence[Span], lines: Collection[str]) -> Case:
    holidays, notices = [], []
    for holiday in case.holidays:
        span = holiday_span(case, holiday)
        if not (worked := within([span], spans)) or holiday.line not in (None, *lines):
            holidays.append(holiday)
            continue
        notices.append(f"the overtime from {when(case, worked[0][0])} is worked although it is a holiday")
        is_for_some = holiday.line is None and not set(lines).issuperset(case.line_named)
        for name in case.line_named if is_for_some else [holiday.line]:
            left = without([span], spans if name is None or name in lines else ())
            holidays += [Holiday(case.clock(first), case.clock(last), name) for first, last in left]
    return replace(case, holidays=tuple(holidays), notices=(*case.notices, *dict.fromkeys(notices)))


def _overtime_notices(before: Case, case: Case) -> Iterator[str]:
    clocks = {(open_time(before, name), open_time(case, name)) for name in case.line_named}
    until = max(clock.repeats_from for pair in clocks for clock in pair) + WEEK
    added = [
        span for old, new in clocks for span in without(new.open_spans(0, until), old.open_spans(0, until))
    ]
    if not added:
        why = (
            "those hours are open already, or past"
            if case.calendar
            else "with no calendar, lines never close"
        )
        yield f"the overtime adds nothing: {why}"
    elif case.shifts and without(added, shift_spans(case, until)):
        yield "the overtime reaches outside the shifts: jobs run then, but no setup is done"


def add_holiday(
    case: Case, start: Moment, end: Moment | None = None, lines: Collection[str] | None = None
) -> Case:
    """The lines, by default all, are closed as by a row of `holidays`. Frozen jobs in its way are freed."""
    require_known("line", lines or (), case.line_named)
    case = case.anchored()
    require_near(case, start)
    require_near(case, end or 0)
    first, last = holiday_span(case, Holiday(start, end))
    if last <= first:
        raise InputError("the holiday must end after it starts")

    def meets(job: PlannedJob, begins: int, ends: int) -> bool:
        return (lines is None or job.line in lines) and begins < last and ends > first

    rows = [Holiday(start, end)] if lines is None else [Holiday(start, end, name) for name in lines]
    closed = replace(case, holidays=(*case.holidays, *rows))
    return cleared_of_frozen_jobs(closed, meets, case.line_named if lines is None else lines)
