"""How far each line has come, if it has followed the old plan. Minutes count from the old start."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from cpsched.model.arithmetic import Setups, duration
from cpsched.model.case import Case, Line, Stop
from cpsched.model.errors import InputError
from cpsched.model.plan import Activity
from cpsched.model.stop_windows import StopWindow, stop_windows


@dataclass(frozen=True)
class History:
    """One line at `now`.

    `reached` is the minute of the old plan that it has come to: earlier than `now` after a breakdown.
    `stops` pairs each stop of the case with its place in the old plan, if it has one.
    """

    case: Case
    line: Line
    sequence: Sequence[Activity]
    stops: Sequence[tuple[StopWindow, Activity | None]]
    now: int
    reached: int

    @property
    def work(self) -> list[Activity]:
        return [activity for activity in self.sequence if activity.kind != "maintenance"]

    @property
    def finished(self) -> list[Activity]:
        return [job for job in self.work if job.end <= self.reached]

    @property
    def current(self) -> Activity | None:
        begun = (job for job in self.work if job.start < self.reached or job.kind == "running")
        return next((job for job in begun if job.end > self.reached), None)

    @property
    def ahead(self) -> list[Activity]:
        return [job for job in self.work if job.kind == "order" and job.start >= self.reached]

    def remainder(self, job: Activity, reference: str) -> Fraction:
        """What is left of the current job, in as few decimals as keep its end where it is."""
        quantity, left = job.quantity or Fraction(0), job.end - self.reached
        if job.start >= self.reached:
            return quantity
        rate = self.case.rate(self.line, reference)
        if not rate or duration(quantity, rate) != job.end - job.start:  # The old rate is no longer known.
            rate = quantity * 1000 / (job.end - job.start)
        exact = quantity - rate * (self.reached - job.start) / 1000
        for places in (3, 6, 9):
            step = Fraction(1, 10**places)
            for rounded in (exact // step * step, -(-exact // step) * step):
                if duration(rounded, rate) == left:
                    return rounded
        return exact

    def can_continue(self, reference: str) -> bool:
        """False where the line has broken down: at rate 0, in a new stop, or newly unavailable."""
        opens = self.case.minute(self.line.available_from or 0)
        closed = opens > self.now and any(job.kind == "order" and job.start < opens for job in self.work)
        new_stops = (window for window, was in self.stops if was is None)
        stopped = any(window.planned <= self.now < window.planned + window.length for window in new_stops)
        return bool(self.case.rate(self.line, reference)) and not closed and not stopped

    def state(self, activity: Activity | None) -> tuple[str | None, str | None]:
        """The reference and colour that an activity leaves the line in; None stands for the old start."""
        if activity and activity.kind == "maintenance":
            return None, None
        reference, colour = (activity.reference, activity.colour) if activity else (None, None)
        if activity is None or activity.kind == "running":
            reference = reference or self.line.running_reference
        elif reference is None and activity.order in self.case.order_named:
            reference = self.case.order_named[activity.order or ""].reference
        if activity and reference is None:
            name = f"order '{activity.order}'" if activity.order else "its running order"
            raise InputError(
                f"line '{self.line.line}' is set up for {name}, whose reference is in neither the case nor "
                "the plan; keep it in the case for this re-plan"
            )
        return reference, self.case.colour_of.get(reference or "", colour)

    def last_begun(self) -> tuple[Activity | None, int]:
        """The last activity begun, if only by its setup, and when that setup ends."""
        last = None
        for activity in self.sequence:
            if activity.start < self.reached:
                last = activity
            elif activity.setup_start < self.reached and (minutes := self._setup(last, activity)):
                return activity, activity.setup_start + minutes + self.now - self.reached
        return last, 0

    def _setup(self, before: Activity | None, activity: Activity) -> int:
        if activity.setup is not None:
            return activity.setup
        return Setups(self.case).minutes(self.state(before)[0], self.state(activity)[0]) or 0

    def remaining_stops(self) -> Iterator[Stop]:
        """The stops that are not over, written so that from `now` their windows mean what they did."""
        last, setup_end = self.last_begun()
        for window, was in self.stops:
            stop, start = window.stop, window.planned
            if was and was.start <= self.now:
                start = was.start
            elif was:
                earliest = max(window.earliest, setup_end if was == last else 0)
                # A planned start that has passed would read as a stop under way.
                if start <= self.now or earliest > max(window.earliest, self.now):
                    start, tolerance = _centred(earliest, max(window.latest, was.start), was.start, self.now)
                    stop = replace(stop, tolerance=tolerance)
            if start + window.length > self.now:
                yield replace(stop, start=self.case.clock(start), end=self.case.clock(start + window.length))


def history_of(case: Case, line: Line, sequence: Sequence[Activity], now: int) -> History:
    windows = stop_windows(case, line)
    old_stops = [activity for activity in sequence if activity.kind == "maintenance"]
    first_job = min((job.start for job in sequence if job.kind == "order"), default=None)
    paired: dict[int, Activity] = {}
    for pushed in (False, True):
        for number, window in sorted(enumerate(windows), key=lambda item: item[1].latest):
            for stop in old_stops if number not in paired else ():
                if _was_pushed(window, stop, sequence, first_job) if pushed else window.holds(stop):
                    paired[number] = stop
                    old_stops.remove(stop)
                    break
    new_stops = [window for number, window in enumerate(windows) if number not in paired]
    lost = sum(_minutes_before(now, window.planned, window.planned + window.length) for window in new_stops)
    lost -= sum(_minutes_before(now, stop.start, stop.end) for stop in old_stops)
    stops = [(window, paired.get(number)) for number, window in enumerate(windows)]
    return History(case, line, sequence, stops, now, max(0, now - max(0, lost)))


def _was_pushed(
    window: StopWindow, stop: Activity, sequence: Sequence[Activity], first_job: int | None
) -> bool:
    """Whether this is the stop, started late because the running order could not clear it."""
    follows_running = any(a.kind == "running" for a in sequence) and (
        first_job is None or stop.start < first_job
    )
    at_once = stop.setup is None or stop.start == stop.setup_start + stop.setup
    return (
        follows_running and at_once and stop.end - stop.start == window.length and stop.start > window.latest
    )


def _minutes_before(now: int, start: int, end: int) -> int:
    return max(0, min(end, now) - max(start, 0))


def _centred(earliest: int, latest: int, kept: int, now: int) -> tuple[int, int]:
    """A planned start after `now` and a tolerance, for a window that holds `kept` and lies in this one."""
    if earliest <= now:
        start = now + max(1, (latest - now) // 2)
        return start, latest - start
    tolerance = (latest - earliest) // 2
    return (latest - tolerance if kept == latest else earliest + tolerance), tolerance
