"""The Gantt chart's records, with a row for each line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cpsched.model.calendars import open_time, shift_spans
from cpsched.model.open_time import without
from cpsched.model.quantities import unit_name
from cpsched.report import gantt_key
from cpsched.report.entry import Entry
from cpsched.report.gantt_data import GanttData, Record, in_hours, order_key, orders_of
from cpsched.report.page import shown
from cpsched.report.phrases import mould_change, mould_handover, pauses, task_name
from cpsched.report.timetable import Timetable, passed_through

# Vega's tooltips give "title" and "image" a meaning of their own.
_TIP_KEYS = (
    "title",
    "image",
    "Line",
    "From",
    "To",
    "Reference",
    "Colour",
    "Quantity",
    "Due",
    "Slack",
    "Remarks",
)


class ByLine(GanttData):
    def __init__(self, timetable: Timetable) -> None:
        case, entries = timetable.case, timetable.entries
        rows = self._row_names(timetable)
        super().__init__(timetable, {row: open_time(case, line) for line, row in rows.items()})
        extras = timetable.extra_columns
        taken = [*_TIP_KEYS, *["Mould"] * timetable.has_moulds, *["Work"] * timetable.has_calendar]
        self._extras = dict(zip(extras, passed_through(extras, taken), strict=True))
        self._records = {
            row: list(self._of_line(timetable.lines.get(line, ()))) for line, row in rows.items()
        }
        if case.shifts:
            self._off_shift = list(
                map(self._span, without([(0, self._until)], shift_spans(case, self._until)))
            )
        used = {entry.colour for entry in entries if not entry.is_stop}
        self.legend = {self._key(name): own.paint for name, own in timetable.swatches.items() if name in used}
        self.key = [gantt_key.SETUP, gantt_key.STOP, gantt_key.WINDOW]
        self.key += [gantt_key.DUE] * any(entry.due is not None for entry in entries)
        self.key += [gantt_key.LATE, gantt_key.MISSED] * any(entry.late for entry in entries)
        self.key += [gantt_key.OFF_SHIFT] * bool(self._off_shift)
        self.key += [gantt_key.CLOSED, gantt_key.PAUSE] * self.closes

    def _row_names(self, timetable: Timetable) -> dict[str, str]:
        return {
            line: line if line in timetable.in_use else f"{line} (not in use)" for line in timetable.lines
        }

    def _key(self, colour: str | None) -> str:
        return f"{colour} ({self._timetable.swatches[colour].code})" if colour else "no colour"

    def _of_line(self, entries: Sequence[Entry]) -> Iterator[tuple[str, Record]]:
        for entry in entries:
            yield from self._of_stop(entry) if entry.is_stop else [("jobs", self._job(entry))]
            if entry.setup:
                yield "setups", self._setup(entry)
        yield from (("dues", due) for due in self._dues(entries))

    def _of_stop(self, entry: Entry) -> Iterator[tuple[str, Record]]:
        line, window, facts = entry.activity.line, entry.window, {}
        if window:
            slack = window.latest - window.planned
            facts["Planned for"] = f"{self._said(window.planned)} \N{PLUS-MINUS SIGN} {slack} min"
        facts["Mould"] = mould_change(self._timetable, entry)
        yield "stops", self._span(entry.span) | self._tip("Maintenance", line, entry.span, facts)
        if window and window.earliest < window.latest:
            span = window.earliest, window.latest + window.length
            yield "windows", self._span(span) | self._tip("Maintenance window", line, span)

    def _job(self, entry: Entry) -> Record:
        swatch, name = self._timetable.swatches[entry.colour], entry.colour or entry.reference or ""
        flags = ("LATE" if entry.late else "", name, entry.hold)
        title, alarm = " \N{MIDDLE DOT} ".join(filter(None, flags)), "! " if entry.late else ""
        record: Record = {"order": order_key(entry), "late": entry.late}
        record |= {"title": title, "name": alarm + name, "code": alarm + swatch.code}
        record |= {"label": entry.activity.order or "running", "reference": entry.reference or ""}
        record |= {"mould": entry.mould or ""} if self._timetable.has_moulds else {}
        record |= {} if entry.due is None else {"due": self._at(entry.due)}
        paint = {"colour": self._key(entry.colour), "ink": swatch.ink}
        return record | self._work(entry, entry.span) | paint | self._job_tip(entry)

    def _dues(self, entries: Sequence[Entry]) -> Iterator[Record]:
        """One mark for all that is due at a time on a line. Its label has room back to the mark `before`."""
        owed = defaultdict(list)
        for entry in entries:
            if entry.due is not None:
                owed[entry.due].append(entry)
        room: Record = {}
        for due in sorted(owed):
            jobs, at = sorted(owed[due], key=lambda job: job.slack or 0), self._at(due)
            slacks = {task_name(job): _slack(job.slack) for job in reversed(jobs)}  # Each order's least.
            tip = {"title": f"Due {self._said(due)}"}
            tip |= {f"Slack of {name}": slacks[name] for name in map(task_name, jobs)}
            yield orders_of(jobs) | {"order": f"{jobs[0].activity.line}@{at}", "start": at, "tip": tip} | room
            room = {"before": at}

    def _job_tip(self, entry: Entry) -> Record:
        timetable, job = self._timetable, entry.activity
        paused = pauses(timetable, entry, entry.span)
        facts = {
            "Reference": entry.reference,
            "Colour": entry.colour,
            "Mould": mould_change(timetable, entry) or entry.mould,
            "Quantity": job.quantity and f"{shown(job.quantity)} {unit_name(timetable.case)}",
            "Work": paused and f"{in_hours(entry.minutes)}; {paused}",
            "Due": entry.due is not None and self._said(entry.due),
            "Slack": _slack(entry.slack),
            "Remarks": "; ".join(filter(None, (entry.remarks, mould_handover(timetable, entry)))),
        }
        if entry.order:
            facts |= {self._extras[name]: value for name, value in entry.order.extra.items()}
        return self._tip(task_name(entry), job.line, entry.span, facts)


def _slack(minutes: int | None) -> str:
    return "" if minutes is None else in_hours(abs(minutes)) + (" past due" if minutes < 0 else "")
