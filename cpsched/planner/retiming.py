"""Times a line's jobs in a given order, each as early as the case's rules allow."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from cpsched.engines.problem import NEVER
from cpsched.engines.step import finish
from cpsched.formulation.resources import crews_of
from cpsched.model.arithmetic import duration
from cpsched.model.case import Case
from cpsched.model.line_start import LineStart, line_start
from cpsched.model.plan import Activity, Plan, by_line, without_figures
from cpsched.model.setups import Setups, State
from cpsched.model.stop_windows import Window, paired, stops_as_planned, unpaired
from cpsched.planner.playout import Step, play

_Fixture = tuple[Activity, Window]


class Retimer:
    """Times the lines of `activities` anew, one at a time. Their setups hold the crews meanwhile."""

    def __init__(self, case: Case, activities: Sequence[Activity]) -> None:
        self._case, self._setups = case, Setups(case)
        self._starts = {line.line: line_start(case, line, self._setups) for line in case.lines}
        self._bookings = crews_of(case, self._far(activities)).bookings()
        self.book(activities)

    def book(self, activities: Iterable[Activity]) -> None:
        for start, end in _setup_spans(activities):
            self._bookings.book(start, end)

    def cancel(self, activities: Iterable[Activity]) -> None:
        for start, end in _setup_spans(activities):
            self._bookings.cancel(start, end)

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
        The line's own setups must not be booked.
        """
        timed = {activity: activity for activity in self._starts[line].under_way}
        pending = self._fixtures(line, sequence, frozen)
        fixed = {activity for activity, _ in pending}
        try:
            for activity in [*sequence, *(activity for activity, _ in pending)]:
                while activity not in timed and (activity.kind == "order" or activity in fixed):
                    job: list[tuple[Activity, Window | None]] = (
                        [] if activity in fixed else [(activity, None)]
                    )
                    last = next(reversed(timed.values()), None)
                    if first := self._first(line, last, [*job, *pending], held):
                        timed[activity if job else pending.pop(0)[0]] = first
                    elif job and pending and (first := self._first(line, last, pending, held)):
                        timed[pending.pop(0)[0]] = first
                    else:
                        return None
            return timed
        finally:
            self.cancel(timed.values())

    def set_up(self, step: Step, ready: int) -> tuple[int, int]:
        start = self._bookings.slot(ready, step.setup)
        start = NEVER if start is None else start
        self._bookings.book(start, start + step.setup)
        return start, finish(self._starts[step.activity.line], start, step.setup)

    def run(self, step: Step, start: int) -> int:
        is_stop = step.activity.kind == "maintenance"
        return (
            start + step.minutes if is_stop else finish(self._starts[step.activity.line], start, step.minutes)
        )

    def _fixtures(
        self, line: str, sequence: Sequence[Activity], frozen: Container[Activity]
    ) -> list[_Fixture]:
        """In the order of `sequence` if that has them all, or else in one that fits."""
        start = self._starts[line]
        begun = {activity.start for activity in start.under_way if activity.kind == "maintenance"}
        known = paired(start.stops, (a for a in sequence if a.kind == "maintenance" and a.start not in begun))
        new = unpaired(start.stops, known)
        windows: dict[Activity, Window] = {**known}
        windows |= {
            job: Window(
                earliest=job.start, latest=job.start, length=self._minutes(job), reference=self._makes(job)
            )
            for job in sequence
            if job in frozen
        }
        fixtures = [(activity, windows[activity]) for activity in sequence if activity in windows]
        if not new:
            return fixtures
        # A stop with no place in the sequence stands under a start that no other can have.
        fixtures += [(window.activity(-NEVER - number), window) for number, window in enumerate(new)]
        order = start.fitting_order(self._case, [window for _, window in fixtures], self._setups)
        return fixtures if order is None else [fixtures[place] for place in order]

    def _first(
        self,
        line: str,
        last: Activity | None,
        coming: Sequence[tuple[Activity, Window | None]],
        held: Container[Activity],
    ) -> Activity | None:
        """The first of those that are coming, timed and booked, if all can then start in their windows."""
        start = self._starts[line]
        free, state = (last.end, last.reference) if last else (start.free, start.state.reference)
        timed = [each.activity() for each in play(self._steps(line, state, coming, held), self, free)]
        starts = zip(timed, coming, strict=True)
        fits = all(new.start <= (window.latest if window else NEVER) for new, (_, window) in starts)
        self.cancel(timed[1:] if fits else timed)
        return timed[0] if fits else None

    def _steps(
        self,
        line: str,
        state: str | None,
        coming: Iterable[tuple[Activity, Window | None]],
        held: Container[Activity],
    ) -> Iterator[Step]:
        for activity, window in coming:
            reference = self._makes(activity)
            release = self._case.order_named[activity.order or ""].release if reference else None
            step = Step(
                replace(activity, reference=reference),
                setup=self._setups.minutes(line, State(state), State(reference)) or 0,
                minutes=window.length if window else self._minutes(activity),
                start_from=max(self._case.minute(release or 0), window.earliest if window else 0),
            )
            opens = self._starts[line].opens if reference else 0
            if activity in held:
                step = replace(step, start_from=max(step.start_from, activity.start))
                opens = max(opens, min(activity.setup_start, activity.start - step.setup))
            yield replace(step, setup_from=opens)
            state = reference

    def _makes(self, activity: Activity) -> str | None:
        return self._case.order_named[activity.order or ""].reference if activity.kind == "order" else None

    def _minutes(self, job: Activity) -> int:
        rate = self._case.rate(self._case.line_named[job.line], self._makes(job) or "")
        return duration(self._case, job.quantity or Fraction(0), rate)

    def _far(self, activities: Sequence[Activity]) -> int:
        """A minute by which these activities have ended, however they are timed."""
        case, starts = self._case, self._starts.values()
        waits = [0, *(a.end for a in activities), *(case.minute(order.release or 0) for order in case.orders)]
        waits += [max(each.free, each.opens, *(w.latest + w.length for w in each.stops)) for each in starts]
        work = sum(self._minutes(job) for job in activities if job.kind == "order")
        return crews_of(case, 0).free_by(max(waits), len(activities) + len(case.maintenance)) + work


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


def _setup_spans(activities: Iterable[Activity]) -> list[tuple[int, int]]:
    return [(a.setup_start, a.setup_start + a.setup) for a in activities if a.setup and a.setup_start >= 0]
