"""A plan's tables, as the page, the workbook and plan.csv show them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime
from fractions import Fraction
from typing import TYPE_CHECKING

from cpsched.model.case import Case
from cpsched.model.plan import Plan
from cpsched.report.page import ReportTable
from cpsched.report.timetable import Entry, Timetable, passed_through

if TYPE_CHECKING:
    import pandas as pd

_ACTIVITY_COLUMNS = (
    *("product", "line", "kind", "order", "reference", "colour", "quantity"),
    *("setup_start", "start", "end", "setup", "setup_start_time", "start_time", "end_time"),
    *("due", "slack", "late", "remarks"),
)
_RUN_SHEET_EXTRAS = 3
"""As many of the orders' own columns as leave a row short."""


def plan_table(case: Case, plan: Plan) -> "pd.DataFrame":
    """Give a plan as a DataFrame with the columns of plan.csv, and a row for each activity.

    Args:
        case: The case that the plan was made for.
        plan: The plan. Its times are given both on the clock and in minutes from its start.

    Raises:
        InputError: If the plan has a line that the case lacks.
    """
    import pandas as pd

    table = activities(Timetable(case, plan))
    frame = pd.DataFrame(list(table.rows), columns=list(table.header))
    return frame.astype({"quantity": float, "slack": "Int64", "due": "datetime64[us]"})


def activities(timetable: Timetable) -> ReportTable:
    extras = timetable.extra_columns
    rows = []
    for entry in timetable.entries:
        activity = entry.activity
        minutes = (activity.setup_start, activity.start, activity.end)
        rows.append(
            [
                *(entry.product, activity.line, activity.kind, activity.order, entry.reference, entry.colour),
                *(activity.quantity, *minutes, entry.setup, *map(timetable.clock, minutes)),
                *(_due(timetable, entry), entry.slack, entry.late, _remarks(timetable, entry)),
                *_extra_cells(entry, extras),
            ]
        )
    return ReportTable([*_ACTIVITY_COLUMNS, *passed_through(extras, _ACTIVITY_COLUMNS)], rows)


def orders(timetable: Timetable, *, late_only: bool = False) -> ReportTable:
    """Each order with its slack, the tightest first."""
    jobs = defaultdict(list)
    for entry in timetable.entries:
        if entry.activity.order is not None:
            jobs[entry.activity.order].append(entry)
    lasts = [max(parts, key=lambda entry: entry.activity.end) for parts in jobs.values()]
    lasts = [entry for entry in lasts if entry.late or not late_only]
    lasts.sort(key=lambda entry: (entry.slack is None, entry.slack or 0, entry.activity.end))
    several = len(timetable.case.product_names) > 1
    header = ["Order", *["Product"] * several, "Reference", "Colour", "Quantity (thousands)", "Line"]
    header += ["Starts", "Ends", "Due", "Slack (h)", "Status"]
    extras = timetable.extra_columns
    rows = []
    for last in lasts:
        parts = [entry.activity for entry in jobs[last.activity.order or ""]]
        rows.append(
            [
                *(last.activity.order, *[last.product] * several, last.reference, last.colour),
                sum(part.quantity or Fraction(0) for part in parts),
                ", ".join({part.line: None for part in parts}),
                timetable.clock(min(part.start for part in parts)),
                timetable.clock(last.activity.end),
                *(_due(timetable, last), _hours(last.slack), _standing(last), *_extra_cells(last, extras)),
            ]
        )
    alerts = {index for index, last in enumerate(lasts) if last.late}
    return ReportTable([*header, *passed_through(extras, header)], rows, alerts)


def _standing(entry: Entry) -> str:
    if entry.slack is None:
        return "no due date"
    return "LATE" if entry.late else "on time" if entry.slack >= 0 else "past due, within the allowance"


