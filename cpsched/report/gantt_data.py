"""The records behind a Gantt chart, whatever its rows stand for."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import Any, TypeAlias

from cpsched.model.case import MINUTES_PER_DAY
from cpsched.model.open_time import OpenTime, Span, joined
from cpsched.report.entry import Entry
from cpsched.report.phrases import mould_change, order_lists, pauses
from cpsched.report.timetable import Timetable

Record: TypeAlias = dict[str, Any]

MINUTE = 60_000
_DATASETS = ("lines", "windows", "jobs", "setups", "stops", "dues")


def horizon(timetable: Timetable) -> int:
    """How far a chart reaches: to the last job's end, and to stops that follow soon after."""
    finish = timetable.finish or MINUTES_PER_DAY
    return max(
        [finish, *(entry.activity.end for entry in timetable.entries if entry.activity.end <= finish * 1.2)]
    )


class GanttData:
    """`rows` has the open time of each row. Times are the plant's wall clock given as UTC, which no viewer's
    zone shifts. A bar that pauses has `parts`, in minutes from its start.

    `legend` is the paint of each `colour` of the bars, and `key` names the other marks that are drawn.
    """

    def __init__(self, timetable: Timetable, rows: Mapping[str, OpenTime]) -> None:
        self.rows = rows
        self.legend: Mapping[str, str] = {}
        self.key: list[str] = []
        self.stop_letter = "M"
        self._timetable = timetable
        self._said = cache(lambda minute: f"{timetable.clock(minute):%a %Y-%m-%d %H:%M}")
        self._zero = (timetable.clock(0) - datetime(1970, 1, 1)) // timedelta(milliseconds=1)
        self._until = self._reach(horizon(timetable))
        self._closed = {time: time.closed_spans(0, self._until) for time in set(rows.values())}
        self._records: dict[str, list[tuple[str, Record]]] = {}
        self._off_shift: list[Record] = []

    @property
    def span(self) -> tuple[int, int]:
        return self._at(0), self._at(self._until)

    @property
    def closes(self) -> bool:
        return any(self._closed.values())

    def datasets(self, rows: Sequence[str], *, tips: bool) -> dict[str, list[Record]]:
        result: dict[str, list[Record]] = {name: [] for name in _DATASETS}
        for row in rows:
            for name, record in [("lines", self._span((0, self._until))), *self._records[row]]:
                kept = record if tips else {key: record[key] for key in record if key != "tip"}
                result[name].append({"line": row} | kept)
        result["dues"].sort(key=lambda due: due["late"])  # Missed ones on top.
        return result | {"off": self._off_shift, "closed": list(self._bands(rows))}

    def _reach(self, horizon: int) -> int:
        return horizon * 101 // 100

    def _bands(self, rows: Sequence[str]) -> Iterator[Record]:
        """Each calendar once, with the ranges of rows that keep it."""
        places = defaultdict(list)
        for place, row in enumerate(rows):
            places[self.rows[row]].append((place, place + 1))
        for time, own in places.items():
            if self._closed[time]:
                yield {"start": self._at(0), "parts": self._closed[time], "rows": joined(own)}

    def _at(self, minute: int) -> int:
        return self._zero + minute * MINUTE

    def _span(self, span: Span) -> Record:
        return {"start": self._at(span[0]), "end": self._at(span[1])}

    def _work(self, entry: Entry, span: Span) -> Record:
        parts = [(start - span[0], end - span[0]) for start, end in entry.time.open_spans(*span)]
        return self._span(span) | ({"parts": parts} if len(parts) > 1 else {})

    def _tip(self, title: str, line: str, span: Span, facts: Record | None = None) -> Record:
        tip = {"title": title, "Line": line, "From": self._said(span[0]), "To": self._said(span[1])}
        return {"tip": tip | {name: fact for name, fact in (facts or {}).items() if fact}}

    def _setup(self, entry: Entry) -> Record:
        span = entry.setup_span
        facts = {
            "Changes from": entry.previous,
            "Changes to": entry.state,
            "Mould": mould_change(self._timetable, entry),
            "Remarks": pauses(self._timetable, entry, span),
        }
        return self._work(entry, span) | self._tip(
            f"Setup, {entry.setup} min", entry.activity.line, span, facts
        )


def order_key(entry: Entry) -> str:
    """By this the page finds an order's jobs, and the marks that stand for several."""
    return entry.activity.order or f"running on {entry.activity.line}"


def orders_of(entries: Sequence[Entry]) -> Record:
    """Those of a mark that stands for several jobs."""
    label, brief = order_lists(entries)
    orders = list(dict.fromkeys(map(order_key, entries)))
    return {"orders": orders, "label": label, "brief": brief, "late": any(entry.late for entry in entries)}


def in_hours(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return f"{hours:,} h {rest} min"
