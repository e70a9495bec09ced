"""The rules of one line: its running order, its stops, each job, and the setups between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from cpsched.checker import stops, timing
from cpsched.checker.calendar import Calendar
from cpsched.checker.verdict import Violation
from cpsched.model.arithmetic import duration
from cpsched.model.case import CLEAN, Case, Line, mould_for
from cpsched.model.plan import Activity
from cpsched.model.quantities import size, spell
from cpsched.model.setups import Setups, State, state_for
from cpsched.model.wording import listing


class LineJudge:
    """Judges one line at a time, and gathers what it finds in `violations`."""

    def __init__(self, case: Case, calendar: Calendar) -> None:
        self.violations: list[Violation] = []
        self._case = case
        self._calendar = calendar
        self._setups = Setups(case)

    def judge(
        self, line: Line, sequence: Sequence[Activity], in_use: bool, exact: Mapping[Activity, Fraction]
    ) -> list[Activity]:
        """The activities, which come in time order, with their references, colours and setups filled in."""
        case = self._case
        if in_use:
            windows = stops.windows_in_use(case, line, self._setups, self._calendar)
        else:
            windows = stops.planned_windows(case, line)
        named = [self._named(line, activity, exact.get(activity)) for activity in sequence]
        self.violations += stops.stop_violations(
            self._calendar, line.line, windows, [a for a in named if a.kind == "maintenance"]
        )
        self.violations += self._running(line, windows, [a for a in named if a.kind == "running"])
        for activity in named:
            if activity.kind == "order":
                self.violations += self._job(line, activity, in_use)
        if not in_use and all(activity.kind == "maintenance" for activity in named):
            return [replace(activity, setup=0, setup_start=activity.start) for activity in named]
        return list(self._with_setups(line, named, stops.first_state(case, line, windows)))

    def _named(self, line: Line, activity: Activity, exact: Fraction | None) -> Activity:
        order, reference, quantity = activity.order, None, exact or activity.quantity
        if activity.kind == "running":
            order, reference = line.running_order, line.running_reference
            quantity = line.running_quantity if size(quantity) == size(line.running_quantity) else quantity
        elif activity.kind == "order" and order and order in self._case.order_named:
            reference = self._case.order_named[order].reference
        colour = self._case.colour_of.get(reference or "")
        return replace(activity, order=order, reference=reference, colour=colour, quantity=quantity)

    def _running(
        self, line: Line, windows: Sequence[stops.Window], shown: Sequence[Activity]
    ) -> Iterator[Violation]:
        at = self._calendar.spell
        for activity in shown[1 if line.running else 0 :]:
            yield Violation(
                "running", f"the running order at {at(activity.start)} is not in the case", line.line
            )
        if not line.running:
            return
        span = stops.running_span(self._case, line, windows, self._calendar.of_line(line.line))
        faults = []
        if not stops.running_rate(self._case, line):
            faults.append("the line has a running order but cannot make it: its rate is 0")
        elif span is None:
            faults.append("the line closes for good before its running order is done")
        elif not shown:
            faults.append(f"the running order, from {at(span[0])} to {at(span[1])}, is missing")
        elif (shown[0].start, shown[0].end) != span:
            stated = f"from {at(shown[0].start)} to {at(shown[0].end)}"
            faults.append(f"the running order runs from {at(span[0])} to {at(span[1])}, not {stated}")
        if shown and shown[0].quantity not in (None, line.running_quantity):
            faults.append(
                f"the running order has {spell(line.running_quantity)} left, not {spell(shown[0].quantity)}"
            )
        yield from (Violation("running", fault, line.line, line.running_order) for fault in faults)

    def _job(self, line: Line, job: Activity, in_use: bool) -> Iterator[Violation]:
        case, order = self._case, self._case.order_named.get(job.order or "")
        if order is None:
            return
        faults = {}
        if not in_use:
            faults["line"] = "the line is not among the plan's lines in use"
        if order.line not in (None, line.line):
            faults["pin"] = f"the order is pinned to {order.line}"
        rate, mould = case.rate(line, order.reference), mould_for(case, order.reference)
        if order.product != line.product:
            faults["capability"] = f"the order is of product '{order.product}', the line of '{line.product}'"
        elif mould and not mould.fits(line.line):
            faults["mould-fit"] = f"mould {mould.mould} fits only {listing(mould.lines)}"
        elif not rate:
            why = "it has no rate for it" if line.rate is None else "its rate is 0"
            faults["capability"] = f"the line cannot make {order.reference}: {why}"
        elif job.quantity:
            faults.update(timing.job_faults(self._calendar, job, duration(case, job.quantity, rate)))
        faults.update(timing.early_faults(case, self._calendar, order, job))
        if order.release is not None and job.start < (release := case.minute(order.release)):
            at = self._calendar.spell
            faults["release"] = f"it starts at {at(job.start)}, before its release at {at(release)}"
        yield from (Violation(rule, message, line.line, order.order) for rule, message in faults.items())

    def _with_setups(self, line: Line, sequence: Sequence[Activity], state: State) -> Iterator[Activity]:
        before: Activity | None = None
        known, first = True, state
        for activity in sequence:
            was_known, known = known, activity.kind != "order" or activity.reference is not None
            under_way = activity.kind == "running" or (activity.kind == "maintenance" and activity.start < 0)
            setup = self._setup(state, activity) if was_known and known and not under_way else 0
            begins = activity.setup_start
            if not setup:  # There is nothing to place, so a stale setup_start does no harm.
                begins = min(max(begins, before.end if before else min(0, activity.start)), activity.start)
            if (activity.setup_start, activity.setup) != (begins, setup):
                activity = replace(activity, setup_start=begins, setup=setup)
            self.violations += (
                Violation(rule, message, line.line, activity.order)
                for rule, message in timing.gap_faults(self._case, self._calendar, before, activity)
            )
            yield activity
            state = first if activity.kind == "running" else state_for(self._case, activity.reference)
            before = activity if before is None or activity.end >= before.end else before

    def _setup(self, state: State, activity: Activity) -> int:
        minutes = self._setups.minutes(activity.line, state, state_for(self._case, activity.reference))
        if minutes is None:
            message = (
                f"the case has no setup from {state.reference or CLEAN} to {activity.reference or CLEAN}"
            )
            self.violations.append(Violation("setup", message, activity.line, activity.order))
        return minutes or 0
