"""How far a line has come, by its replay. Minutes count from the old start."""

from collections.abc import Mapping, Set
from fractions import Fraction
from typing import NamedTuple

from cpsched.model.arithmetic import duration, made_in
from cpsched.model.calendars import open_time
from cpsched.model.case import Case
from cpsched.model.case_checksums import of_opening
from cpsched.model.errors import InputError
from cpsched.model.line_start import opens_at
from cpsched.model.plan import Activity
from cpsched.model.quantities import piece, rate_units, size
from cpsched.model.setups import STOPPED, State, state_for
from cpsched.planner.playout import Played
from cpsched.studies.replan.replay import Replay


class Readiness(NamedTuple):
    """What a line is set up for, once the setup under way ends at `setup_end`; without one, that is 0."""

    state: State = STOPPED
    colour: str | None = None
    setup_end: int = 0


class History:
    """One line at `now`. Its jobs and its running order are `finished`, `current` or `ahead`.

    Once it is corrected by the progress, they may also be `left_short`, each by so much.
    """

    def __init__(self, case: Case, replay: Replay, checksums: Set[str]) -> None:
        self.line, self.now, self.stops, self.replay = replay.line, replay.now, replay.stops, replay
        self._case, self._checksums = case, checksums
        self._work = [each for each in replay.played if each.step.minutes]
        left = [each for each in self._work if each.end > self.now]
        self.finished = [each.step.activity for each in self._work if each.end <= self.now]
        self.current: Activity | None = None
        self._worked = self._minutes_up(left[0].start, self.now) if left else 0
        if left and (self._worked or left[0].step.activity.kind == "running"):
            self.current = left.pop(0).step.activity
        self.ahead = [each.step.activity for each in left]
        self.left_short: dict[Activity, Fraction] = {}
        self.passed: list[Activity] = []
        """Unfinished work that the line has gone past, and which so has no place any more."""
        self.is_reported = False
        """Whether the progress says what the line is running."""
        self._remainder: Fraction | None = None
        self._begun: dict[Activity, bool] = {}

    @property
    def work(self) -> list[Activity]:
        return [each.step.activity for each in self._work]

    def made(self) -> dict[Activity, Fraction]:
        """Of all its work, before any correction."""
        made = dict.fromkeys(self.work, Fraction(0)) | {a: a.quantity or Fraction(0) for a in self.finished}
        if job := self.current:
            made[job] = (job.quantity or 0) - self.remainder(self.replay.state(job).reference or "")
        return made

    def correct(
        self, made: Mapping[Activity, Fraction], running: Activity | None, moved: Set[Activity]
    ) -> None:
        """So much of its work is `made`, and some has `moved` away. What is `running` may be new to it."""
        implied, was = self.made(), self.current
        left = {job: (job.quantity or 0) - made.get(job, Fraction(0)) for job in (*self.work, running) if job}
        if was and (was in moved or not size(left[was]) or (was.kind == "order" and not made[was])):
            was = None
        self.current, self.is_reported = running or was, running is not None
        self._remainder = left[self.current] if self.current else None
        others = [job for job in self.work if job != self.current]
        self.finished = [job for job in others if not size(left[job])]
        waiting = [job for job in others if size(left[job])]
        self.ahead = [job for job in waiting if job.kind == "order" and not made[job] and job not in moved]
        self.left_short = {job: left[job] for job in waiting if job not in self.ahead}
        self._begun = {job: False for job in others if job in moved or (implied[job] and not made[job])}
        if self.current is None:
            self._begun |= {job: True for job in others if made[job] and job not in moved}
        reached = [job.start for job in self.work if job == self.current or (made[job] and job not in moved)]
        reached += [job.start for job in self._being_set_up()]
        self.passed = [job for job in waiting if job.start < max(reached, default=0)]

    def _being_set_up(self) -> set[Activity]:
        """With nothing running, the jobs whose setups have begun."""
        begun = (each for each in self._work if each.step.setup and self.has_begun(each))
        return set() if self.current else {each.step.activity for each in begun}

    def _minutes_up(self, start: int, end: int) -> int:
        return max(0, self.replay.true_time.between(start, end))

    @property
    def behind(self) -> int:
        """How many of its planned hours' minutes later than planned the first job that is left would end."""
        ends = ((each.step.activity.end, each.end) for each in self._work if each.end > self.now)
        return self.replay.planned_time.between(*next(ends, (0, 0)))

    @property
    def has_been_down(self) -> bool:
        """If not, only a wait for a mould can have put it behind."""
        planned, now = self.replay.planned_time, self.now
        lost = planned.between(0, now + 1) > self._minutes_up(0, now + 1)
        return lost or bool(opens_at(self._case, self.line)) or not self.replay.runs

    def setup_minutes(self, since: int) -> int:
        """Of the old plan's own setups, until now."""
        own = (each for each in self.replay.played if each.step.activity.setup_start >= 0)
        return sum(
            self._minutes_up(max(each.setup_start, since), min(each.setup_end, self.now)) for each in own
        )

    def remainder(self, reference: str) -> Fraction:
        """What is left of the current job: whole pieces, or in as few decimals as keep its minutes."""
        assert self.current is not None
        case, quantity = self._case, self.current.quantity or Fraction(0)
        if self._remainder is not None:
            return self._remainder
        if not self._worked:
            return quantity
        rate, minutes = case.rate(self.line, reference), self.replay.minutes(self.current)
        if not rate or duration(case, quantity, rate) != minutes:  # The old rate is no longer known.
            rate = quantity * rate_units(case) / minutes
        exact = quantity - made_in(case, self._worked, rate)
        for places in (0, 3, 6):
            step = piece(case) / 10**places
            for rounded in (exact // step * step, -(-exact // step) * step):
                if duration(case, rounded, rate) == minutes - self._worked:
                    return rounded
        return exact

    def can_continue(self, reference: str) -> bool:
        """False at rate 0, in a stop, on a line that has been closed, or where it now takes another mould."""
        assert self.current is not None
        since = self.now if self.is_reported else max(self.now, self.current.start)
        stopped = any(end > since for _, end in self.replay.down)
        has_mould = state_for(self._case, reference).mould in (None, self.replay.mould_then(reference))
        return (
            bool(self._case.rate(self.line, reference))
            and has_mould
            and not (stopped or self._is_newly_closed())
        )

    def _is_newly_closed(self) -> bool:
        """A running order goes on through an `available_from` that the old plan knew of."""
        opens = opens_at(self._case, self.line)
        if self._checksums:
            was_known = of_opening(self._case, self.line) in self._checksums
        else:
            jobs = [each.step.activity for each in self._work if each.step.activity.kind == "order"]
            was_known = min((job.setup_start for job in jobs), default=None) == opens
        return opens > self.now and not was_known

    def set_up_for(self) -> Readiness:
        """As far as the line itself tells: another may have taken its mould since."""
        if self.current is not None:
            return self._after(self.current)
        last = next(filter(self.has_begun, reversed(self.replay.played)), None)
        idle_since = (
            0 if last is None else last.end if last.end <= self.now else min(last.setup_end, self.now)
        )
        # A stop that is over leaves a line clean, unless the old sequence goes on as if it had not been.
        if (
            any(end > (self.now if self.ahead else idle_since) for _, end in self.replay.down)
            or not self.line.in_service
        ):
            return Readiness()
        left = self._minutes_up(self.now, last.setup_end) if last else 0
        left = 0 if last and last.step.activity in self._begun else left
        setup_end = open_time(self._case, self.line.line).finish(self.now, left) if left else 0
        return self._after(last.step.activity if last else None)._replace(setup_end=setup_end)

    def is_setting_up(self) -> bool:
        """Whether a setup is under way, after which the line is free to run its job."""
        end = self.set_up_for().setup_end
        return end > 0 and opens_at(self._case, self.line) <= end

    def has_begun(self, played: Played[int]) -> bool:
        first = played.setup_start if played.step.setup else played.start
        by_replay = played.end <= self.now or self._minutes_up(first, self.now) > 0
        return self._begun.get(played.step.activity, by_replay)

    def _after(self, activity: Activity | None) -> Readiness:
        state = self.replay.state(activity)
        if activity and activity.kind != "maintenance" and state.reference is None:
            name = f"order '{activity.order}'" if activity.order else "its running order"
            raise InputError(
                f"line '{self.line.line}' is set up for {name}, whose reference is in neither the case nor "
                "the plan; keep it in the case for this re-plan"
            )
        colour = self._case.colour_of.get(state.reference or "", activity.colour if activity else None)
        return Readiness(state, colour)