def run_sheet(timetable: Timetable, line: str) -> ReportTable:
    """What the line does, step by step: a setup has a row of its own."""
    rows: list[Sequence[object]] = []
    alerts = set()
    for entry in timetable.lines[line]:
        activity = entry.activity
        if entry.setup:
            times = _times(timetable, activity.setup_start, activity.setup_start + entry.setup)
            change = f"{entry.previous} \N{RIGHTWARDS ARROW} {entry.state}"
            rows.append([*times, f"{_setup_name(entry)}, {entry.setup} min", None, None, None, None, change])
        if entry.late:
            alerts.add(len(rows))
        extra = entry.order.extra if entry.order else {}
        details = [f"{name}: {value}" for name, value in extra.items() if value][:_RUN_SHEET_EXTRAS]
        rows.append(
            [
                *_times(timetable, activity.start, activity.end),
                *(task_name(entry), entry.reference, entry.colour, activity.quantity),
                *(_due(timetable, entry), "; ".join(filter(None, (entry.remarks, *details)))),
            ]
        )
    header = ["From", "To", "Order or task", "Reference", "Colour", "Quantity (thousands)", "Due", "Remarks"]
    return ReportTable(header, rows, alerts)


def setups_and_stops(timetable: Timetable) -> ReportTable:
    """The work of the setup crews and of maintenance, across lines, by time."""
    work: list[tuple[int, int, str, str, str | None, str | None, str | None, str | None]] = []
    for entry in timetable.entries:
        activity = entry.activity
        if entry.setup:
            span = (activity.setup_start, activity.setup_start + entry.setup)
            work.append(
                (*span, activity.line, _setup_name(entry), entry.previous, entry.state, activity.order, None)
            )
        if entry.is_stop:
            remarks = _remarks(timetable, entry)
            work.append(
                (activity.start, activity.end, activity.line, "Maintenance", None, None, None, remarks)
            )
    work.sort(key=lambda row: row[:3])
    header = ["From", "To", "Minutes", "Line", "Task", "Changes from", "Changes to", "For order", "Remarks"]
    rows = [[*_times(timetable, start, end), end - start, *rest] for start, end, *rest in work]
    return ReportTable(header, rows)


def line_load(entries: Collection[Entry]) -> dict[str, int]:
    """A line's minutes by their use, from the start until its last job ends."""
    finish = max((entry.activity.end for entry in entries if not entry.is_stop), default=0)
    busy = {"Production": 0, "Setup": 0, "Maintenance": 0}
    for entry in entries:
        if entry.activity.start < finish:
            use = "Maintenance" if entry.is_stop else "Production"
            busy[use] += entry.activity.end - max(entry.activity.start, 0)
            busy["Setup"] += entry.setup
    return busy | {"Waiting": finish - sum(busy.values())}


def loads(timetable: Timetable) -> ReportTable:
    header = ["Line", "Jobs", "Quantity (thousands)", "Production (h)", "Setup (h)", "Maintenance (h)"]
    rows = []
    for line, entries in timetable.lines.items():
        if line in timetable.in_use:
            made = [entry.activity.quantity or Fraction(0) for entry in entries if not entry.is_stop]
            minutes = line_load(entries).values()
            finish = timetable.clock(sum(minutes)) if made else None
            rows.append([line, len(made), sum(made), *map(_hours, minutes), finish])
    return ReportTable([*header, "Waiting (h)", "Last job ends"], rows)


def task_name(entry: Entry) -> str:
    return "Maintenance" if entry.is_stop else entry.activity.order or "Running order"


def _setup_name(entry: Entry) -> str:
    return "Purge" if entry.is_stop else "Setup"


def _remarks(timetable: Timetable, entry: Entry) -> str:
    if entry.activity.line not in timetable.in_use:
        return "line not in use"
    return entry.remarks


def _extra_cells(entry: Entry, names: Sequence[str]) -> list[str | None]:
    extra = entry.order.extra if entry.order else {}
    return [extra.get(name) for name in names]


def _times(timetable: Timetable, start: int, end: int) -> tuple[datetime, datetime]:
    return timetable.clock(start), timetable.clock(end)


def _due(timetable: Timetable, entry: Entry) -> datetime | None:
    return None if entry.due is None else timetable.clock(entry.due)


def _hours(minutes: int | None) -> float | None:
    """Two decimals, so that one minute late does not show as 0."""
    return None if minutes is None else round(minutes / 60, 2)
