"""Times one line's sequence on a booked floor, a run at a time."""

from collections import deque
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile

from cpsched.model.arithmetic import duration
from cpsched.model.calendars import has_crew_rules, open_time
from cpsched.model.case import Case
from cpsched.model.deadlines import release
from cpsched.model.line_start import LineStart
from cpsched.model.open_time import NEVER
from cpsched.model.plan import Activity
from cpsched.model.setups import Setups, State, state_for
from cpsched.model.stop_windows import Window, paired, unpaired
from cpsched.planner.booked_floor import BookedFloor
from cpsched.planner.mould_runs import MouldRun, begins_at, job_mould
from cpsched.planner.playout import Step, play

_Fixture = tuple[Activity, Window]
_Coming = Sequence[tuple[Activity, Window | None]]


class LineTiming:
    """`timed` is what the line does so far, each under its place in the sequence. All of it is booked."""

    def __init__(
        self,
        case: Case,
        setups: Setups,
        floor: BookedFloor,
        start: LineStart,
        sequence: Sequence[Activity],
        held: Container[Activity],
        frozen: Container[Activity],
    ) -> None:
        self._case, self._setups, self._floor, self._start, self._held = case, setups, floor, start, held
        self.line, self._time = start.line, open_time(case, start.line)
        self.timed = {activity: activity for activity in start.under_way}
        self._pending = self._fixtures(sequence, frozen)
        self._fixed = dict(self._pending)
        self._left = deque([*(a for a in sequence if a.kind == "order" or a in self._fixed), *self._fixed])
        self._runs: list[MouldRun] = []
        self._frozen_runs = self._with_frozen_jobs(sequence) if case.moulds else []

    @property
    def is_done(self) -> bool:
        return not self._left

    @property
    def turn(self) -> int:
        """When the sequence had its next mould mounted; before all time if what is next mounts none."""
        mould = job_mould(self._case, self._left[0]) if self._left else None
        return -NEVER if mould in (None, self._state().mould) else begins_at(self._left[0])

    def claims(self) -> tuple[list[Activity], list[MouldRun]]:
        """The setups, and the runs with a frozen job, that are still to be timed, at their old times."""
        left = dict.fromkeys(self._left if has_crew_rules(self._case) else ())
        waiting = [activity for activity in left if activity not in self.timed]
        return waiting, [run for last, run in self._frozen_runs if last not in self.timed]

    def advance(self) -> bool:
        """Times as much of the next run as clears the fixtures, or else the next fixture, if it can."""
        jobs = self._next_run()
        timed = self._longest_part(jobs)
        if not timed and self._pending and (timed := self._fitted(self._pending, 1)):
            jobs = [self._pending.pop(0)[0]]
        self.timed.update(zip(jobs, timed, strict=False))
        while self._left and self._left[0] in self.timed:
            self._left.popleft()
        return bool(timed)

    def cancel(self) -> None:
        self._floor.cancel(self.timed.values(), self._runs)

    def _next_run(self) -> list[Activity]:
        """The jobs that come next and have one mould. A job without one is a run by itself."""
        first, case = self._left[0], self._case
        if first in self._fixed:
            return []
        if (mould := job_mould(case, first)) is None:
            return [first]
        return list(takewhile(lambda a: a not in self._fixed and job_mould(case, a) == mould, self._left))

    def _longest_part(self, jobs: Sequence[Activity]) -> list[Activity]:
        count = len(jobs)
        if count > 1 and self._pending:  # No more need be tried than fit without any setup or wait.
            room = self._time.between(self._free(), self._pending[0][1].latest)
            count = sum((room := room - job_minutes(self._case, job)) >= 0 for job in jobs)
        for size in range(count, 0, -1):
            if timed := self._fitted([*((job, None) for job in jobs[:size]), *self._pending], size):
                return timed
        return []

    def _fitted(self, coming: _Coming, count: int) -> list[Activity]:
        """The first so many, timed and booked, if all can then start in their windows and have moulds."""
        floor, last, mount_from = self._floor, self._last(), dict[int, int]()
        while True:
            timed = [each.activity() for each in play(self._steps(coming, mount_from), floor, self._free())]
            starts = zip(timed, coming, strict=True)
            fits = timed[-1].end < NEVER and all(not w or new.start <= w.latest for new, (_, w) in starts)
            runs = floor.runs(self.line, timed, last) if fits else []
            blocked = next((run for run in runs if floor.blocked_until(run) > run.start), None)
            if fits and blocked is None:
                break
            floor.cancel(timed)
            if blocked is None or blocked.carries_on:
                return []
            mount_from[timed.index(blocked.work[0])] = floor.blocked_until(blocked)
        floor.cancel(timed[count:])
        floor.book(runs=(runs := floor.runs(self.line, timed[:count], last)))
        self._runs += runs
        return timed[:count]

    def _steps(self, coming: _Coming, mount_from: Mapping[int, int]) -> Iterator[Step]:
        case, state = self._case, self._state()
        for place, (activity, window) in enumerate(coming):
            order = case.order_named[activity.order or ""] if activity.kind == "order" else None
            target = state_for(case, order.reference if order else None)
            setup = self._setups.minutes(self.line, state, target) or 0
            start_from = max(release(case, order) if order else 0, window.earliest if window else 0)
            setup_from = max(self._start.opens if order else 0, mount_from.get(place, 0))
            if activity in self._held:
                start_from = max(start_from, activity.start)
                in_time = self._time.latest_start(activity.start, setup)
                setup_from = max(setup_from, min(activity.setup_start, in_time))
            minutes = window.length if window and not order else job_minutes(case, activity)
            yield Step(replace(activity, reference=target.reference), setup, minutes, setup_from, start_from)
            state = target

    def _last(self) -> Activity | None:
        return next(reversed(self.timed.values()), None)

    def _free(self) -> int:
        return last.end if (last := self._last()) else self._start.free

    def _state(self) -> State:
        last = self._last()
        if last is None or last in self._start.under_way:
            return self._start.state
        return state_for(self._case, last.reference)

    def _fixtures(self, sequence: Sequence[Activity], frozen: Container[Activity]) -> list[_Fixture]:
        """In the order of `sequence` if that has them all, or else in one that fits."""
        start = self._start
        begun = {activity.start for activity in start.under_way if activity.kind == "maintenance"}
        known = paired(start.stops, (a for a in sequence if a.kind == "maintenance" and a.start not in begun))
        new = unpaired(start.stops, known)
        windows: dict[Activity, Window] = {
            **known,
            **self._frozen_windows(filter(frozen.__contains__, sequence)),
        }
        fixtures = [(activity, windows[activity]) for activity in sequence if activity in windows]
        if not new:
            return fixtures
        # A stop with no place in the sequence stands under a start that no other can have.
        fixtures += [(window.activity(-NEVER - number), window) for number, window in enumerate(new)]
        order = start.fitting_order(self._case, [window for _, window in fixtures], self._setups)
        return fixtures if order is None else [fixtures[place] for place in order]

    def _with_frozen_jobs(self, sequence: Sequence[Activity]) -> list[tuple[Activity, MouldRun]]:
        """The runs that have one, each with its last job. It may be new, and then has only its start."""
        places, state = dict[Activity, Activity](), self._start.state
        for activity in sequence:
            window, shown = self._fixed.get(activity), activity
            order = self._case.order_named[activity.order or ""] if activity.kind == "order" else None
            target = state_for(self._case, order.reference if order else None)
            if window and order:
                setup = self._setups.minutes(self.line, state, target) or 0
                begins = min(begins_at(activity), self._time.latest_start(activity.start, setup))
                shown = replace(activity, setup=setup, setup_start=begins, end=activity.start + window.length)
            places[shown], state = activity, state if activity.kind == "running" else target
        runs = self._floor.runs(self.line, places)
        return [
            (places[run.work[-1]], run) for run in runs if any(places[a] in self._fixed for a in run.work)
        ]

    def _frozen_windows(self, jobs: Iterable[Activity]) -> dict[Activity, Window]:
        return {
            job: Window(
                earliest=job.start,
                latest=job.start,
                length=self._time.finish(job.start, job_minutes(self._case, job)) - job.start,
                reference=self._case.order_named[job.order or ""].reference,
            )
            for job in jobs
        }


def job_minutes(case: Case, job: Activity) -> int:
    """The open minutes that it takes on its line."""
    rate = case.rate(case.line_named[job.line], case.order_named[job.order or ""].reference)
    return duration(case, job.quantity or Fraction(0), rate)
