"""Holidays that make no sense, and calendars that leave too little open time for the work."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from fractions import Fraction
from itertools import groupby

from cpsched.model.arithmetic import Job, duration, jobs, made_in, open_in_horizon
from cpsched.model.calendars import has_calendar, last_date_ends, open_time
from cpsched.model.case import Case, Line, Order
from cpsched.model.deadlines import release
from cpsched.model.errors import Fault
from cpsched.model.line_start import LineStart, line_start, running_minutes
from cpsched.model.open_time import NEVER
from cpsched.model.quantities import piece, spell
from cpsched.model.setups import Setups
from cpsched.model.stop_windows import stop_windows
from cpsched.model.wording import when
from cpsched.validation.messages import backwards_days

_ADVICE = "add rows to calendar"


def holiday_faults(case: Case) -> Iterator[Fault]:
    for holiday in case.holidays:
        if fault := backwards_days(case, holiday):
            yield Fault(f"the holiday {fault}", holiday.origin, "end")


def closing(case: Case, line: str) -> str:
    """Of a line that closes for good, as a sentence's start."""
    if (last := open_time(case, line).last_minute) > 0:
        return f"line '{line}' closes for good at {when(case, last)}"
    if (ended := last_date_ends(case, line)) is not None and ended <= 0:
        return f"the calendar of line '{line}' ended at {when(case, ended)}"
    return f"line '{line}' is never open after {when(case, 0)}"


def closing_faults(case: Case) -> Iterator[Fault]:
    """Work that cannot be done before a calendar of dates ends. For a case with no other fault."""
    if unfinished := unfinished_lines(case):
        yield from unfinished.values()
        return
    starts = _closing_lines(case)
    stuck = [fault for start in starts.values() for fault in _unpurged(case, start)]
    yield from stuck
    for product in () if stuck else dict.fromkeys(case.line_named[name].product for name in starts):
        room = _Room(case, product, starts)
        yield from room.overlong().values() or room.total_faults()


def overlong_orders(case: Case, given: Collection[str] | None = None) -> dict[str, Fault]:
    """Those that can never fit before a calendar of dates ends, on any line or on the `given` ones.

    For a valid case in which each order has such a line.
    """
    starts = {} if unfinished_lines(case) else _closing_lines(case)
    products = dict.fromkeys(case.line_named[name].product for name in starts)
    rooms = (_Room(case, product, starts, given) for product in products)
    return {name: fault for room in rooms for name, fault in room.overlong().items()}


def calendar_mistakes(case: Case) -> Iterator[Fault]:
    """The warnings for a valid case."""
    if unfinished_lines(case):
        return
    starts = _closing_lines(case)
    shared_weeks = any(row.line is None and not isinstance(row.day, date) for row in case.calendar)
    for line in case.lines if has_calendar(case) else ():
        if not line.in_service:
            continue
        start = starts.get(line.line)
        if start and shared_weeks:
            origin = next(row.origin for row in case.calendar if row.line == line.line)
            why = "it has rows of its own, all for single dates, so the rows with no line do not apply to it"
            yield Fault(f"{closing(case, line.line)}: {why}", origin, "line")
        elif start and open_time(case, line.line).last_minute <= 0:
            message = f"{closing(case, line.line)}: no working hours after the start are left to it"
            yield Fault(message, line.origin, "line")
        elif not open_in_horizon(case, line):
            opens = when(case, open_time(case, line.line).next_open(0))
            yield Fault(
                f"line '{line.line}' is closed for the whole horizon, until {opens}", line.origin, "line"
            )


def _closing_lines(case: Case) -> dict[str, LineStart]:
    lines = [line for line in case.lines if line.in_service and not open_time(case, line.line).weekly]
    if not lines:
        return {}
    setups = Setups(case)
    return {line.line: line_start(case, line, setups) for line in lines}


def unfinished_lines(case: Case) -> dict[str, Fault]:
    """Those whose running order never ends. Asked first, since such a line has no `line_start`."""
    faults = {}
    for line in case.lines:
        time = open_time(case, line.line)
        if line.running and not time.weekly:
            down = [case.minute(window.stop.end) for window in stop_windows(case, line) if window.under_way]
            if time.finish(max(down, default=0), running_minutes(case, line)) >= NEVER:
                message = f"{closing(case, line.line)}, so its running order cannot be finished"
                faults[line.line] = Fault(f"{message}; {_ADVICE}", line.origin, "running_quantity")
    return faults


