"""The lists that the shop floor works from: run sheets, the crews' work and the tool room's."""

from collections.abc import Iterator

from cpsched.model.open_time import Span
from cpsched.report.entry import Entry
from cpsched.report.page import ReportTable
from cpsched.report.phrases import (
    mould_change,
    mould_handover,
    order_lists,
    pauses,
    quantity_header,
    task_name,
)
from cpsched.report.tables import Row, due_time, hours, remarks, table_of
from cpsched.report.timetable import Timetable

_RUN_SHEET_EXTRAS = 3
"""As many of the orders' own columns as leave a row short."""


def run_sheet(timetable: Timetable, line: str) -> ReportTable:
    """What the line does, step by step: a setup has a row of its own."""
    header = ["From", "To", "Order or task", "Reference", "Colour", *["Mould"] * timetable.has_moulds]
    header += [quantity_header(timetable), *["Work (h)"] * timetable.has_calendar, "Due", "Remarks"]
    rows: list[Row] = []
    alerts = set()
    for entry in timetable.lines[line]:
        if entry.setup:
            rows.append(_setup_step(timetable, entry))
        if entry.late:
            alerts.add(len(rows))
        rows.append(_step(timetable, entry))
    return table_of(header, rows, alerts)


def _setup_step(timetable: Timetable, entry: Entry) -> Row:
    change = f"{entry.previous} \N{RIGHTWARDS ARROW} {entry.state}"
    return _times(timetable, entry.setup_span) | {
        "Order or task": f"{_setup_name(entry)}, {entry.setup} min",
        "Mould": mould_change(timetable, entry) or None,
        "Remarks": _together(change, pauses(timetable, entry, entry.setup_span)),
    }


def _step(timetable: Timetable, entry: Entry) -> Row:
    extra = entry.order.extra if entry.order else {}
    details = [f"{name}: {value}" for name, value in extra.items() if value][:_RUN_SHEET_EXTRAS]
    paused = "" if entry.is_stop else pauses(timetable, entry, entry.span)
    return _times(timetable, entry.span) | {
        "Order or task": task_name(entry),
        "Reference": entry.reference,
        "Colour": entry.colour,
        "Mould": (not entry.setup and mould_change(timetable, entry)) or entry.mould,
        quantity_header(timetable): entry.activity.quantity,
        "Work (h)": hours(entry.minutes),
        "Due": due_time(timetable, entry),
        "Remarks": _together(entry.remarks, paused, mould_handover(timetable, entry), *details),
    }


def setups_and_stops(timetable: Timetable) -> ReportTable:
    """The work of the setup crews and of maintenance, across lines, by time."""
    header = ["From", "To", "Minutes", "Line", "Task", "Changes from", "Changes to"]
    header += [*["Mould"] * timetable.has_moulds, "For order", "Remarks"]
    rows = [row for entry in timetable.entries for row in _crew_work(timetable, entry)]
    return table_of(header, sorted(rows, key=lambda row: (row["From"], row["To"], row["Line"])))


def _crew_work(timetable: Timetable, entry: Entry) -> Iterator[Row]:
    """A change of mould is listed even where it takes no time."""
    activity, change = entry.activity, mould_change(timetable, entry) or None
    if entry.setup or (change and not entry.is_stop):
        span = entry.setup_span if entry.setup else (activity.start, activity.start)
        yield _times(timetable, span) | {
            **{"Minutes": entry.setup, "Line": activity.line, "Task": _setup_name(entry)},
            **{"Changes from": entry.previous, "Changes to": entry.state, "Mould": change},
            **{"For order": activity.order, "Remarks": pauses(timetable, entry, span) or None},
        }
    if entry.is_stop:
        yield _times(timetable, entry.span) | {
            **{"Minutes": entry.minutes, "Line": activity.line, "Task": "Maintenance"},
            **{"Mould": None if entry.setup else change, "Remarks": remarks(timetable, entry)},
        }


def mould_list(timetable: Timetable) -> ReportTable:
    """Where each mould is needed, and when."""
    rows = [
        [
            *(copy, run.line, timetable.clock(run.start), timetable.clock(run.end)),
            hours(sum(entry.minutes for entry in run.entries)),
            order_lists(run.entries)[0],
        ]
        for copy, runs in timetable.mould_runs.copies.items()
        for run in runs
    ]
    return ReportTable(["Mould", "Line", "From", "To", "Work (h)", "Orders"], rows)


def _setup_name(entry: Entry) -> str:
    return "Purge" if entry.is_stop else "Setup"


def _times(timetable: Timetable, span: Span) -> Row:
    return {"From": timetable.clock(span[0]), "To": timetable.clock(span[1])}


def _together(*phrases: str) -> str:
    return "; ".join(filter(None, phrases))
