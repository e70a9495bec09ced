"""The Gantt chart's records, with a row for each copy of a mould."""

from collections.abc import Iterator

from cpsched.model.open_time import Span
from cpsched.report import gantt_key
from cpsched.report.gantt_data import GanttData, Record, in_hours, orders_of
from cpsched.report.mould_runs import MouldRun
from cpsched.report.palette import INK, MOUNTED
from cpsched.report.phrases import mould_handover, task_name
from cpsched.report.timetable import Timetable

_HELD = "Held by the line named"


class ByMould(GanttData):
    """A bar is a run, unbroken: its line holds the mould through waits and closed time."""

    def __init__(self, timetable: Timetable) -> None:
        copies, repairs = timetable.mould_runs.copies, timetable.mould_runs.repairs
        super().__init__(timetable, dict.fromkeys(copies, timetable.plant_time))
        self._records = {
            copy: [record for run in runs for record in self._of_run(run)] for copy, runs in copies.items()
        }
        for copy, spans in repairs.items():
            self._records[copy] += [("stops", self._repair(copy, span)) for span in spans]
        self.legend, self.stop_letter = {_HELD: MOUNTED}, "R"
        self.key = [gantt_key.MOUNTING, *[gantt_key.REPAIR] * any(repairs.values())]
        self.key += [gantt_key.ALL_CLOSED] * self.closes
        self.key += [gantt_key.LATE] * any(entry.late for entry in timetable.entries if entry.mould)

    def _repair(self, copy: str, span: Span) -> Record:
        """The bar ends with the chart, so that its letter shows."""
        tip = {"title": f"Repair of {copy}", "From": self._said(span[0]), "To": self._said(span[1])}
        return self._span((span[0], min(span[1], self._until))) | {"tip": tip}

    def _of_run(self, run: MouldRun) -> Iterator[tuple[str, Record]]:
        first, span = run.entries[0], (run.start, run.end)
        orders = orders_of(run.entries)
        late = list(dict.fromkeys(task_name(entry) for entry in run.entries if entry.late))
        facts = {
            "Orders": orders["label"],
            "Late": ", ".join(late),
            "Work": in_hours(sum(entry.minutes for entry in run.entries)),
            "Remarks": mould_handover(self._timetable, run.entries[-1]),
        }
        names = dict.fromkeys(("title", "name", "code"), run.line)
        record = orders | {"order": f"{run.line} {run.start}", "colour": _HELD, "ink": INK}
        begins = run.start
        if first.mould_on and first.setup:
            begins = first.setup_span[1]
            yield "setups", self._setup(first) | self._span((run.start, begins)) | {"parts": None}
        tip = self._tip(run.mould, run.line, span, facts)
        yield "jobs", record | names | self._span((begins, run.end)) | tip
