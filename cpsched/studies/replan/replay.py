"""The old sequences, played again with the true stops and holidays.

No job starts before its planned time, and work stands still only while its line is down or closed, or waits
for a mould. Minutes count from the old start.
"""

from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field
from heapq import merge
from typing import NamedTuple

from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Line, mould_for
from cpsched.model.earlier_terms import EarlierTerms
from cpsched.model.line_start import opens_at
from cpsched.model.open_time import joined
from cpsched.model.plan import Activity, Kind
from cpsched.model.setups import STOPPED, Setups, State, running_state
from cpsched.planner.mould_runs import begins_at, most_held, mould_runs
from cpsched.planner.playout import MouldQueue, Played, Step, play
from cpsched.studies.replan.hours import true_hours
from cpsched.studies.replan.stops import TrueStops


class Pause(NamedTuple):
    """A line stands still, because the mould that it has or needs is away."""

    line: str
    mould: str
    start: int
    end: int


@dataclass(frozen=True)
class Holdups:
    """What else is known to have happened.

    The work that is still `running` has so many minutes left, and that which has `begun` waited for no mould.
    """

    pauses: tuple[Pause, ...] = ()
    running: Mapping[Activity, int] = field(default_factory=dict)
    begun: Set[Activity] = frozenset()


class Replay:
    """The floor of one line as it really went. It was to work in `planned_time`, and did in `true_time`."""

    def __init__(
        self,
        case: Case,
        earlier: EarlierTerms,
        setups: Setups,
        line: Line,
        sequence: Sequence[Activity],
        now: int,
        checksums: Set[str],
        holdups: Holdups,
    ) -> None:
        self.line, self.sequence, self.now, self._holdups = line, sequence, now, holdups
        self._case, self._earlier, self._setups = case, earlier, setups
        self.stops = TrueStops(earlier.case, setups, line, sequence, now, checksums)
        self.down = joined(self.stops.begun)
        self.planned_time = open_time(earlier.case, line.line)
        self.paused = [pause for pause in holdups.pauses if pause.line == line.line]
        lost = [*self.down, *((pause.start, pause.end) for pause in self.paused)]
        self.true_time = true_hours(case, line.line, self.planned_time, lost, now)
        self.runs = list(mould_runs(sequence, lambda a: self.state(a).mould, self.state(None).mould))
        self.played: list[Played[int]] = []
        self._has_skipped = False
        until = case.minute(line.setup_until or 0)
        if 0 < until <= min(map(begins_at, sequence), default=until):
            kind: Kind = "running" if line.running_reference else "maintenance"
            begun = Activity(line=line.line, kind=kind, setup_start=-1, start=until, end=until)
            self.played += play([Step(begun, self.planned_time.between(0, until), 0)], self, 0)

    def play(self, activity: Activity, moulds: MouldQueue[int]) -> None:
        """A stop that comes while the line is behind interrupts it, and needs no purge afterwards."""
        last, is_stop = self.played[-1] if self.played else None, activity.kind == "maintenance"
        if is_stop and last and last.end > max(0, activity.start):
            self._has_skipped = True
            return
        setup = self._setup(last.step.activity if last else None, activity, self._has_skipped)
        # A line that has opened by now was closed until then. When another went down, nothing says.
        opens = opens_at(self._case, self.line)
        waits = activity.kind == "order" and opens <= self.now
        setup_from = max(activity.setup_start if setup else 0, opens if waits else 0)
        step = Step(activity, setup, 0 if is_stop else self.minutes(activity), setup_from, activity.start)
        if activity in self._holdups.begun:  # It had its mould, whichever line was to have that first.
            free = moulds.take(activity, 0)
            self.played += play([step], self, last.end if last else 0)
            moulds.give_back(activity, max(free, self.played[-1].end))
        else:
            self.played += play([step], self, last.end if last else 0, moulds)
        self._has_skipped = False

    def set_up(self, step: Step, ready: int) -> tuple[int, int]:
        return ready, self.true_time.finish(ready, step.setup)

    def run(self, step: Step, ready: int) -> tuple[int, int]:
        end, left = self.true_time.finish(ready, step.minutes), self._holdups.running.get(step.activity)
        return ready, max(end, self.true_time.finish(self.now, left)) if left else end

    def minutes(self, work: Activity) -> int:
        """The open minutes that the old plan gave it. A plan from elsewhere may have kept other hours."""
        return self.planned_time.between(work.start, work.end) or work.end - work.start

    def state(self, activity: Activity | None) -> State:
        """What an activity leaves the line set up for, with the mould of that time. None is the old start."""
        case, line = self._case, self.line
        if activity is None or activity.kind == "running":
            reference = (activity and activity.reference) or line.running_reference
            if line.running_mould is not None:
                return State(reference, running_state(case, line).mould)
        elif activity.kind == "order":
            order = case.order_named.get(activity.order or "")
            reference = activity.reference or (order.reference if order else None)
        else:
            return STOPPED
        return State(reference, self.mould_then(reference))

    def mould_then(self, reference: str | None) -> str | None:
        """The reference's mould in the old plan. One that has left the table is taken to have a new name."""
        earlier, today = self._earlier.mould_of.get(reference or ""), mould_for(self._case, reference)
        if earlier and any(row.mould == earlier for row in self._case.moulds):
            return earlier
        return today.mould if today else None

    def _setup(self, before: Activity | None, activity: Activity, is_out_of_turn: bool) -> int:
        """A workbook's plan has neither setup minutes nor references, but it leaves room for each setup."""
        if activity.setup is not None and not is_out_of_turn:
            return activity.setup
        room = (
            0
            if activity.kind == "running"
            else self.planned_time.between(activity.setup_start, activity.start)
        )
        if any(
            each and each.kind != "maintenance" and not self.state(each).reference
            for each in (before, activity)
        ):
            return room
        minutes = self._setups.minutes(self.line.line, self.state(before), self.state(activity)) or 0
        return minutes if is_out_of_turn else min(minutes, room)


def play_again(case: Case, earlier: EarlierTerms, replays: Collection[Replay]) -> dict[str, int]:
    """Plays all lines, with each mould going round as planned. Gives the copies that there were of each."""
    runs = [run for replay in replays for run in replay.runs]
    held = most_held(runs)
    copies = {
        row.mould: max(earlier.copies.get(row.mould, row.copies), held.get(row.mould, 0))
        for row in case.moulds
    }
    moulds, of_line = MouldQueue(runs, copies, 0), {replay.line.line: replay for replay in replays}
    for activity in merge(*(replay.sequence for replay in replays), key=begins_at):
        of_line[activity.line].play(activity, moulds)
    return copies