def _unpurged(case: Case, start: LineStart) -> Iterator[Fault]:
    if any(stop.earliest >= NEVER for stop in start.stops):
        stop = when(case, start.stops[0].planned)
        message = f"{closing(case, start.line)}, so it cannot be purged for its stop of {stop}"
        yield Fault(f"{message}; {_ADVICE}, or set its rate to 0", case.line_named[start.line].origin, "line")


class _Room:
    """The open minutes left on a product's lines, leaving setups and stops aside."""

    def __init__(
        self, case: Case, product: str, starts: dict[str, LineStart], given: Collection[str] | None = None
    ) -> None:
        self._case, self._product, self._starts = case, product, starts
        lines = [line for line in case.lines_of(product) if line.in_service]
        lines = [line for line in lines if given is None or line.line in given]
        endless = [line for line in lines if line.line not in starts]
        self._lines = [line for line in lines if line.line in starts]
        self._jobs = [job for job in jobs(case, product) if not any(self._able(job.order, endless))]

    def overlong(self) -> dict[str, Fault]:
        """The orders that do not fit even with the plant to themselves."""
        faults = {}
        for name, parts in groupby(self._jobs, key=lambda job: job.order.order):
            order = self._case.order_named[name]
            if message := self._shortfall(order, [self._least_part(job) for job in parts]):
                faults[name] = Fault(f"{message}; {_ADVICE}", order.origin, "quantity")
        return faults

    def _shortfall(self, order: Order, parts: Sequence[Fraction]) -> str | None:
        case, made = self._case, []
        for line, rate in self._able(order, self._lines):
            made.append((made_in(case, self._left(line, order), rate), line.line))
            if made[-1][0] >= order.quantity:
                return None
        after = f" from {when(case, first)}" if (first := release(case, order)) else ""
        (most, name), total = max(made), sum((amount for amount, _ in made), Fraction(0))
        if least := next((part for part in parts if part > most), None):
            return (
                f"no line is open long enough{after} for a job of {spell(least)} of order '{order.order}': "
                f"{closing(case, name)}, and can make at most {spell(most // piece(case) * piece(case))}"
            )
        if total >= order.quantity:
            return None
        return (
            f"order '{order.order}' is for {spell(order.quantity)}, but its lines can make at most "
            f"{spell(total // piece(case) * piece(case))}{after} before the calendar ends"
        )

    def total_faults(self) -> Iterator[Fault]:
        left = sum(self._left(line) for line in self._lines)
        # Any line for each job is quick to find, and mostly shows that there is room.
        if (
            sum(
                duration(self._case, job.quantity, next(self._able(job.order, self._lines))[1])
                for job in self._jobs
            )
            <= left
        ):
            return
        orders = {(job.order.reference, job.order.line): job.order for job in self._jobs}
        fastest = {
            key: max(rate for _, rate in self._able(order, self._lines)) for key, order in orders.items()
        }
        minutes = (
            job.quantity / made_in(self._case, 1, fastest[job.order.reference, job.order.line])
            for job in self._jobs
        )
        if (needed := sum(int(1000 * each) for each in minutes) // 1000) > left:
            subject = f"the orders of product '{self._product}'" if self._product else "the orders"
            message = f"{subject} take at least {needed:,} minutes, but their lines have only {left:,} "
            message += "before the calendar ends"
            yield Fault(f"{message}; {_ADVICE}", self._case.calendar[-1].origin, "day")

    def _able(self, order: Order, lines: Sequence[Line]) -> Iterator[tuple[Line, Fraction]]:
        allowed = (line for line in lines if order.line in (None, line.line))
        return ((line, rate) for line in allowed if (rate := self._case.rate(line, order.reference)))

    def _left(self, line: Line, order: Order | None = None) -> int:
        start, time = self._starts[line.line], open_time(self._case, line.line)
        first = max(start.free, start.opens, release(self._case, order) if order else 0)
        return time.worked[-1] - time.worked_by(first)

    def _least_part(self, job: Job) -> Fraction:
        """However the job is cut, one line makes at least so much of it."""
        may_be_parted = job.planned is None and job.order.due is not None
        return job.quantity / (self._case.settings.split_parts if may_be_parted else 1)
