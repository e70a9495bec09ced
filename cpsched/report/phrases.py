"""What sheets and tooltips say of quantities, pauses and moulds."""

from collections.abc import Iterable

from cpsched.model.open_time import Span
from cpsched.report.entry import Entry
from cpsched.report.timetable import Timetable


def quantity_header(timetable: Timetable) -> str:
    return f"Quantity ({timetable.case.settings.unit or 'thousands'})"


def task_name(entry: Entry) -> str:
    return "Maintenance" if entry.is_stop else entry.activity.order or "Running order"


def order_lists(entries: Iterable[Entry]) -> tuple[str, str]:
    """In full, and in brief: "A, B, C" and "A +2"."""
    first, *others = dict.fromkeys(map(task_name, entries))
    return ", ".join([first, *others]), f"{first} +{len(others)}" if others else first


def pauses(timetable: Timetable, entry: Entry, span: Span) -> str:
    """Those of the entry's work or setup: one by its times, and more by their number."""
    closed = () if entry.time.is_always else entry.time.closed_spans(*span)
    if len(closed) == 1:
        return "pauses {} to {}".format(*(_briefly(timetable, minute) for minute in closed[0]))
    return {0: "", 2: "pauses twice"}.get(len(closed), f"pauses {len(closed)} times")


def mould_change(timetable: Timetable, entry: Entry) -> str:
    """Such as "M1 off, M2 on (from L3)"."""
    runs = timetable.mould_runs
    before, taker = runs.comes_from.get(entry.activity), runs.gone_to.get(entry.activity)
    off = entry.mould_off and entry.mould_off + (f" already off (to {taker.place})" if taker else " off")
    on = entry.mould_on and f"{entry.mould_on} on" + (f" (from {before.place})" if before else "")
    return ", ".join(filter(None, (off, on)))


def mould_handover(timetable: Timetable, entry: Entry) -> str:
    """Where another line or a repair is the next to need the mould that this job leaves."""
    after = timetable.mould_runs.goes_to.get(entry.activity)
    return f"then {after.mould} to {after.place} by {_briefly(timetable, after.start)}" if after else ""


def _briefly(timetable: Timetable, minute: int) -> str:
    return f"{timetable.clock(minute):%a %d %b %H:%M}"
