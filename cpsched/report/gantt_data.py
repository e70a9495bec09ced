"""The records behind the Gantt chart."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import Any, TypeAlias

from cpsched.model.calendars import shift_spans
from cpsched.model.case import MINUTES_PER_DAY
from cpsched.report.page import shown
from cpsched.report.palette import swatches
from cpsched.report.tables import task_name
from cpsched.report.timetable import Entry, Timetable, passed_through

Record: TypeAlias = dict[str, Any]

_DATASETS = ("lines", "windows", "jobs", "setups", "stops", "dues")
# Vega's tooltips give "title" and "image" a meaning of their own.
_TIP_KEYS = (
    "title",
    "image",
    "Line",
    "Reference",
    "Colour",
    "Quantity",
    "From",
    "To",
    "Due",
    "Slack",
    "Remarks",
)


def horizon(timetable: Timetable) -> int:
    """How far a chart reaches: to the last job's end, and to stops that follow soon after."""
    finish = timetable.finish or MINUTES_PER_DAY
    return max(
        [finish, *(entry.activity.end for entry in timetable.entries if entry.activity.end <= finish * 1.2)]
    )


class GanttData:
    """Times are the plant's wall clock given as UTC, which no viewer's zone shifts."""

    def __init__(self, timetable: Timetable) -> None:
        self.lines = list(timetable.lines)
        self._timetable = timetable
        self._said = cache(lambda minute: f"{timetable.clock(minute):%a %Y-%m-%d %H:%M}")
        self._zero = (timetable.clock(0) - datetime(1970, 1, 1)) // timedelta(milliseconds=1)
        self._until = horizon(timetable) * 101 // 100
        self._swatches = swatches(entry.colour for entry in timetable.entries)
        extras = timetable.extra_columns
        self._extras = dict(zip(extras, passed_through(extras, _TIP_KEYS), strict=True))
        self._records = {line: list(self._of_line(line)) for line in timetable.lines}
        self._off = list(self._off_shift())
        self.has_late = any(entry.late for entry in timetable.entries)
        self.has_shifts = bool(self._off)

    @property
    def span(self) -> tuple[int, int]:
        return self._at(0), self._at(self._until)

    @property
    def legend(self) -> tuple[list[str], list[str]]:
        """The colours' names, and their paints."""
        used = {entry.colour for entry in self._timetable.entries if not entry.is_stop}
        colours = [colour for colour in self._swatches if colour in used]
        return [self._key(colour) for colour in colours], [self._swatches[colour].paint for colour in colours]

    def datasets(self, lines: Sequence[str], *, tips: bool) -> dict[str, list[Record]]:
        result: dict[str, list[Record]] = {name: [] for name in _DATASETS}
        for line in lines:
            for name, record in self._records[line]:
                result[name].append(record if tips else {key: record[key] for key in record if key != "tip"})
        result["dues"].sort(key=lambda due: due["late"])  # Missed ones on top.
        return result | {"off": self._off}

    def _at(self, minute: int) -> int:
        return self._zero + minute * 60_000

    def _span(self, start: int, end: int) -> Record:
        return {"start": self._at(start), "end": self._at(end)}

    def _tip(self, title: str, entry: Entry, start: int, end: int) -> Record:
        return {"title": title, "Line": entry.activity.line, "From": self._said(start), "To": self._said(end)}

    def _key(self, colour: str | None) -> str:
        return f"{colour} ({self._swatches[colour].code})" if colour else "no colour"

    def _of_line(self, line: str) -> Iterator[tuple[str, Record]]:
        row = {"line": line if line in self._timetable.in_use else f"{line} (not in use)"}
        yield "lines", row | self._span(0, self._until)
        for entry in self._timetable.lines[line]:
            for name, record in self._of_stop(entry) if entry.is_stop else self._of_job(entry):
                yield name, row | record
            if entry.setup:
                span = (entry.activity.setup_start, entry.activity.setup_start + entry.setup)
                tip = self._tip(f"Setup, {entry.setup} min", entry, *span)
                tip |= {"Changes from": entry.previous, "Changes to": entry.state}
                yield "setups", row | self._span(*span) | {"tip": tip}

    def _of_stop(self, entry: Entry) -> Iterator[tuple[str, Record]]:
        stop, window = entry.activity, entry.window
        tip = self._tip("Maintenance", entry, stop.start, stop.end)
        if window:
            slack = window.latest - window.planned
            tip["Planned for"] = f"{self._said(window.planned)} \N{PLUS-MINUS SIGN} {slack} min"
        yield "stops", self._span(stop.start, stop.end) | {"tip": tip}
        if window and window.earliest < window.latest:
            span = window.earliest, window.latest + window.length
            yield "windows", self._span(*span) | {"tip": self._tip("Maintenance window", entry, *span)}

    def _of_job(self, entry: Entry) -> Iterator[tuple[str, Record]]:
        job, swatch = entry.activity, self._swatches[entry.colour]
        name = entry.colour or entry.reference or ""
        order = job.order or "running"
        flags = ("LATE" if entry.late else "", name, entry.hold)
        record = {"order": order if job.order else f"running on {job.line}", "late": entry.late}
        title, alarm = " \N{MIDDLE DOT} ".join(filter(None, flags)), "! " if entry.late else ""
        labels = {"title": title, "name": alarm + name, "code": alarm + swatch.code, "label": order}
        paint = {"colour": self._key(entry.colour), "ink": swatch.ink}
        yield "jobs", record | self._span(job.start, job.end) | labels | paint | {"tip": self._job_tip(entry)}
        if entry.due is not None:
            tip = {"title": f"Due: {order}", "Due": self._said(entry.due), "Slack": _slack(entry.slack)}
            yield "dues", record | {"start": self._at(entry.due), "tip": tip}

    def _job_tip(self, entry: Entry) -> Record:
        job = entry.activity
        tip = self._tip(task_name(entry), entry, job.start, job.end) | {
            "Reference": entry.reference,
            "Colour": entry.colour,
            "Quantity": job.quantity and f"{shown(job.quantity)} thousand",
            "Due": entry.due is not None and self._said(entry.due),
            "Slack": _slack(entry.slack),
            "Remarks": entry.remarks,
        }
        if entry.order:
            tip |= {self._extras[name]: value for name, value in entry.order.extra.items()}
        return {key: value for key, value in tip.items() if value}

    def _off_shift(self) -> Iterator[Record]:
        """The times when no setup may be done."""
        case = self._timetable.case
        if not case.shifts:
            return
        free = 0
        for start, end in [*shift_spans(case, self._until), (self._until, self._until)]:
            if free < min(start, self._until):
                yield self._span(free, min(start, self._until))
            free = max(free, end)


def _slack(minutes: int | None) -> str:
    if minutes is None:
        return ""
    hours, rest = divmod(abs(minutes), 60)
    return f"{hours:,} h {rest} min{' past due' if minutes < 0 else ''}"
