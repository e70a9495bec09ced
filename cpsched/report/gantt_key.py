"""The key to a Gantt chart's marks."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from cpsched.report import palette
from cpsched.report.palette import ALERT, INK

SETUP, MOUNTING = "Setup (S)", "Mounting (S)"
STOP, WINDOW = "Maintenance (M)", "Maintenance window"
REPAIR = "Away for repair (R)"
DUE, LATE, MISSED = "Due date", "Late job", "Missed due date"
OFF_SHIFT = "No setup crew on shift"
CLOSED, ALL_CLOSED, PAUSE = "Closed", "All lines closed", "Work pauses"

STOP_PAINT = "#e4e7ec"
WINDOW_PAINT = "#59616d"
OFF_SHIFT_PAINT = "#fbf1e4"

_DASHED_BOX = "M-1,-.4V-1H-.4M.4,-1H1V-.4M1,.4V1H.4M-.4,1H-1V.4"
_LOOKS = {
    **dict.fromkeys((SETUP, MOUNTING), ("M-.3,-1H.3V1H-.3Z", palette.SETUP, palette.SETUP)),
    **dict.fromkeys((STOP, REPAIR), ("square", STOP_PAINT, INK)),
    WINDOW: (_DASHED_BOX, "transparent", WINDOW_PAINT),
    DUE: ("triangle-down", "white", INK),
    LATE: ("square", "white", ALERT),
    MISSED: ("triangle-down", ALERT, INK),
    OFF_SHIFT: ("square", OFF_SHIFT_PAINT, OFF_SHIFT_PAINT),
    **dict.fromkeys((CLOSED, ALL_CLOSED), ("square", palette.CLOSED, palette.CLOSED)),
    PAUSE: ("M-1,-1V1M1,-1V1M-1,0H1", "transparent", INK),
}
"""Shape, fill and outline."""


def columns_of(names: Sequence[str]) -> alt.ExprRef:
    """As many as the chart's width holds, so that a narrow screen cuts no legend off."""
    pixels = 32 + min(round(5.2 * max(map(len, names), default=0)), 160)
    return alt.ExprRef(f"max(1, floor(width / {pixels}))")


def key_layer(names: Sequence[str]) -> Any:
    """A layer that draws nothing but its legend."""
    shapes, fills, strokes = zip(*(_LOOKS[name] for name in names), strict=True)
    legend = alt.Legend(
        orient="top",
        offset=8,
        title=None,
        symbolOpacity=1,
        symbolSize=170,
        symbolStrokeWidth=1.2,
        columns=columns_of(names),
    )
    return (
        alt.Chart(alt.InlineData(values=[]))
        .mark_point(aria=False)
        .encode(
            shape=alt.Shape("key:N", scale=alt.Scale(domain=list(names), range=list(shapes)), legend=legend),
            fill=alt.Fill("key:N", scale=alt.Scale(domain=list(names), range=list(fills)), legend=legend),
            stroke=alt.Stroke(
                "key:N", scale=alt.Scale(domain=list(names), range=list(strokes)), legend=legend
            ),
        )
    )
