"""What the page and the workbook both say first: figures, notes, rules and costs."""

import re
from calendar import day_name
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, time

from cpsched.model.calendars import holiday_span, hours_of
from cpsched.model.case import MINUTES_PER_DAY, Case, Holiday, Repair, Shift, WorkingHours
from cpsched.model.plan import ProductPlan, relative_gap
from cpsched.model.quantities import unit_name
from cpsched.model.wording import when
from cpsched.report.page import Figure, ReportTable, shown
from cpsched.report.timetable import Timetable
from cpsched.report.verdict import credits_of

_ROUTINE = re.compile(r": (taken to be|skipped as|read as) |, going by |only pass(es)? through to the plan$")
UNPLANNED_EXPLAINED = "These orders cannot be made. Every figure, status and bound is of the other orders."


def title(timetable: Timetable) -> str:
    return ": ".join(filter(None, ("Production plan", timetable.case.name)))


def figures(timetable: Timetable) -> list[Figure]:
    plan, entries = timetable.plan, timetable.entries
    late = {entry.activity.order or entry.activity.line for entry in entries if entry.late}
    result = [
        Figure("Starts", timetable.clock(0)),
        Figure("Last job ends", timetable.clock(timetable.finish)),
        Figure("Orders planned" if timetable.unplanned else "Orders", len(timetable.case.orders)),
        *[Figure("Not planned", len(timetable.unplanned), alert=True)] * bool(timetable.unplanned),
        Figure("Late orders", len(late), alert=bool(late)),
        Figure("Lines in use", f"{len(plan.lines)} of {len(timetable.case.lines)}"),
        Figure("Setups", sum(entry.setup > 0 for entry in entries)),
        Figure("Setup minutes", sum(entry.setup for entry in entries)),
    ]
    if timetable.has_moulds:
        result.append(Figure("Mould changes", sum(entry.mould_on is not None for entry in entries)))
    if plan.makespan is not None:
        result.append(Figure("Makespan (min)", plan.makespan))
    if plan.makespan != plan.makespan_bound:  # The objective's gap says little while this one is open.
        if plan.makespan_bound is not None:
            result.append(Figure("Status", f"makespan gap {_gap(plan.makespan or 0, plan.makespan_bound)}"))
    elif (gap := _gap(plan.objective, plan.bound)) != "unknown":
        result.append(Figure("Status", "optimal" if plan.status == "optimal" else f"gap {gap}"))
    holds = {"Frozen jobs": "frozen", "Moved jobs": "moved"}
    counts = {label: sum(entry.hold == hold for entry in entries) for label, hold in holds.items()}
    result += [Figure(label, count) for label, count in counts.items() if count]
    if "total" in plan.costs:
        result.append(Figure("Cost", round(plan.costs["total"])))
    return result


def notes(timetable: Timetable) -> list[str]:
    """For where the unplanned orders have no heading of their own: they come first."""
    left_out = [f"NOT PLANNED: {each}" for each in unplanned(timetable)]
    return [*left_out, *[UNPLANNED_EXPLAINED] * bool(left_out), *notices(timetable)]


def notices(timetable: Timetable) -> list[str]:
    result = [*timetable.case.notices, *timetable.plan.notices]
    if timetable.plan.statistics.interrupted:
        result.append("The run was interrupted: this is the best plan found until then.")
    return list(dict.fromkeys(result))


def reading_notes(timetable: Timetable) -> list[str]:
    """Those known to say only how the case was read. Any other may ask the planner to act."""
    return [note for note in dict.fromkeys(timetable.case.notices) if _ROUTINE.search(note)]


def unplanned(timetable: Timetable) -> list[str]:
    """Sentences, since a table would hide the reasons on a narrow screen."""
    case, result = timetable.case, []
    for order in timetable.unplanned:
        due = "" if (minute := case.due_minute(order)) is None else f", due {when(case, minute)}"
        what = f"{order.order} ({shown(order.quantity)} {unit_name(case)} of {order.reference}{due})"
        result.append(": ".join(filter(None, (what, timetable.plan.unplanned_reasons.get(order.order)))))
    return result


def quality(timetable: Timetable) -> ReportTable:
    """How good each product's plan is known to be."""
    header = ["Product", "Status", "Objective", "Lower bound", "Gap", "Setup weight", "Tardiness (min)"]
    rows: list[list[object]] = [
        [
            product.product or "all",
            product.status,
            product.objective,
            "none" if product.bound is None else product.bound,
            _gap(product.objective, product.bound),
            product.setup_weight,
            product.total_tardiness,
        ]
        for product in timetable.plan.products
    ]
    if timetable.plan.makespan is not None:
        header[2:2] = "Makespan (min)", "Makespan bound"
        for row, product in zip(rows, timetable.plan.products, strict=True):
            row[2:2] = product.makespan, "none" if product.makespan_bound is None else product.makespan_bound
    return ReportTable(header, rows)


QUALITY_EXPLAINED = (
    "The objective adds up end times and weighted setup minutes; lower is better. Optimal means proved best "
    "for these lines and any colour map. Otherwise the gap is the most that a better plan could save."
)


