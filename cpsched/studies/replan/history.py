"""How far a line has come: its old sequence, played again with the true stops.

No job starts before its planned time, and work stands still only while the line is down.
Minutes count from the old start.
"""

from collections.abc import Iterator, Sequence, Set
from fractions import Fraction

from cpsched.model.arithmetic import duration
from cpsched.model.case import Case, Line
from cpsched.model.case_checksums import of_opening
from cpsched.model.errors import InputError
from cpsched.model.line_start import opens_at
from cpsched.model.open_time import joined
from cpsched.model.plan import Activity, Kind
from cpsched.model.setups import Setups, State
from cpsched.planner.playout import Played, Step, play
from cpsched.studies.replan.stops import TrueStops


class History:
    """One line at `now`. Its jobs and its running order are `finished`, `current` or `ahead`."""

    def __init__(
        self,
        case: Case,
        setups: Setups,
        line: Line,
        sequence: Sequence[Activity],
        now: int,
        checksums: Set[str],
    ) -> None:
        self.line, self.now, self._case, self._checksums = line, now, case, checksums
        self._setups = setups
        self.stops = TrueStops(case, setups, line, sequence, now, checksums)
        self._down = joined(self.stops.begun)
        self._played: list[Played[int]] = []
        for played in play(self._steps(sequence), self, 0):  # Each step looks at the one before.
            self._played.append(played)
        self._work = [each for each in self._played if each.step.minutes]
        left = [each for each in self._work if each.end > now]
        self.finished = [each.step.activity for each in self._work if each.end <= now]
        self.current: Activity | None = None
        self._worked = self._minutes_up(left[0].start, now) if left else 0
        if left and (self._worked or left[0].step.activity.kind == "running"):
            self.current = left.pop(0).step.activity
        self.ahead = [each.step.activity for each in left]

    def _steps(self, sequence: Sequence[Activity]) -> Iterator[Step]:
        """A stop that comes while the line is behind interrupts it, and needs no purge afterwards."""
        opens, skipped = opens_at(self._case, self.line), False
        until = self._case.minute(self.line.setup_until or 0)
        if 0 < until <= min((activity.start for activity in sequence), default=until):
            kind: Kind = "running" if self.line.running_reference else "maintenance"
            yield Step(
                Activity(line=self.line.line, kind=kind, setup_start=-1, start=until, end=until), until, 0
            )
        for activity in sequence:
            last = self._played[-1] if self._played else None
            is_stop = activity.kind == "maintenance"
            if is_stop and last and last.end > max(0, activity.start):
                skipped = True
                continue
            setup = self._setup(last.step.activity if last else None, activity, skipped)
            # A line that has opened by now was closed until then. When another went down, nothing says.
            waits = activity.kind == "order" and opens <= self.now
            setup_from = max(activity.setup_start if setup else 0, opens if waits else 0)
            minutes = 0 if is_stop else activity.end - activity.start
            yield Step(activity, setup, minutes, setup_from, activity.start)
            skipped = False

    def _setup(self, before: Activity | None, activity: Activity, is_out_of_turn: bool) -> int:
        """A workbook's plan has neither setup minutes nor references, but it leaves room for each setup."""
        if activity.setup is not None and not is_out_of_turn:
            return activity.setup
        room = 0 if activity.kind == "running" else activity.start - activity.setup_start
        if any(
            each and each.kind != "maintenance" and not self._reference(each) for each in (before, activity)
        ):
            return room
        minutes = (
            self._setups.minutes(
                self.line.line, State(self._reference(before)), State(self._reference(activity))
            )
            or 0
        )
        return minutes if is_out_of_turn else min(minutes, room)

    def set_up(self, step: Step, ready: int) -> tuple[int, int]:
        return ready, self._finish(ready, step.setup)

    def run(self, step: Step, start: int) -> int:
        return self._finish(start, step.minutes)

    def _finish(self, start: int, minutes: int) -> int:
        end = start + minutes
        for first, last in self._down if minutes else ():
            if first < end and last > start:
                end += last - max(first, start)
        return end

    def _minutes_up(self, start: int, end: int) -> int:
        down = sum(max(0, min(end, last) - max(start, first)) for first, last in self._down)
        return max(0, end - start - down)

    @property
    def behind(self) -> int:
        """How much later than planned the first job that is left would end."""
        return next((each.end - each.step.activity.end for each in self._work if each.end > self.now), 0)

    def setup_minutes(self, since: int) -> int:
        """Of the old plan's own setups, until now."""
        spans = [
            (each.setup_start, each.setup_end) for each in self._played if each.step.activity.setup_start >= 0
        ]
        return sum(self._minutes_up(max(start, since), min(end, self.now)) for start, end in spans)

    def remainder(self, reference: str) -> Fraction:
        """What is left of the current job, in as few decimals as keep its minutes."""
        assert self.current is not None
        quantity, minutes = self.current.quantity or Fraction(0), self.current.end - self.current.start
        if not self._worked:
            return quantity
        rate = self._case.rate(self.line, reference)
        if not rate or duration(self._case, quantity, rate) != minutes:  # The old rate is no longer known.
            rate = quantity * 1000 / minutes
        exact = quantity - rate * self._worked / 1000
        for places in (3, 6, 9):
            step = Fraction(1, 10**places)
            for rounded in (exact // step * step, -(-exact // step) * step):
                if duration(self._case, rounded, rate) == minutes - self._worked:
                    return rounded
        return exact

    def can_continue(self, reference: str) -> bool:
        """False where the line has gone down under the current job: at rate 0, in a stop, or closed."""
        assert self.current is not None
        stopped = any(end > max(self.now, self.current.start) for _, end in self._down)
        return bool(self._case.rate(self.line, reference)) and not stopped and not self._is_newly_closed()

    def _is_newly_closed(self) -> bool:
        """A running order goes on through an `available_from` that the old plan knew of."""
        opens = opens_at(self._case, self.line)
        if self._checksums:
            was_known = of_opening(self._case, self.line) in self._checksums
        else:
            jobs = [each.step.activity for each in self._work if each.step.activity.kind == "order"]
            was_known = min((job.setup_start for job in jobs), default=None) == opens
        return opens > self.now and not was_known

    def set_up_for(self) -> tuple[str | None, str | None, int]:
        """The line's reference and colour, None if it is clean, and the end of the setup under way, or 0."""
        if self.current is not None:
            return *self._state(self.current), 0
        last = next((each for each in reversed(self._played) if self._has_begun(each)), None)
        idle_since = (
            0 if last is None else last.end if last.end <= self.now else min(last.setup_end, self.now)
        )
        # A stop that is over leaves a line clean, unless the old sequence goes on as if it had not been.
        if (
            any(end > (self.now if self.ahead else idle_since) for _, end in self._down)
            or not self.line.in_service
        ):
            return None, None, 0
        busy = last.setup_end if last and last.setup_end > self.now else 0
        return *self._state(last.step.activity if last else None), busy

    def _has_begun(self, played: Played[int]) -> bool:
        first = played.setup_start if played.step.setup else played.start
        return played.end <= self.now or self._minutes_up(first, self.now) > 0

    def _reference(self, activity: Activity | None) -> str | None:
        """What an activity leaves the line set up for; None stands for the old start."""
        if activity is None or activity.kind == "running":
            return (activity and activity.reference) or self.line.running_reference
        order = self._case.order_named.get(activity.order or "") if activity.kind == "order" else None
        return activity.reference or (order.reference if order else None)

    def _state(self, activity: Activity | None) -> tuple[str | None, str | None]:
        reference = self._reference(activity)
        if activity and activity.kind != "maintenance" and reference is None:
            name = f"order '{activity.order}'" if activity.order else "its running order"
            raise InputError(
                f"line '{self.line.line}' is set up for {name}, whose reference is in neither the case nor "
                "the plan; keep it in the case for this re-plan"
            )
        return reference, self._case.colour_of.get(reference or "", activity.colour if activity else None)
