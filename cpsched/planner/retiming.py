"""Times jobs in a given order, on one line or on many, each as early as the case's rules allow."""

from collections.abc import Container, Iterable, Mapping, Sequence
from heapq import heappop, heappush
from itertools import chain

from cpsched.formulation.resources import crews_of
from cpsched.model import limits
from cpsched.model.calendars import has_calendar, has_crew_rules, open_time
from cpsched.model.case import Case
from cpsched.model.deadlines import release
from cpsched.model.line_start import LineStart, line_start
from cpsched.model.open_time import NEVER
from cpsched.model.plan import Activity, Plan, by_line, without_figures
from cpsched.model.repairs import copies_away
from cpsched.model.setups import Setups
from cpsched.model.stop_windows import stops_as_planned
from cpsched.planner.booked_floor import BookedFloor
from cpsched.planner.line_timing import LineTiming, job_minutes
from cpsched.planner.mould_runs import MouldRun


class Retimer:
    """Times the lines of `activities` anew. Those that are booked hold their crews and moulds meanwhile.

    `coming` is what will be timed besides. It is not booked, but the shifts must reach as far as it does.
    """

    def __init__(self, case: Case, activities: Sequence[Activity], coming: Iterable[Activity] = ()) -> None:
        self._case, self._setups = case, Setups(case)
        self._starts = {line.line: line_start(case, line, self._setups) for line in case.lines}
        self._floor = BookedFloor(case, self._starts, self._far([*activities, *coming]))
        self._booked: dict[str, tuple[list[Activity], list[MouldRun]]] = {}
        self.book(activities)

    def book(self, activities: Iterable[Activity]) -> None:
        """They are all that their lines do, in place of what was booked for those."""
        sequences = by_line(activities)
        self.cancel(chain.from_iterable(sequences.values()))
        for line, sequence in sequences.items():
            self._booked[line] = sequence, self._floor.runs(line, sequence)
            self._floor.book(*self._booked[line])

    def cancel(self, activities: Iterable[Activity]) -> None:
        """All that is booked for their lines."""
        for line in {activity.line for activity in activities} & self._booked.keys():
            self._floor.cancel(*self._booked.pop(line))

    def start_of(self, line: str) -> LineStart:
        return self._starts[line]

    def retime(
        self,
        line: str,
        sequence: Sequence[Activity],
        held: Container[Activity] = (),
        frozen: Container[Activity] = (),
    ) -> dict[Activity, Activity] | None:
        """What the line does, in order, each under its place in `sequence`; None if that cannot be fitted.

        Stops and `frozen` jobs keep their windows. A job stays behind those that it follows in `sequence`,
        and goes behind one that it no longer clears. What is `held` does not start earlier than it did.
        The line must not be booked, and is not afterwards.
        """
        return self.retime_together({line: sequence}, held, frozen).get(line)

    def retime_together(
        self,
        sequences: Mapping[str, Sequence[Activity]],
        held: Container[Activity] = (),
        frozen: Container[Activity] = (),
    ) -> dict[str, dict[Activity, Activity]]:
        """`retime` for each line that can be fitted, with the moulds shared out among them.

        Runs that carry on a mounted mould are served first, and the others in the order of their old times.
        Until its turn, a setup keeps its old claim to a crew, and a run with a frozen job to its mould.
        """

        def timing(line: str) -> LineTiming:
            start = self._starts[line]
            return LineTiming(self._case, self._setups, self._floor, start, sequences[line], held, frozen)

        done = self._in_turns([timing(line) for line in sequences])
        for line in sequences if len(sequences) > 1 else ():
            if line not in done:  # What stood in its way may have been only a claim.
                done |= self._in_turns([timing(line)])
        for each in done.values():
            each.cancel()
        return {line: done[line].timed for line in sequences if line in done}

    def first_misfit(
        self, line: str, sequence: Sequence[Activity], frozen: Container[Activity] = ()
    ) -> Activity | None:
        """What `retime` cannot get past; None if it can time the line."""
        timing = LineTiming(self._case, self._setups, self._floor, self._starts[line], sequence, (), frozen)
        while not timing.is_done and timing.advance():
            pass
        timing.cancel()
        return None if timing.is_done else next((a for a in sequence if a not in timing.timed), None)

    def _in_turns(self, timings: Sequence[LineTiming]) -> dict[str, LineTiming]:
        """Those that get to their end, and so stay booked."""
        done: dict[str, LineTiming] = {}
        waiting: list[tuple[int, int, tuple[list[Activity], list[MouldRun]]]] = []

        def wait(number: int) -> None:
            claims = timings[number].claims()
            self._floor.book(*claims)
            heappush(waiting, (timings[number].turn, number, claims))

        for number in range(len(timings)):
            wait(number)
        while waiting:
            _, number, claims = heappop(waiting)
            self._floor.cancel(*claims)
            timing = timings[number]
            fits = timing.is_done or timing.advance()
            while fits and not timing.is_done and (timing.turn == -NEVER or not waiting):
                fits = timing.advance()
            if not fits:
                timing.cancel()
            elif timing.is_done:
                done[timing.line] = timing
            else:
                wait(number)
        return done

    def _far(self, activities: Sequence[Activity]) -> int:
        """A minute by which these activities have ended, however they are timed. Only crews need it."""
        case, starts = self._case, self._starts.values()
        if not has_crew_rules(case):
            return 0
        times = {open_time(case, line) for line in self._starts}
        waits = [0, *(a.end for a in activities), *(release(case, order) for order in case.orders)]
        waits += [max(each.free, each.opens, *(w.latest + w.length for w in each.stops)) for each in starts]
        waits += [time.repeats_from for time in times]
        waits += [end for spans in copies_away(case).values() for _, end in spans]
        work = sum(job_minutes(case, job) for job in activities if job.kind == "order")
        free = crews_of(case, 0).free_by(
            max(waits), len(activities) + len(case.maintenance), has_calendar(case)
        )
        ends = (time.finish(free, work) for time in times if time.weekly)
        return max(free + work, min(max(ends, default=0), limits.DISTANCE))


def draft_of(case: Case, activities: Iterable[Activity], in_use: Container[str]) -> Plan:
    """A plan for `check` to complete, from what the lines in use do."""
    sequences, products = by_line(activities), []
    for product in case.product_names:
        lines = case.lines_of(product)
        shown = (
            sequences.get(row.line, []) if row.line in in_use else stops_as_planned(case, row)
            for row in lines
        )
        names = tuple(row.line for row in lines if row.line in in_use)
        products.append(without_figures(product, names, tuple(chain.from_iterable(shown))))
    return Plan(products=tuple(products), start=case.start, states_figures=False)
