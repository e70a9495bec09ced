"""The scenarios side by side. Each has its name above its row, so that a phone has room for both."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from cpsched.model.case import MINUTES_PER_DAY
from cpsched.model.wording import counted, stamp
from cpsched.report.page import Html, printable
from cpsched.report.palette import ALERT
from cpsched.studies.whatif.results import ScenarioResult
from cpsched.studies.whatif.table import row

_BLUE, _PAPER_WIDTH = "#1f5c99", 800
_MOST_DAYS = 28
"""One far-off date would squeeze all other marks together."""


def slack_chart(results: Sequence[ScenarioResult]) -> Html:
    """A mark for each order with a date. Without any, the totals."""
    marks = [
        {
            "Scenario": result.name,
            "Order": each.order,
            "Ends": stamp(each.end),
            "Slack (days)": round(each.slack / MINUTES_PER_DAY, 2),
            "days": min(_MOST_DAYS, each.slack / MINUTES_PER_DAY),
            "late": each.slack < 0,
        }
        for result in results
        for each in result.ends
        if each.end and each.slack is not None
    ]
    if not marks:
        return totals_chart(results)
    y = alt.Y("Scenario:N", axis=None).scale(domain=[result.name for result in results])
    capped = f", up to {_MOST_DAYS}" * any(mark["days"] == _MOST_DAYS for mark in marks)
    x = alt.X("days:Q", title=f"Each order's slack in days{capped}; below 0 is late")
    points = (
        alt.Chart(alt.InlineData(values=marks))
        .mark_tick(thickness=2, size=14, yOffset=8, opacity=0.8)
        .encode(
            x=x.axis(orient="top", grid=False),
            y=y,
            color=alt.condition("datum.late", alt.value(ALERT), alt.value(_BLUE)),
            tooltip=["Scenario:N", "Order:N", "Ends:N", "Slack (days):Q"],
        )
    )
    labels = [{"Scenario": result.name, "name": result.name, "state": _state(result)} for result in results]
    rows = alt.Chart(alt.InlineData(values=labels)).encode(y=y)
    due = rows.mark_tick(thickness=1, size=24, yOffset=8, color="#1b1f24").encode(x=alt.XDatum(0))
    names = rows.mark_text(align="left", dy=-11, fontSize=12, limit=alt.ExprRef("width - 125")).encode(
        x=alt.value(0), text="name:N"
    )
    states = rows.mark_text(align="right", dy=-11, fontWeight="bold", color=ALERT).encode(
        x=alt.value("width"), text="state:N"
    )
    return _fitted(alt.layer(points, due, names, states), 44 * len(results))


def totals_chart(results: Sequence[ScenarioResult]) -> Html:
    """The objective is left out: bars would invite a comparison that may not hold."""
    measures = {"lines": "Lines in use", "total_tardiness": "Tardiness (min)", "total_setup": "Setups (min)"}
    charts = []
    for key, title in measures.items() if results else ():
        values: list[dict[str, Any]] = [{"scenario": each.name, "value": row(each)[key]} for each in results]
        base = alt.Chart(alt.InlineData(values=values)).encode(y=alt.Y("scenario:N", sort=None, axis=None))
        most = 1.25 * max(1, *(value["value"] for value in values))
        sized = base.encode(x=alt.X("value:Q", axis=None).scale(domain=[0, most]))
        layers = (
            sized.mark_bar(height=10, yOffset=7, color=_BLUE),
            sized.mark_text(align="left", dx=4, dy=7).encode(alt.Text("value:Q", format=",")),
            base.mark_text(align="left", dy=-7, limit=alt.ExprRef("width")).encode(
                x=alt.value(0), text="scenario:N"
            ),
        )
        charts.append(_fitted(alt.layer(*layers, title=alt.Title(title, anchor="start")), 32 * len(results)))
    return Html("".join(charts))


def _state(result: ScenarioResult) -> str:
    late, unplanned = (result.plan.late_orders, result.plan.unplanned_orders) if result.plan else ((), ())
    if late and unplanned:
        return f"{len(late)} late, {len(unplanned)} unplanned"
    return f"{counted(len(late or unplanned), 'order')} {'late' if late else 'unplanned'}" * bool(
        late or unplanned
    )


def _fitted(chart: alt.LayerChart | alt.FacetChart, height: int) -> Html:
    """As wide as the screen, or as the paper."""
    spec = chart.properties(width=_PAPER_WIDTH, height=height).to_dict(validate=False)
    spec["config"] = {"view": {"stroke": None}}
    return printable(spec | {"width": "container"}, [spec])
