"""Times a line's jobs in a given order, each as early as the rules allow."""

from collections.abc import Container, Sequence
from fractions import Fraction

from cpsched.checker import stops
from cpsched.model.arithmetic import Setups, duration
from cpsched.model.case import Case, Line
from cpsched.model.plan import Activity
from cpsched.planner.crew_bookings import CrewBookings


def retime(
    case: Case,
    bookings: CrewBookings,
    line: Line,
    sequence: Sequence[Activity],
    held: Container[Activity] = (),
) -> list[Activity] | None:
    """The line's running order and stops, and the jobs of `sequence`; None if they cannot be fitted.

    A job stays behind the stops that it follows in `sequence`, and goes behind one that it no longer clears.
    A `held` job does not start earlier than it did. The bookings holds the other lines' setups.
    """
    timer = _Timer(case, bookings, line)
    try:
        return timer.run(sequence, held)
    finally:
        bookings.cancel(timer.placed)


class _Timer:
    def __init__(self, case: Case, bookings: CrewBookings, line: Line) -> None:
        self._case, self._bookings, self._line, self._setups = case, bookings, line, Setups(case)
        windows = stops.windows_in_use(case, line, self._setups, bookings.calendar)
        self._pending = [window for window in windows if not window.under_way]
        self._first_state = stops.first_state(line, windows)
        self.placed = [self._stop(w, w.planned, 0, w.planned) for w in windows if w.under_way]
        if line.running:
            start, end = stops.running_span(case, line, windows)
            self.placed.append(
                Activity(
                    line=line.line,
                    kind="running",
                    quantity=line.running_quantity,
                    setup_start=start,
                    start=start,
                    end=end,
                    reference=line.running_reference,
                )
            )

    def run(self, sequence: Sequence[Activity], held: Container[Activity]) -> list[Activity] | None:
        pairs = stops.pair_stops(self._pending, [a for a in sequence if a.kind == "maintenance"])
        known = {stop: window for window, stop in pairs if window and stop and window.holds(stop)}
        if len(known) == len(self._pending):
            self._pending = [known[activity] for activity in sequence if activity in known]
        for activity in sequence:
            if activity.kind == "order":
                while not self._add_job(activity, activity.start if activity in held else 0):
                    if not self._add_stop():
                        return None
            elif activity in known:
                while known[activity] in self._pending:
                    if not self._add_stop():
                        return None
        while self._pending:
            if not self._add_stop():
                return None
        return self.placed

    def _end(self) -> tuple[int, str | None]:
        return (self.placed[-1].end, self.placed[-1].reference) if self.placed else (0, self._first_state)

    def _add_job(self, job: Activity, not_before: int) -> bool:
        case, (free, state) = self._case, self._end()
        order = case.order_named[job.order or ""]
        setup = self._setups.minutes(state, order.reference) or 0
        slot = self._bookings.slot(max(free, case.minute(self._line.available_from or 0)), setup)
        if slot is None:
            return False
        start = max(slot + setup, not_before, case.minute(order.release or 0))
        self._push(
            Activity(
                line=self._line.line,
                kind="order",
                order=order.order,
                quantity=job.quantity,
                setup_start=slot,
                start=start,
                end=start + duration(job.quantity or Fraction(0), case.rate(self._line, order.reference)),
                setup=setup,
                reference=order.reference,
            )
        )
        if self._pending and self._next_stop() is None:
            self._bookings.cancel([self.placed.pop()])
            return False
        return True

    def _add_stop(self) -> bool:
        stop = self._next_stop() if self._pending else None
        if stop is not None:
            self._push(stop)
            del self._pending[0]
        return stop is not None

    def _next_stop(self) -> Activity | None:
        """None unless all the stops that are left can start in their windows."""
        free, state = self._end()
        purge = self._setups.minutes(state, None) or 0
        slot = self._bookings.slot(free, purge)
        if slot is None:
            return None
        ready = slot + purge
        for window in self._pending:
            if ready > window.latest:
                return None
            ready = max(ready, window.earliest) + window.length
        return self._stop(self._pending[0], slot, purge, max(slot + purge, self._pending[0].earliest))

    def _stop(self, window: stops.Window, slot: int, purge: int, start: int) -> Activity:
        end = start + window.length
        return Activity(
            line=self._line.line, kind="maintenance", setup_start=slot, start=start, end=end, setup=purge
        )

    def _push(self, activity: Activity) -> None:
        self.placed.append(activity)
        self._bookings.book([activity])
