"""A plan joined with its case: what every sheet, table and chart shows of an activity."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, cached_property
from typing import Literal

from cpsched.model.case import Case, Order
from cpsched.model.deadlines import is_late
from cpsched.model.errors import Fault, InputError, unknown
from cpsched.model.matching import matches
from cpsched.model.plan import Activity, Plan
from cpsched.model.setups import Setups, State
from cpsched.model.stop_windows import StopWindow, paired, stop_windows


@dataclass(frozen=True, slots=True)
class Entry:
    """An activity in full. `previous` is what the line was set up for; `window` is a stop's in the case."""

    activity: Activity
    product: str
    order: Order | None
    reference: str | None
    colour: str | None
    setup: int
    previous: str
    due: int | None
    late: bool
    part: str = ""
    hold: Literal["", "frozen", "moved"] = ""
    window: StopWindow | None = None

    @property
    def is_stop(self) -> bool:
        return self.activity.kind == "maintenance"

    @property
    def slack(self) -> int | None:
        return None if self.due is None else self.due - self.activity.end

    @property
    def state(self) -> str:
        """What the line is set up for once this has run."""
        return "clean" if self.is_stop else _state(self.reference, self.colour)

    @property
    def remarks(self) -> str:
        words = (
            "LATE" if self.late else "",
            "under way" if self.activity.kind == "running" else "",
            self.hold,
        )
        return ", ".join(filter(None, (*words, self.part and f"part {self.part}")))


class Timetable:
    """`lines` holds the entries, by time, of every line that is in use or has a stop."""

    def __init__(self, case: Case, plan: Plan) -> None:
        case = replace(case, settings=replace(case.settings, start=plan.start or case.start))
        self.case = case
        self.clock: Callable[[int], datetime] = cache(case.clock)
        self.plan = plan
        self.in_use = frozenset(plan.lines)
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

    def _entries(self, name: str, activities: Sequence[Activity]) -> Iterator[Entry]:
        case, line = self.case, self.case.line_named[name]
        stops = (activity for activity in activities if activity.kind == "maintenance")
        windows = paired(stop_windows(case, line), stops, StopWindow.could_be)
        held, previous = line.running_reference, _state(line.running_reference, line.running_colour)
        for activity in activities:
            order = case.order_named.get(activity.order or "")
            reference = activity.reference or (order.reference if order else None)
            due = case.due_minute(order) if order else None
            if activity.kind == "running":
                reference = line.running_reference
                due = case.due_minute(Order("", "", line.running_quantity, due=line.running_due))
            setup = activity.setup
            if setup is None:
                needs_setup = activity.kind != "running" and activity.setup_start < activity.start
                setup = (
                    (self._setups.minutes(activity.line, State(held), State(reference)) or 0)
                    if needs_setup
                    else 0
                )
            entry = Entry(
                activity=activity,
                product=line.product,
                order=order,
                reference=reference,
                colour=activity.colour or case.colour_of.get(reference or ""),
                setup=setup,
                previous=previous,
                due=due,
                late=is_late(case, activity),
                window=windows.get(activity),
            )
            held, previous = reference, entry.state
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


def _state(reference: str | None, colour: str | None) -> str:
    return " ".join(filter(None, (colour, reference))) if reference else "clean"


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