def _gap(objective: int, bound: int | None) -> str:
    if (gap := relative_gap(objective, bound)) is None:
        return "unknown"
    return "< 0.01%" if 0 < gap < 1e-4 else f"{gap:.2%}"


def rules(timetable: Timetable) -> list[str]:
    """The engines and the lines that the plan used, and each optional rule that is on."""
    settings = timetable.case.settings
    result = [sentence for product in timetable.plan.products for sentence in _about_product(product)]
    optional = (
        (settings.setup_crews, "Setup crews: at most {} setup(s) at once."),
        (settings.crew_minutes_per_day, "Setup work: at most {} minutes a day."),
        (settings.max_tardiness or None, "A job may end up to {} minutes past its due date."),
        (settings.due_buffer or None, "Jobs aim to end {} minutes before their due dates."),
        (settings.max_days_early, "No job starts more than {} day(s) before its order is due."),
        (settings.move_price, "Moving a job of the earlier plan adds {} to the objective."),
        (settings.split_at_stops or None, "Jobs may be cut at a pallet boundary around a stop."),
        (
            settings.split_parts if settings.split_parts > 1 else None,
            "An order may be split into {} equal parts.",
        ),
    )
    result += [sentence.format(shown(value)) for value, sentence in optional if value is not None]
    if timetable.plan.makespan is not None:
        result.append(
            "The goal is the makespan: after lateness comes the last job's end, and only then the objective, "
            "whose bound and gap are of the plans that end no later."
        )
    if timetable.case.shifts:
        result.append(f"Setups are done only in these shifts: {_shifts(timetable.case.shifts)}.")
    if timetable.has_calendar:
        result += _about_calendars(timetable)
    if timetable.has_moulds:
        result.append("No mould is on more lines at once than it has copies.")
    if repairs := list(_repairs(timetable)):
        result.append(f"Away for repair: {'; '.join(repairs)}.")
    return result


def working_hours(case: Case, line: str) -> str:
    return _shifts(hours_of(case, line)) or "round the clock"


def _about_calendars(timetable: Timetable) -> Iterator[str]:
    case, lines = timetable.case, defaultdict(list)
    for line in timetable.plan.lines:
        lines[working_hours(case, line)].append(line)
    for hours, names in lines.items():
        whose = f" of {', '.join(names)}" if len(lines) > 1 else ""
        yield f"Working hours{whose}: {hours}."
    spans = {row: holiday_span(case, row) for row in case.holidays if row.line in (None, *timetable.in_use)}
    if holidays := [row for row, (start, end) in spans.items() if end > 0 and start < timetable.finish]:
        yield f"Closed: {'; '.join(_period(case, row, row.line) for row in holidays)}."
    yield "Work pauses while its line is closed. Loads, and end times in the objective, count open time only."


def _repairs(timetable: Timetable) -> Iterator[str]:
    for row in timetable.case.repairs:
        start, end = holiday_span(timetable.case, row)
        if end > 0 and start < timetable.finish:
            yield _period(timetable.case, row, f"{row.copies} of {row.mould}" if row.copies else row.mould)


def _period(case: Case, row: Holiday | Repair, whose: str | None) -> str:
    start, end = holiday_span(case, row)
    ends = [shown(case.clock(start)), shown(case.clock(end))]
    if case.clock(start).time() == case.clock(end).time() == time():
        ends = [case.clock(minute).date().isoformat() for minute in (start, end - MINUTES_PER_DAY)]
    return " to ".join(dict.fromkeys(ends)) + (f" ({whose})" if whose else "")


def _about_product(product: ProductPlan) -> list[str]:
    of = f" for {product.product}" if product.product else ""
    result = [f"Engines{of}: {engines}."] if (engines := credits_of(product)) else []
    result.append(f"Lines in use{of}: {', '.join(product.lines) or 'none'}.")
    if product.opened_lines:
        proof = "no fewer would do" if product.lines_proved else "the fewest found"
        result.append(f"Opened to cut lateness{of}: {', '.join(product.opened_lines)} ({proof}).")
    if product.lateness:
        proved = product.lateness == product.lateness_bound
        scope = "on these lines" + (" under the colour map" if product.colour_map else "")
        proof = f"the least possible {scope}" if proved else "the least found, not proved"
        result.append(f"Lateness{of}: {product.lateness:,} weighted minutes, {proof}.")
    return result


def _shifts(shifts: Iterable[Shift | WorkingHours]) -> str:
    days = defaultdict(list)
    for shift in shifts:
        day = shift.day
        name = "every day" if day is None else day.isoformat() if isinstance(day, date) else day_name[day][:3]
        days[f"{shift.start:%H:%M}\N{EN DASH}{shift.end:%H:%M}"].append(name)
    return "; ".join(f"{hours} {', '.join(names)}" for hours, names in days.items())


def costs(timetable: Timetable) -> ReportTable:
    rows = [(kind.capitalize(), round(amount, 2)) for kind, amount in timetable.plan.costs.items()]
    return ReportTable(["Cost", "Amount"], rows)
