"""A line's hours in a re-plan: those that the old plan counted on, and those that it truly had."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from cpsched.model.arithmetic import duration
from cpsched.model.calendars import holiday_span, open_time
from cpsched.model.case import Case, Line
from cpsched.model.open_time import WEEK, OpenTime, Span, open_in, without
from cpsched.model.plan import Activity, Plan, by_line
from cpsched.model.wording import listing


def true_hours(case: Case, line: str, planned: OpenTime, down: Iterable[Span], now: int) -> OpenTime:
    """The planned ones, less the time `down` and the holidays that have begun. Other edits hold from now."""
    holidays = (holiday_span(case, row) for row in case.holidays if row.line in (None, line))
    lost = [*down, *(span for span in holidays if span[0] < now)]
    if not lost:
        return planned
    repeats_from = max(planned.repeats_from, *(end for _, end in lost))
    return open_in(without(planned.open_spans(0, repeats_from + WEEK), lost), repeats_from)


def without_new_holidays(case: Case, old: Plan) -> Case:
    """For a plan that does not say which holidays it knew: those that its work runs through are new."""
    sequences, end = by_line(old.activities), max((activity.end for activity in old.activities), default=0)

    def agreeing(each: Case) -> int:
        return sum(_agreeing(each, line, sequences.get(line.line, [])) for line in case.lines)

    for holiday in case.holidays:
        first, last = holiday_span(case, holiday)
        if first < end and last > 0:
            other = replace(case, holidays=tuple(row for row in case.holidays if row is not holiday))
            case = other if agreeing(other) > agreeing(case) else case
    return case


def _agreeing(case: Case, line: Line, sequence: Sequence[Activity]) -> int:
    """How many of its jobs and running orders have the open minutes that they need."""
    time, count = open_time(case, line.line), 0
    for work in (activity for activity in sequence if activity.kind != "maintenance"):
        order = case.order_named.get(work.order or "") if work.kind == "order" else None
        if rate := case.rate(
            line, work.reference or (order.reference if order else line.running_reference) or ""
        ):
            count += duration(case, work.quantity or Fraction(0), rate) == time.between(work.start, work.end)
    return count


def past_hours_notices(case: Case, earlier: Case, lines: Iterable[str], now: int) -> Iterator[str]:
    """Where an edit would change the past, and does not."""
    edited = [
        name
        for name in lines
        if name in case.line_named
        and open_time(case, name).open_spans(0, now)
        != true_hours(case, name, open_time(earlier, name), (), now).open_spans(0, now)
    ]
    if edited:
        yield f"the new hours of {listing(edited)} hold from now; until now, those of the old plan count"
