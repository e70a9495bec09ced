"""A plan joined with its case: what every sheet, table and chart shows of an activity."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache, cached_property
from typing import Literal

from cpsched.model.calendars import has_calendar, open_time
from cpsched.model.case import Case, Order
from cpsched.model.deadlines import is_late
from cpsched.model.errors import Fault, InputError, unknown
from cpsched.model.matching import matches
from cpsched.model.open_time import OpenTime, any_open
from cpsched.model.plan import Activity, Plan
from cpsched.model.setups import Setups, running_state
from cpsched.model.stop_windows import StopWindow, paired, stop_windows
from cpsched.model.unplanned import handed_back, planned_part
from cpsched.report.entry import Entry, state_name, state_of
from cpsched.report.mould_runs import MouldRuns
from cpsched.report.palette import Swatch, swatches


class Timetable:
    """`lines` holds the entries, by time, of every line that is in use or has a stop.

    `case` lacks the orders that are `unplanned`.
    """

    def __init__(self, case: Case, plan: Plan) -> None:
        case = replace(case, settings=replace(case.settings, start=plan.start or case.start))
        named = handed_back(case, plan).order_named
        self.unplanned = [named[name] for name in plan.unplanned_orders if name in named]
        self.case = case = planned_part(case, plan)
        self.clock: Callable[[int], datetime] = cache(case.clock)
        self.plan = plan
        self.in_use = frozenset(plan.lines)
        self.has_calendar, self.has_moulds = has_calendar(case), bool(case.moulds)
        self._setups = Setups(case)
        by_line: dict[str, list[Activity]] = {line: [] for line in plan.lines}
        for activity in sorted(plan.activities, key=lambda activity: (activity.start, activity.end)):
            by_line.setdefault(activity.line, []).append(activity)
        if strangers := [line for line in by_line if line not in case.line_named]:
            raise InputError(Fault(unknown("line", line, case.line_named)) for line in strangers)
        shown = [
            line.line for name in case.product_names for line in case.lines_of(name) if line.line in by_line
        ]
        entries = [entry for line in shown for entry in self._entries(line, by_line[line])]
        self.entries: Sequence[Entry] = _with_holds(self.case, _with_parts(entries))
        lines: dict[str, list[Entry]] = {line: [] for line in shown}
        for entry in self.entries:
            lines[entry.activity.line].append(entry)
        self.lines: Mapping[str, Sequence[Entry]] = lines

    @cached_property
    def finish(self) -> int:
        """When the last job ends."""
        return max((entry.activity.end for entry in self.entries if not entry.is_stop), default=0)

    @cached_property
    def extra_columns(self) -> list[str]:
        return list({name: None for order in self.case.orders for name in order.extra})

    @cached_property
    def mould_runs(self) -> MouldRuns:
        return MouldRuns(self.case, self.lines)

    @cached_property
    def swatches(self) -> Mapping[str | None, Swatch]:
        paints = {row.colour: row.paint for row in self.case.colours}
        return swatches((entry.colour for entry in self.entries), paints)

    @cached_property
    def plant_time(self) -> OpenTime:
        """When some line in use is open."""
        return any_open(open_time(self.case, line) for line in self.in_use)

    def _entries(self, name: str, activities: Sequence[Activity]) -> Iterator[Entry]:
        case, line = self.case, self.case.line_named[name]
        stops = (activity for activity in activities if activity.kind == "maintenance")
        windows = paired(stop_windows(case, line), stops, StopWindow.could_be)
        held, previous = running_state(case, line), state_name(line.running_reference, line.running_colour)
        for activity in activities:
            order = case.order_named.get(activity.order or "")
            state = state_of(case, activity)
            reference = activity.reference or state.reference
            due = case.due_minute(order) if order else None
            if activity.kind == "running":
                held, reference = state, state.reference
                due = case.due_minute(Order("", "", line.running_quantity, due=line.running_due))
            setup = activity.setup
            if setup is None:
                needs_setup = activity.kind != "running" and activity.setup_start < activity.start
                setup = (self._setups.minutes(name, held, state) or 0) if needs_setup else 0
            interrupts = line.running and activity.kind == "maintenance" and activity.start <= 0
            entry = Entry(
                activity=activity,
                product=line.product,
                order=order,
                reference=reference,
                colour=activity.colour or case.colour_of.get(reference or ""),
                mould=state.mould,
                setup=setup,
                previous=previous,
                previous_mould=None if interrupts else held.mould,  # It stays on for the running order.
                time=open_time(case, name),
                due=due,
                late=is_late(case, activity),
                window=windows.get(activity),
            )
            held, previous = state, entry.state
            yield entry


def passed_through(names: Sequence[str], taken: Sequence[str]) -> list[str]:
    """Headers for the orders' extra columns. One that is ours already becomes `order_<name>`."""
    ours = {name.casefold() for name in taken}
    used = ours | {name.casefold() for name in names}
    headers = []
    for name in names:
        header = name
        if name.casefold() in ours:
            while header.casefold() in used:
                header = f"order_{header}"
            used.add(header.casefold())
        headers.append(header)
    return headers


def _with_parts(entries: list[Entry]) -> list[Entry]:
    """Number the jobs of a split order by time."""
    totals: Counter[str | None] = Counter(entry.activity.order for entry in entries if entry.activity.order)
    seen: Counter[str | None] = Counter()
    for index, entry in sorted(enumerate(entries), key=lambda item: item[1].activity.start):
        if totals[order := entry.activity.order] > 1:
            seen[order] += 1
            entries[index] = replace(entry, part=f"{seen[order]} of {totals[order]}")
    return entries


def _with_holds(case: Case, entries: list[Entry]) -> list[Entry]:
    """Mark the jobs that the `jobs` table freezes, and those that left their place in it."""
    holds: dict[Activity, Literal["", "frozen", "moved"]] = {}
    for product in case.product_names if case.jobs else ():
        for match in matches(case, product, (entry.activity for entry in entries)):
            holds |= {job: "frozen" for job, row in match.rows.items() if row.frozen}
            holds |= dict.fromkeys(match.away, "moved")
    return [replace(each, hold=holds[each.activity]) if each.activity in holds else each for each in entries]
