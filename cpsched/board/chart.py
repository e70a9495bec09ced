"""The report's Gantt chart, with a frame that stays the same from one move to the next."""

import json
from collections.abc import Iterator, Sequence
from hashlib import sha256
from math import ceil
from typing import Any, NamedTuple

from altair.utils.schemapi import debug_mode

from cpsched.model.case import MINUTES_PER_DAY
from cpsched.report import gantt_key
from cpsched.report.entry import Entry
from cpsched.report.gantt_data import Record
from cpsched.report.gantt_drawing import Drawing, spec_of
from cpsched.report.gantt_lines import ByLine
from cpsched.report.phrases import task_name
from cpsched.report.timetable import Timetable

_BACKGROUND = ("lines", "off", "closed")


class _Row(NamedTuple):
    entries: Sequence[Entry]
    content: Record


class BoardChart(ByLine):
    """Every line in service has a row. A job's record has the `minute` by which requests name it.

    A move leaves most lines as they are, so their rows are taken from the `earlier` chart.
    """

    def __init__(self, timetable: Timetable, earlier: "BoardChart | None" = None) -> None:
        self._rows = earlier._rows_for(timetable) if earlier else {}
        super().__init__(timetable)
        if gantt_key.DUE in self.key:
            marks = [gantt_key.LATE, gantt_key.MISSED]
            self.key = [*(name for name in self.key if name not in marks), *marks]
        for line in self.rows.keys() - self._rows.keys():
            own = {
                name: rows
                for name, rows in self.datasets([line], tips=True).items()
                if name not in _BACKGROUND
            }
            content = {"line": line, "places": list(self._places(line)), "records": json.dumps(own)}
            self._rows[line] = _Row(timetable.lines.get(line, ()), content)

    def to_json(self) -> dict[str, object]:
        """The page needs a new `drawing` only when the `frame` changes. Records come as texts, by which it
        tells the rows that it need not draw again.
        """
        rows, in_use = list(self.rows), self._timetable.in_use
        frame = ascii((rows, self.span[0], sorted(self.legend.items()), self.key, self.closes))
        datasets = self.datasets(rows, tips=True)
        return {
            "frame": sha256(frame.encode()).hexdigest(),
            "span": self.span,
            "rows": [self._rows[line].content | {"used": line in in_use} for line in rows],
            "background": json.dumps({name: datasets[name] for name in _BACKGROUND}),
        }

    def drawing(self) -> dict[str, Any]:
        with debug_mode(False):
            return spec_of(Drawing(self).interactive("container"))

    def _rows_for(self, new: Timetable) -> dict[str, _Row]:
        """Those that it shares. A row with moulds also tells of the other lines."""
        old = self._timetable
        if new.has_moulds or (old.case, old.swatches) != (new.case, new.swatches):
            return {}
        return {line: row for line, row in self._rows.items() if row.entries == new.lines.get(line, ())}

    def _of_line(self, entries: Sequence[Entry]) -> Iterator[tuple[str, Record]]:
        return super()._of_line(() if entries and entries[0].activity.line in self._rows else entries)

    def _places(self, line: str) -> Iterator[Record]:
        """Where a job can be dropped: `at` the end of one thing, and `before` the start of the next."""
        at, after = 0, "first"
        for entry in self._timetable.lines.get(line, ()):
            activity, name = entry.activity, "the stop" if entry.is_stop else task_name(entry)
            if activity.kind == "order" or (entry.is_stop and activity.start > 0):
                span = {"at": self._at(at), "until": self._at((activity.start + activity.end) // 2)}
                yield span | {"before": activity.start, "text": f"{line}, before {name}"}
            at, after = activity.end, "last"
        yield {"at": self._at(at), "before": None, "text": f"{line}, {after}"}

    def _row_names(self, timetable: Timetable) -> dict[str, str]:
        case = timetable.case
        lines = (line for product in case.product_names for line in case.lines_of(product))
        return {line.line: line.line for line in lines if line.in_service or line.line in timetable.lines}

    def _reach(self, horizon: int) -> int:
        """In steps, so that the axis seldom moves."""
        step = MINUTES_PER_DAY if horizon > 4 * MINUTES_PER_DAY else MINUTES_PER_DAY // 6
        return ceil(1.02 * horizon / step) * step

    def _job(self, entry: Entry) -> Record:
        is_running = entry.activity.kind == "running"
        fixed = "under way" if is_running else "frozen in the workbook" if entry.hold == "frozen" else ""
        return super()._job(entry) | {"minute": entry.activity.start, "fixed": fixed}
