"""The floor as the rules have it: lines pause while they are closed, and crews and moulds are booked."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial

from cpsched.engines.resources import Bookings
from cpsched.formulation.resources import crews_of
from cpsched.model.calendars import has_crew_rules, open_time
from cpsched.model.case import Case
from cpsched.model.line_start import LineStart
from cpsched.model.open_time import NEVER
from cpsched.model.plan import Activity
from cpsched.model.repairs import copies_away
from cpsched.planner.mould_runs import MouldRun, job_mould, mould_runs
from cpsched.planner.playout import Step


class BookedFloor:
    """Good as far as minute `until`. Each setup that is played is booked; moulds are booked by the caller.

    A running order holds its mould throughout, and a repair the copies that are away.
    """

    def __init__(self, case: Case, starts: Mapping[str, LineStart], until: int) -> None:
        self._case, self._starts = case, starts
        self._crews = crews_of(case, until).bookings() if has_crew_rules(case) else None
        running: dict[str | None, list[int]] = defaultdict(list)
        for start in starts.values():
            running[start.state.mould] += (a.end for a in start.under_way if a.kind == "running")
        self._moulds = {row.mould: Bookings(row.copies, running[row.mould]) for row in case.moulds}
        for mould, spans in copies_away(case).items():
            for span in spans:
                self._moulds[mould].book(*span)

    def set_up(self, step: Step, ready: int) -> tuple[int, int]:
        time = open_time(self._case, step.activity.line)
        if self._crews is None:
            return time.next_open(ready), time.finish(ready, step.setup)
        start = self._crews.slot(ready, step.setup, time)
        start = NEVER if start is None else start
        self._crews.book(start, start + step.setup)
        return start, start + step.setup

    def run(self, step: Step, ready: int) -> tuple[int, int]:
        if step.activity.kind == "maintenance":
            return ready, ready + step.minutes
        time = open_time(self._case, step.activity.line)
        return time.next_open(ready), time.finish(ready, step.minutes)

    def runs(self, line: str, sequence: Iterable[Activity], last: Activity | None = None) -> list[MouldRun]:
        """Those of what follows `last` on the line, or else of what follows its running order."""
        if not self._moulds:
            return []
        start, mould_of = self._starts[line], partial(job_mould, self._case)
        if last is not None and last not in start.under_way:
            return list(mould_runs(sequence, mould_of, mould_of(last), last.end))
        coming = (a for a in sequence if a.kind == "order" or a.end > start.free)
        return list(mould_runs(coming, mould_of, start.state.mould, start.free))

    def blocked_until(self, run: MouldRun) -> int:
        """Its start if a copy is free for all of it; otherwise a later minute, before which none is."""
        return self._moulds[run.mould].blocked_until(run.start, run.end)

    def book(self, setups: Iterable[Activity] = (), runs: Iterable[MouldRun] = ()) -> None:
        for bookings, start, end in self._holds(setups, runs):
            bookings.book(start, end)

    def cancel(self, setups: Iterable[Activity] = (), runs: Iterable[MouldRun] = ()) -> None:
        for bookings, start, end in self._holds(setups, runs):
            bookings.cancel(start, end)

    def _holds(self, setups: Iterable[Activity], runs: Iterable[MouldRun]) -> list[tuple[Bookings, int, int]]:
        holds = [(self._moulds[run.mould], run.start, run.end) for run in runs if run.start < run.end]
        if self._crews is not None:
            begun = ((a.setup_start, a.setup) for a in setups)
            holds += [(self._crews, at, at + minutes) for at, minutes in begun if minutes and at >= 0]
        return holds
