"""A trade-off study as a table, a page, and a folder of plans."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cpsched.files.atomic import Location, write_files
from cpsched.files.plans.writer import plan_files
from cpsched.files.safe_text import csv_bytes
from cpsched.model.wording import aligned, yes_or_no
from cpsched.report.page import Block, Chart, Link, ReportTable, heading, note_list, render_page, shown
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
    "status": "Status",
    "dominated": "Dominated",
}


def tradeoff_rows(study: Tradeoff) -> list[dict[str, Any]]:
    """`setup_weight` is None where the products have different ones."""
    return [dict(zip(_LABELS, _values(point), strict=True)) for point in study.points]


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
        plan.status,
        point.dominated,
    )


def tradeoff_lines(study: Tradeoff) -> list[str]:
    cells = [
        list(_LABELS),
        *([shown(value) or "-" for value in row.values()] for row in tradeoff_rows(study)),
    ]
    return aligned(cells, "<".ljust(len(_LABELS), ">"))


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
        list(_LABELS), [[yes_or_no(v) if isinstance(v, bool) else v for v in row.values()] for row in rows]
    )
    files = dict(zip(TRADEOFF_FILES, (table, _page(tradeoff, rows)), strict=True))
    for point in tradeoff.points:
        files |= plan_files(point.case, point.plan, point.name)
    return write_files(folder, files, (*tradeoff.points[0].case.sources, *protect))


def _page(study: Tradeoff, rows: list[dict[str, Any]]) -> bytes:
    base = study.points[0]
    keys = [key for key in _LABELS if key != "cost" or base.plan.costs]
    cells = [
        [Link(row["point"], f"{row['point']}/report.html"), *(row[key] for key in keys[1:])] for row in rows
    ]
    blocks: list[Block] = [
        f"Each point is a plan on the lines {', '.join(base.plan.lines)}. Lower and further left is better. "
        "A hollow point is dominated: another plan is as good in every measure, and better in one.",
        note_list(study.notices),
        ReportTable([_LABELS[key] for key in keys], cells),
    ]
    charts = {"total_completion": "End times", "total_tardiness": "Tardiness", "cost": "Cost"}
    for key, title in charts.items():
        if any(row[key] for row in rows):
            blocks += [heading(f"{title} against setup time"), _chart(rows, key)]
    if not base.plan.costs:
        blocks.append("The case has no cost settings, such as labour_cost_per_hour, so no costs are shown.")
    return render_page(": ".join(filter(None, ("Trade-off", base.case.name))), blocks)


def _chart(rows: list[dict[str, Any]], key: str) -> Chart:
    import altair as alt

    values = [row | {"label": label} for row, label in zip(rows, _labels(rows, key), strict=True)]
    values.sort(key=lambda value: not value["dominated"])  # Filled points are drawn on top.
    scale = alt.Scale(zero=False, padding=60)
    no_negatives = alt.Axis(tickCount=5, labelExpr="datum.value < 0 ? '' : datum.label")
    plot = alt.Chart(alt.InlineData(values=values)).encode(
        alt.X("total_setup:Q", title=_LABELS["total_setup"], scale=scale, axis=alt.Axis(tickCount=8)),
        alt.Y(f"{key}:Q", title=_LABELS[key], scale=scale, axis=no_negatives),
        tooltip=[
            alt.Tooltip("point:N", title="Plan"),
            alt.Tooltip("total_setup:Q", title=_LABELS["total_setup"], format=","),
            alt.Tooltip(f"{key}:Q", title=_LABELS[key], format=","),
        ],
    )
    points = plot.mark_point(size=110, stroke="#1f5c99", opacity=1).encode(
        fill=alt.condition("datum.dominated", alt.value("white"), alt.value("#1f5c99"))
    )
    labels = plot.mark_text(align="left", dx=6, dy=-12).encode(text="label:N")
    chart: Chart = (points + labels).properties(width="container", height=280)
    return chart


def _labels(rows: list[dict[str, Any]], key: str) -> list[str]:
    """Points too close for a label each share that of the first."""
    width, height = (max(r[name] for r in rows) - min(r[name] for r in rows) for name in ("total_setup", key))
    labels: list[list[str]] = [[] for _ in rows]
    for place, row in enumerate(rows):
        near = (
            number
            for number, other in enumerate(rows)
            if labels[number]
            and abs(other["total_setup"] - row["total_setup"]) <= width / 14
            and abs(other[key] - row[key]) <= height / 10
        )
        labels[next(near, place)].append(row["point"])
    return [", ".join(names) for names in labels]
