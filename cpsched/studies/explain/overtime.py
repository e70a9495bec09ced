"""Further shifts that leave no order late: on a day off, in a holiday, or through a night."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from cpsched.engines.run import Budget
from cpsched.model.calendars import holiday_span, hours_of, open_time
from cpsched.model.case import MINUTES_PER_DAY, Case
from cpsched.model.open_time import WEEK, Span, joined, within
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.wording import listing
from cpsched.studies.calendar_edits import add_hours
from cpsched.studies.explain.closures import day_name
from cpsched.studies.explain.easing import Change, eased_on_time
from cpsched.studies.probing import Answer, Least, fewest, narrowed

_MOST_DAYS = 28
_MOST_SINGLE_SHIFTS = 3


@dataclass(frozen=True)
class Overtime:
    """`orders` are those in trouble. Each of `deadlines` is one that cannot be met without more time."""

    case: Case
    options: Options
    late: Plan
    orders: Collection[str]
    deadlines: Sequence[int]

    def changes(self, budget: Budget) -> Iterator[Change]:
        """One day off and one holiday, where that is enough; or else several shifts together."""
        days, nights = self._shifts()
        found: set[bool] = set()
        singles = [day for day in days if day[0] < min(self.deadlines)]
        singles.sort(key=lambda day: ((min(self.deadlines) - day[0]) // WEEK, day))  # Saturday before Sunday.
        for day in singles[:_MOST_SINGLE_SHIFTS]:
            if self._is_holiday(day) not in found and (change := self._least([day], budget.share(0.6))):
                found.add(self._is_holiday(day))
                yield change
        for shifts in () if found else (days if days != singles[:1] else [], nights and [*days, *nights]):
            if shifts and (change := self._least(shifts, budget.share(0.9))):
                yield change
                return

    def _least(self, shifts: Sequence[Span], budget: Budget) -> Change | None:
        """Shifts are dropped, nights first; then lines; then the last shift is cut short."""
        lines: Sequence[str] = [line for line in self.late.lines if self._closed(shifts, [line])]
        plan = None if budget.over() else self._probe(shifts, lines, self.late, budget.share(0.3)).plan
        if plan is None:
            return None
        shifts, plan, few_shifts = fewest(
            shifts, plan, lambda some, *rest: self._probe(some, lines, *rest), budget.share(0.5)
        )
        busy = {job.line for job in plan.activities if job.order in self.orders}
        lines, plan, few_lines = fewest(lines, plan, partial(self._probe, shifts), budget.share(0.6), busy)
        *others, (start, end) = sorted(shifts)

        def cut(minutes: int) -> list[Span]:
            return [*others, (start, start + minutes)]

        least = narrowed(
            Least(end - start, 1, plan),
            lambda minutes, *rest: self._probe(cut(minutes), lines, *rest),
            budget,
        )
        shifts, proved = cut(least.shift), few_shifts and few_lines and least.proved
        return Change(self._text(shifts, lines), self._worked(shifts, lines), least.plan, proved)

    def _worked(self, shifts: Sequence[Span], lines: Sequence[str]) -> Case:
        case = self.case
        for start, end in (map(case.clock, shift) for shift in shifts):
            case = add_hours(case, start.time(), end.time(), [start.date()], lines)
        return case

    def _probe(self, shifts: Sequence[Span], lines: Sequence[str], hint: Plan, budget: Budget) -> Answer:
        return eased_on_time(self._worked(shifts, lines), self.options, hint, budget)

    def _text(self, shifts: Sequence[Span], lines: Sequence[str]) -> str:
        def named(shift: Span) -> str:
            start, end = map(self.case.clock, shift)
            day = ("the holiday of " if self._is_holiday(shift) else "") + day_name(self.case, shift[0])
            return f"{day} from {start:%H:%M} to {end:%H:%M}{' next day' * (end.date() > start.date())}"

        if len(shifts) == 1:
            return f"work {named(shifts[0])} on {listing(lines)}"
        return "\n".join([f"work these further shifts on {listing(lines)}", *map(named, shifts)])

    def _shifts(self) -> tuple[list[Span], list[Span]]:
        """Up to the last deadline, the closed time within each day's usual hours, and that between them."""
        case, until = self.case, max(self.deadlines)
        (opens, closes), midnight = self._usual_hours(), case.minute(case.start.date())
        begins = range(midnight - MINUTES_PER_DAY, until, MINUTES_PER_DAY)[-_MOST_DAYS:]

        def each_day(start: int, end: int) -> list[Span]:
            closed = (self._closed([(max(0, day + start), day + end)], self.late.lines) for day in begins)
            return [(gaps[0][0], gaps[-1][1]) for gaps in closed if gaps and gaps[0][0] < until]

        return each_day(opens, closes), each_day(closes, opens + MINUTES_PER_DAY)

    def _usual_hours(self) -> Span:
        """From the first start to the last end, on the most common kind of working day."""
        days: dict[tuple[str, int | date | None], list[int]] = defaultdict(list)
        for line in self.late.lines:
            for row in hours_of(self.case, line):
                start, end = (60 * at.hour + at.minute for at in (row.start, row.end))
                days[line, row.day] += [start, end if end > start else end + MINUTES_PER_DAY]
        kinds = Counter((min(day), min(max(day), min(day) + MINUTES_PER_DAY)) for day in days.values())
        return max(kinds, key=kinds.__getitem__, default=(0, MINUTES_PER_DAY))

    def _closed(self, spans: Sequence[Span], lines: Sequence[str]) -> tuple[Span, ...]:
        times = {open_time(self.case, line) for line in lines}
        return joined(gap for time in times for span in spans for gap in time.closed_spans(*span))

    def _is_holiday(self, shift: Span) -> bool:
        rows = (row for row in self.case.holidays if row.line in (None, *self.late.lines))
        return bool(within([(shift[0], shift[0] + 1)], (holiday_span(self.case, row) for row in rows)))
