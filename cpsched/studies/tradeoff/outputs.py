"""A trade-off study as a table, a page, and a folder of plans."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cpsched.files.atomic import Location, write_files
from cpsched.files.plans.writer import plan_files
from cpsched.files.safe_text import csv_bytes
from cpsched.model.calendars import has_calendar
from cpsched.model.wording import aligned, yes_or_no
from cpsched.report.page import Block, Link, ReportTable, heading, note_list, render_page, shown
from cpsched.studies.tradeoff.chart import scatter
from cpsched.studies.tradeoff.study import Tradeoff, TradeoffPoint

TRADEOFF_FILES = ("tradeoff.csv", "tradeoff.html")
_LABELS = {
    "point": "Plan",
    "setup_weight": "Setup weight",
    "max_tardiness": "Lateness allowed (min)",
    "total_setup": "Setup minutes",
    "total_completion": "Sum of end times (min)",
    "total_tardiness": "Tardiness (min)",
    "orders_past_due": "Orders past due",
    "cost": "Cost",
    "makespan": "Makespan (min)",
    "status": "Status",
    "dominated": "Dominated",
}


def tradeoff_rows(study: Tradeoff) -> list[dict[str, Any]]:
    """`setup_weight` is None where the products have different ones."""
    rows = (dict(zip(_LABELS, _values(point), strict=True)) for point in study.points)
    columns = _columns(study)
    return [{key: row[key] for key in columns} for row in rows]


def _columns(study: Tradeoff) -> list[str]:
    has_makespan = any(point.plan.makespan is not None for point in study.points)
    return [key for key in _LABELS if key != "makespan" or has_makespan]


def _values(point: TradeoffPoint) -> tuple[object, ...]:
    case, plan = point.case, point.plan
    weights = {product.setup_weight for product in plan.products}
    jobs = (
        (a, case.due_minute(case.order_named[a.order or ""])) for a in plan.activities if a.kind == "order"
    )
    return (
        point.name,
        weights.pop() if len(weights) == 1 else None,
        case.settings.max_tardiness,
        plan.total_setup,
        point.total_completion,
        plan.total_tardiness,
        len({job.order for job, due in jobs if due is not None and job.end > due}),
        plan.costs.get("total"),
        plan.makespan,
        plan.status,
        point.dominated,
    )


def tradeoff_lines(study: Tradeoff) -> list[str]:
    cells = [
        _columns(study),
        *([shown(value) or "-" for value in row.values()] for row in tradeoff_rows(study)),
    ]
    return aligned(cells, "<".ljust(len(cells[0]), ">"))


def write_tradeoff(tradeoff: Tradeoff, folder: Location, *, protect: Iterable[Location] = ()) -> list[Path]:
    """Write tradeoff.csv, tradeoff.html and a folder with each point's plan, and return the files' paths.

    Args:
        tradeoff: The result of `tradeoff`.
        folder: Where to write. An edited file there is backed up, with a logged warning.
        protect: Files that no result may replace, besides those of the case.

    Raises:
        InputError: If a result would replace one of those files.
        OutputError: If a file cannot be written. The message says where the results went instead.
    """
    rows = tradeoff_rows(tradeoff)
    table = csv_bytes(
        _columns(tradeoff),
        [[yes_or_no(v) if isinstance(v, bool) else v for v in row.values()] for row in rows],
    )
    files = dict(zip(TRADEOFF_FILES, (table, _page(tradeoff, rows)), strict=True))
    for point in tradeoff.points:
        files |= plan_files(point.case, point.plan, point.name)
    return write_files(folder, files, (*tradeoff.points[0].case.sources, *protect))


def _page(study: Tradeoff, rows: list[dict[str, Any]]) -> bytes:
    base = study.points[0]
    labels = _LABELS | (
        {"total_completion": "Sum of end times (open min)"} if has_calendar(base.case) else {}
    )
    keys = [key for key in _columns(study) if key != "cost" or base.plan.costs]
    cells = [
        [Link(row["point"], f"{row['point']}/report.html"), *(row[key] for key in keys[1:])] for row in rows
    ]
    blocks: list[Block] = [
        f"Each point is a plan on the lines {', '.join(base.plan.lines)}. Lower and further left is better. "
        "A hollow point is dominated: another plan is as good in every measure, and better in one.",
        note_list(study.notices),
        ReportTable([labels[key] for key in keys], cells),
    ]
    if has_calendar(base.case):
        blocks.append(
            "End times count only the minutes in which the plant is open; tardiness counts them all."
        )
    charts = {"total_completion": "End times", "total_tardiness": "Tardiness", "cost": "Cost"}
    for key, title in charts.items():
        if any(row[key] for row in rows):
            blocks += [heading(f"{title} against setup time"), scatter(rows, key, labels)]
    if not base.plan.costs:
        blocks.append("The case has no cost settings, such as labour_cost_per_hour, so no costs are shown.")
    return render_page(": ".join(filter(None, ("Trade-off", base.case.name))), blocks)
