"""A plan's tables, as the page, the workbook and plan.csv show them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from cpsched.model.case import Case
from cpsched.model.plan import Plan
from cpsched.report.entry import Entry
from cpsched.report.page import ReportTable
from cpsched.report.phrases import quantity_header
from cpsched.report.timetable import Timetable, passed_through

if TYPE_CHECKING:
    import pandas as pd

Row: TypeAlias = dict[str, object]

_ACTIVITY_COLUMNS = (
    *("product", "line", "kind", "order", "reference", "colour", "quantity"),
    *("setup_start", "start", "end", "setup", "setup_start_time", "start_time", "end_time"),
    *("due", "slack", "late", "remarks"),
)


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
    """A rule that is off adds no column."""
    extras, unit = timetable.extra_columns, timetable.case.settings.unit
    header = [*_ACTIVITY_COLUMNS, *["unit"] * bool(unit)]
    header += ["setup_end", "setup_end_time", "minutes"] * timetable.has_calendar
    header += ["mould", "mould_off", "mould_on"] * timetable.has_moulds
    rows = []
    for entry in timetable.entries:
        activity, setup_end = entry.activity, entry.setup_span[1]
        minutes = (activity.setup_start, activity.start, activity.end)
        rows.append(
            [
                *(entry.product, activity.line, activity.kind, activity.order, entry.reference, entry.colour),
                *(activity.quantity, *minutes, entry.setup, *map(timetable.clock, minutes)),
                *(due_time(timetable, entry), entry.slack, entry.late, remarks(timetable, entry)),
                *[None if entry.is_stop else unit] * bool(unit),
                *[setup_end, timetable.clock(setup_end), entry.minutes] * timetable.has_calendar,
                *[entry.mould, entry.mould_off, entry.mould_on] * timetable.has_moulds,
                *_extra_cells(entry, extras),
            ]
        )
    return ReportTable([*header, *passed_through(extras, header)], rows)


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
    header = ["Order", *["Product"] * several, "Reference", "Colour", *["Mould"] * timetable.has_moulds]
    header += [quantity_header(timetable), "Line", "Starts", "Ends", "Due", "Slack (h)", "Status"]
    extras = timetable.extra_columns
    rows = []
    for last in lasts:
        parts = [entry.activity for entry in jobs[last.activity.order or ""]]
        rows.append(
            [
                *(last.activity.order, *[last.product] * several, last.reference, last.colour),
                *[last.mould] * timetable.has_moulds,
                sum(part.quantity or Fraction(0) for part in parts),
                ", ".join({part.line: None for part in parts}),
                timetable.clock(min(part.start for part in parts)),
                timetable.clock(last.activity.end),
                *(due_time(timetable, last), hours(last.slack), _standing(last), *_extra_cells(last, extras)),
            ]
        )
    alerts = {index for index, last in enumerate(lasts) if last.late}
    return ReportTable([*header, *passed_through(extras, header)], rows, alerts)


def _standing(entry: Entry) -> str:
    if entry.slack is None:
        return "no due date"
    return "LATE" if entry.late else "on time" if entry.slack >= 0 else "past due, within the allowance"


def line_load(entries: Collection[Entry]) -> dict[str, int]:
    """A line's open minutes by their use, from the start until its last job ends."""
    last = _last_job(entries)
    busy = {"Production": 0, "Setup": 0, "Maintenance": 0}
    for entry in entries:
        if last and entry.activity.start < last.activity.end:
            use = "Maintenance" if entry.is_stop else "Production"
            busy[use] += entry.time.between(max(entry.activity.start, 0), entry.activity.end)
            busy["Setup"] += entry.setup
    return busy | {"Waiting": last.time.worked_by(last.activity.end) - sum(busy.values()) if last else 0}


def _last_job(entries: Iterable[Entry]) -> Entry | None:
    return max((e for e in entries if not e.is_stop), key=lambda entry: entry.activity.end, default=None)


def loads(timetable: Timetable) -> ReportTable:
    header = ["Line", "Jobs", quantity_header(timetable), "Production (h)", "Setup (h)", "Maintenance (h)"]
    rows = []
    for line, entries in timetable.lines.items():
        if line in timetable.in_use:
            made = [entry.activity.quantity or Fraction(0) for entry in entries if not entry.is_stop]
            finish = timetable.clock(last.activity.end) if (last := _last_job(entries)) else None
            rows.append([line, len(made), sum(made), *map(hours, line_load(entries).values()), finish])
    return ReportTable([*header, "Waiting (h)", "Last job ends"], rows)


def table_of(header: Sequence[str], rows: Iterable[Row], alerts: Collection[int] = ()) -> ReportTable:
    """Each row gives the cells that the header names; those it lacks are empty."""
    return ReportTable(header, [[row.get(name) for name in header] for row in rows], alerts)


def remarks(timetable: Timetable, entry: Entry) -> str:
    if entry.activity.line not in timetable.in_use:
        return "line not in use"
    return entry.remarks


def _extra_cells(entry: Entry, names: Sequence[str]) -> list[str | None]:
    extra = entry.order.extra if entry.order else {}
    return [extra.get(name) for name in names]


def due_time(timetable: Timetable, entry: Entry) -> datetime | None:
    return None if entry.due is None else timetable.clock(entry.due)


def hours(minutes: int | None) -> float | None:
    """Two decimals, so that one minute late does not show as 0."""
    return None if minutes is None else round(minutes / 60, 2)
