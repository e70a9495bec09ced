"""A plan's figures, and what differs between two steps, order by order."""

from collections.abc import Iterator
from typing import NamedTuple

from cpsched.board.questions import moment
from cpsched.board.step import Step
from cpsched.model.case import MINUTES_PER_DAY
from cpsched.model.deadlines import overrun
from cpsched.model.wording import listing
from cpsched.report.gantt_data import in_hours

_MOST_ORDERS = 100


class _Figure(NamedTuple):
    label: str
    amount: int
    is_time: bool = False
    text: str = ""


class _Order(NamedTuple):
    lines: tuple[str, ...]
    end: int
    late_by: int


def _figures(step: Step) -> Iterator[_Figure]:
    timetable, plan = step.timetable, step.planned
    entries = timetable.entries
    is_weighted = any(order.weight != 1 for order in timetable.case.orders)
    yield _Figure("Late orders", len({e.activity.order or e.activity.line for e in entries if e.late}))
    yield _Figure("Lateness, weighted" if is_weighted else "Lateness", plan.lateness, True)
    yield _Figure("Setups", sum(entry.setup > 0 for entry in entries))
    yield _Figure("Setup time", plan.total_setup, True)
    yield _Figure("Lines in use", len(plan.lines), text=f"{len(plan.lines)} of {len(step.case.lines)}")
    yield _Figure("Last job ends", timetable.finish, True, moment(step.case, timetable.finish))


def _brief(minutes: int) -> str:
    return in_hours(minutes).removeprefix("0 h ").removesuffix(" 0 min")


def _roughly(minutes: int) -> str:
    days, rest = divmod(minutes, MINUTES_PER_DAY)
    return _brief(minutes) if days < 2 else f"{days} d {rest // 60} h".removesuffix(" 0 h")


def figures(step: Step, before: Step | None) -> list[dict[str, object]]:
    """Less is better in each."""
    result: list[dict[str, object]] = []
    for new, old in zip(_figures(step), _figures(before or step), strict=True):
        spelt, change = _brief if new.is_time else "{:,}".format, new.amount - old.amount
        sign = "+" if change > 0 else "\N{MINUS SIGN}"
        result.append(
            {
                "label": new.label,
                "value": new.text or spelt(new.amount),
                "change": f"{sign}{spelt(abs(change))}" if change else "",
                "worse": change > 0,
                "alert": new.label.startswith("Late") and new.amount > 0,
            }
        )
    return result


def _orders(step: Step) -> dict[str, _Order]:
    orders: dict[str, _Order] = {}
    for entry in sorted(step.timetable.entries, key=lambda entry: entry.activity.end):
        if name := entry.activity.order:
            lines = {entry.activity.line, *(orders[name].lines if name in orders else ())}
            late_by = overrun(step.timetable.case, entry.activity) if entry.late else 0
            orders[name] = _Order(tuple(sorted(lines)), entry.activity.end, late_by or 0)
    return orders


def late_orders(step: Step) -> list[dict[str, str]]:
    """The latest first."""
    late = sorted((-row.late_by, name) for name, row in _orders(step).items() if row.late_by)
    return [{"order": name, "text": f"{_roughly(-minutes)} late"} for minutes, name in late]


def affected(step: Step, before: Step) -> dict[str, object]:
    """The orders that end at another time or run on other lines. Those that became late come first."""
    old, rows = _orders(before), []
    for name, new in _orders(step).items():
        if (was := old.get(name)) == new:
            continue
        delay = new.end - was.end if was else 0
        said = [f"now on {listing(new.lines)}"] * (was is None or was.lines != new.lines)
        said += [f"ends {_roughly(abs(delay))} {'later' if delay > 0 else 'earlier'}"] * bool(delay)
        was_late = bool(was and was.late_by)
        mark = ("late" if was_late else "now late") if new.late_by else "now on time" * was_late
        rank = not mark.startswith("now l"), not mark, bool(was and was.lines == new.lines), -abs(delay)
        rows.append((rank, {"order": name, "text": ", ".join(said), "mark": mark}))
    rows.sort(key=lambda row: row[0])
    return {"count": len(rows), "orders": [row for _, row in rows[:_MOST_ORDERS]]}
