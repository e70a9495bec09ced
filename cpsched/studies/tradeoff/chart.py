"""One measure of each plan against its setup time."""

from collections.abc import Mapping, Sequence
from typing import Any

from cpsched.report.page import Chart

_BLUE = "#1f5c99"
_LEAST_HEIGHT, _MARGIN, _LABEL_HEIGHT = 280, 20, 16  # pixels


def scatter(rows: Sequence[Mapping[str, Any]], key: str, titles: Mapping[str, str]) -> Chart:
    """The names stand in a column beside the plot, so that none overprints another at any width."""
    import altair as alt

    height = max(_LEAST_HEIGHT, _LABEL_HEIGHT * len(rows) + 2 * _MARGIN)
    rows = sorted(rows, key=lambda row: (row[key], -row["total_setup"]))
    low, high = rows[0][key], rows[-1][key]
    pixel = (high - low or 10) / (height - 2 * _MARGIN)
    bottom = (low + high - height * pixel) / 2
    places = apart([(row[key] - bottom) / pixel for row in rows], _LABEL_HEIGHT, height)
    values = [{**row, "label": bottom + place * pixel} for row, place in zip(rows, places, strict=True)]
    values.sort(key=lambda value: not value["dominated"])  # Filled points are drawn on top.

    def axis(ticks: int) -> alt.Axis:
        return alt.Axis(tickCount=ticks, labelExpr="datum.value < 0 ? '' : datum.label")

    data = alt.Chart(alt.InlineData(values=values))
    across = alt.Scale(zero=False, padding=_MARGIN * 2)
    up = alt.Scale(domain=[bottom, bottom + height * pixel], zero=False, nice=False)
    plot = data.encode(
        alt.X("total_setup:Q", title=titles["total_setup"], scale=across, axis=axis(8)),
        alt.Y(f"{key}:Q", title=titles[key], scale=up, axis=axis(5)),
    )
    leaders = plot.mark_rule(stroke=_BLUE, opacity=0.45, strokeDash=[2, 3]).encode(
        x2=alt.value("width"), y2="label:Q"
    )
    points = plot.mark_point(size=110, stroke=_BLUE, opacity=1).encode(
        fill=alt.condition("datum.dominated", alt.value("white"), alt.value(_BLUE)),
        tooltip=[
            alt.Tooltip("point:N", title=titles["point"]),
            alt.Tooltip("total_setup:Q", title=titles["total_setup"], format=","),
            alt.Tooltip(f"{key}:Q", title=titles[key], format=","),
        ],
    )
    names = data.mark_text(align="left", dx=5).encode(x=alt.value("width"), y="label:Q", text="point:N")
    chart: Chart = (leaders + points + names).properties(width="container", height=height)
    return chart


def apart(places: Sequence[float], gap: float, end: float) -> list[float]:
    """These rising places, moved until they are a `gap` apart and half of one from 0 and the `end`."""
    moved: list[float] = []
    for place in places:
        moved.append(max(place, moved[-1] + gap if moved else gap / 2))
    return [min(place, end - gap * (len(moved) - index - 0.5)) for index, place in enumerate(moved)]
