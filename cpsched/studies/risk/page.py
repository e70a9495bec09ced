"""risk.html."""

from collections.abc import Iterator, Sequence

import altair as alt
from altair.utils.schemapi import debug_mode

from cpsched.model.case import Case
from cpsched.report.page import (
    Block,
    Figure,
    Html,
    ReportTable,
    folded,
    heading,
    headline,
    note_list,
    printable,
    render_page,
    shown,
)
from cpsched.report.palette import ALERT
from cpsched.studies.risk.study import OrderRisk, Risk
from cpsched.studies.risk.wording import assumptions, clock_or_never, interval, percent

_SAFE = 0.9
"""An order with less of a chance stands out."""
_MOST_BARS, _OPEN_ROWS = 25, 60
_BLUE = "#1f5c99"
_HOW_IT_RUNS = (
    "Each line keeps its sequence, and nobody re-plans. An order is on time when all its jobs are. The "
    "interval is what sampling leaves: it says nothing of whether the variation is your plant's."
)


def risk_page(case: Case, result: Risk) -> bytes:
    with debug_mode(False):
        return render_page(f"Risk of the plan for {case.name or 'the case'}", _blocks(case, result))


def _blocks(case: Case, result: Risk) -> Iterator[Block]:
    dated = [row for row in result.orders if row.due is not None]
    unsafe, all_on_time = sum(row.on_time.value < _SAFE for row in dated), result.all_on_time.value
    yield headline(
        [
            Figure("All orders on time", f"{percent(all_on_time):.1f}%", all_on_time < _SAFE),
            Figure(f"Orders below {_SAFE:.0%}", f"{unsafe:,} of {len(result.orders):,}", unsafe > 0),
        ]
    )
    yield _chart(case, dated) if dated else "No order has a due date, so none can be late."
    yield note_list(result.notices)
    yield assumptions(result)
    yield _HOW_IT_RUNS
    if result.orders:
        yield heading("Orders, most at risk first")
        table = _table(case, result.orders)
        yield table if len(table.rows) <= _OPEN_ROWS else folded(f"Show all {len(table.rows):,}", table)


def _chart(case: Case, rows: Sequence[OrderRisk]) -> Html:
    records = [
        {
            "Order": row.order,
            "chance": percent(row.on_time.value),
            "On time": f"{percent(row.on_time.value):.1f}%",
            "Due": shown(clock_or_never(case, row.due)),
            "Planned end": shown(clock_or_never(case, row.planned_end)),
            "9 in 10 end by": shown(clock_or_never(case, row.end_90)) or "never",
            "unsafe": row.on_time.value < _SAFE,
        }
        for row in rows[:_MOST_BARS]
    ]
    some = f", the {len(records)} most at risk" if len(records) < len(rows) else ""
    axis = alt.Axis(orient="top", values=[0, 25, 50, 75, 100], labelExpr="datum.value + '%'")
    base = alt.Chart(alt.InlineData(values=records)).encode(
        y=alt.Y("Order:N", sort=None, title=None, axis=alt.Axis(labelLimit=130, ticks=False, labelPadding=6)),
        tooltip=[f"{name}:N" for name in ("Order", "On time", "Due", "Planned end", "9 in 10 end by")],
    )
    bars = base.mark_bar(height=14).encode(
        x=alt.X(
            "chance:Q", title=f"Chance of being on time{some}", scale=alt.Scale(domain=[0, 100]), axis=axis
        ),
        color=alt.condition("datum.unsafe", alt.value(ALERT), alt.value(_BLUE)),
    )
    figures = base.mark_text(align="right", dx=44).encode(
        x=alt.value("width"),
        text="On time:N",
        color=alt.condition("datum.unsafe", alt.value(ALERT), alt.value("#1b1f24")),
    )
    spec = (bars + figures).properties(width=800, height=20 * len(records)).to_dict(validate=False)
    return printable(spec | {"width": "container"}, [spec])


def _table(case: Case, rows: Sequence[OrderRisk]) -> ReportTable:
    header = ["Order", "On time (%)", "95% interval", "Due", "Planned end", "Half end by", "9 in 10 end by"]
    cells = [
        [
            *(row.order, percent(row.on_time.value), interval(row.on_time), clock_or_never(case, row.due)),
            *(clock_or_never(case, end) or "never" for end in (row.planned_end, row.median_end, row.end_90)),
        ]
        for row in rows
    ]
    return ReportTable(header, cells, {index for index, row in enumerate(rows) if row.on_time.value < _SAFE})
