"""The Gantt chart. Shape and text carry all that paint does, for colour-blind readers and for paper."""

from math import ceil
from typing import Any, Literal

import altair as alt
from altair.utils.schemapi import debug_mode

from cpsched.model.case import Case
from cpsched.model.plan import Plan
from cpsched.report.gantt_data import GanttData
from cpsched.report.page import Html, printable
from cpsched.report.palette import ALERT, INK, SETUP
from cpsched.report.timetable import Timetable

_PAPER_WIDTH = 1000
_LINES_PER_SHEET = 12
_ROW = 36

_STOP = "#e4e7ec"
_WINDOW = "#59616d"
_OFF_SHIFT = "#eceef3"
_DASHED_BOX = "M-1,-.4V-1H-.4M.4,-1H1V-.4M1,.4V1H.4M-.4,1H-1V.4"
_KEY = {
    "Setup (S)": ("M-.3,-1H.3V1H-.3Z", SETUP, SETUP),
    "Maintenance (M)": ("square", _STOP, INK),
    "Maintenance window": (_DASHED_BOX, "transparent", _WINDOW),
    "Due date": ("triangle-down", "white", INK),
    "Late job": ("square", "white", ALERT),
    "Missed due date": ("triangle-down", ALERT, INK),
    "No setup crew on shift": ("square", _OFF_SHIFT, _OFF_SHIFT),
}
"""Shape, fill and outline."""
_TICKS = "utchours(datum.value) || utcminutes(datum.value) ? '%H:%M' : '%a'"
_TICK_LABEL = f"[utcFormat(datum.value, {_TICKS}), utcFormat(datum.value, '%d %b')]"
_LEFT = "max(0, scale('x', datum.start))"
_ROOM = f"min(width, scale('x', datum.end)) - {_LEFT} - 4"
_LETTER = 5.9
"""Pixels to a letter of a label."""


def gantt(case: Case, plan: Plan, *, width: int = _PAPER_WIDTH) -> alt.LayerChart:
    """Draw a plan as an Altair chart, in the plant's time. Ctrl and the mouse wheel zoom; dragging pans.

    Args:
        case: The case that the plan was made for.
        plan: The plan.
        width: Of the time axis, in pixels.

    Raises:
        InputError: If the plan has a line that the case lacks.
    """
    timetable = Timetable(case, plan)
    data = GanttData(timetable)
    with debug_mode(False):
        chart = _Drawing(data).interactive(width)
        chart.datasets = data.datasets(data.lines, tips=True)
    return chart


def gantt_block(timetable: Timetable) -> Html:
    """The chart for the screen, and for paper in sheets that share one time scale.

    Altair sees no data and checks nothing here: that would take longer than all other writing.
    """
    data = GanttData(timetable)
    with debug_mode(False):
        drawing = _Drawing(data)
        screen = drawing.interactive("container").to_dict(validate=False)
        paper = drawing.still().to_dict(validate=False)
    size = ceil(len(data.lines) / ceil(len(data.lines) / _LINES_PER_SHEET))
    sheets = [data.lines[first : first + size] for first in range(0, len(data.lines), size)]
    return printable(
        screen | {"datasets": data.datasets(data.lines, tips=True)},
        [
            paper | {"datasets": data.datasets(lines, tips=False), "height": _ROW * len(lines)}
            for lines in sheets
        ],
    )


class _Drawing:
    """The layers, each over a dataset that it knows only by name."""

    def __init__(self, data: GanttData) -> None:
        self._data = data
        self._still = self._layers()

    def still(self) -> alt.LayerChart:
        return self._chart(self._still, _PAPER_WIDTH)

    def interactive(self, width: int | Literal["container"]) -> alt.LayerChart:
        # A plain wheel must go on scrolling the page, or a tall chart would trap the reader.
        wheel = "wheel![event.ctrlKey || event.metaKey]"
        zoom = alt.selection_interval(name="zoom", bind="scales", encodings=["x"], zoom=wheel)
        hover = alt.selection_point(
            name="hover", fields=["order"], on="pointerover", clear="pointerout", empty=False
        )
        layers = dict(self._still)
        for name in ("windows", "jobs", "setups", "stops", "dues"):
            layers[name] = layers[name].encode(tooltip=alt.Tooltip("tip:N"))
        layers["jobs"] = layers["jobs"].add_params(zoom, hover)
        outline = self._bar(filled=False, stroke=INK, strokeWidth=3)
        layers["pointed"] = self._over("jobs").transform_filter(hover).mark_bar(**outline).encode(x2=_end())
        due = alt.Chart(alt.NamedData("dues")).transform_filter(hover).encode(x=_start())
        layers["its due"] = due.mark_rule(color=ALERT, strokeWidth=2, strokeDash=[5, 3], clip=True)
        return self._chart(layers, width)

    def _chart(self, layers: dict[str, Any], width: int | Literal["container"]) -> alt.LayerChart:
        own_legends = dict.fromkeys(("fill", "shape", "stroke"), "independent")
        return alt.LayerChart(
            layer=list(layers.values()),
            width=width,
            height=_ROW * max(len(self._data.lines), 1),
            resolve={"axis": {"x": "independent"}, "scale": own_legends},
        )

    def _over(self, dataset: str) -> alt.Chart:
        line = alt.Y("line:N", title=None, sort=None)
        return alt.Chart(alt.NamedData(dataset)).encode(x=_start(), y=line)

    def _bar(self, **style: Any) -> dict[str, Any]:
        return {"size": _ROW - 11, "clip": True, **style}

    def _layers(self) -> dict[str, Any]:
        """From back to front."""
        tall = _ROW - 4
        spans = {name: self._over(name).encode(x2=_end()) for name in ("windows", "jobs", "setups", "stops")}
        late = spans["jobs"].transform_filter("datum.late")
        return {
            **self._frame(),
            "off": alt.Chart(alt.NamedData("off"))
            .mark_rect(color=_OFF_SHIFT, blend="multiply", clip=True)
            .encode(x=_start(), x2=_end()),
            "windows": spans["windows"].mark_bar(
                **self._bar(size=tall, fill="transparent", stroke=_WINDOW, strokeDash=[3, 2], strokeWidth=1)
            ),
            "jobs": spans["jobs"]
            .mark_bar(**self._bar(stroke=alt.ExprRef("datum.ink"), strokeWidth=0.7))
            .encode(fill=self._paint()),
            "stops": spans["stops"].mark_bar(**self._bar(size=tall, fill=_STOP, stroke=INK, strokeWidth=1.2)),
            "setups": spans["setups"].mark_bar(
                **self._bar(size=tall, fill=SETUP, stroke=SETUP, strokeWidth=0.6)
            ),
            "late": late.mark_bar(**self._bar(size=_ROW - 8, filled=False, stroke=ALERT, strokeWidth=2.5)),
            **self._labels(),
            **self._marks(),
            "key": self._key(),
        }

    def _frame(self) -> dict[str, alt.Chart]:
        """The scales and axes: time above and below, so that a tall chart shows it at both ends."""
        start, end = self._data.span
        scale = alt.Scale(type="utc", domain=alt.ExprRef(f"[{start}, {end}]"), nice=False, padding=0)
        style: dict[str, Any] = {"labelExpr": _TICK_LABEL, "labelFontSize": 11, "labelFlush": False}
        style |= {"tickCount": alt.ExprRef("ceil(width / 90)"), "title": None, "labelOverlap": True}
        names = alt.Axis(
            labelFontSize=12, labelFontWeight="bold", ticks=False, labelPadding=6, labelLimit=160
        )
        base = alt.Chart(alt.NamedData("lines")).mark_rule(color="#e2e5ea", clip=True)
        base = base.encode(x2=_end(), y=alt.Y("line:N", title=None, sort=None, axis=names))
        above = alt.Axis(orient="top", labelPadding=15, gridColor="#cfd4db", **style)
        below = alt.Axis(orient="bottom", grid=False, **style)
        return {
            "top": base.encode(x=alt.X("start:T", scale=scale, axis=above)),
            "bottom": base.encode(x=alt.X("start:T", axis=below)),
        }

    def _paint(self) -> alt.Fill:
        names, paints = self._data.legend
        legend = alt.Legend(
            orient="bottom", title=None, symbolStrokeColor=INK, symbolStrokeWidth=0.7, columns=11
        )
        return alt.Fill("colour:N", scale=alt.Scale(domain=names, range=paints), legend=legend)

    def _key(self) -> Any:
        """A layer that draws nothing but its legend."""
        unused = () if self._data.has_late else ("Late job", "Missed due date")
        unused_shifts = () if self._data.has_shifts else ("No setup crew on shift",)
        names = [name for name in _KEY if name not in (*unused, *unused_shifts)]
        shapes, fills, strokes = zip(*(_KEY[name] for name in names), strict=True)
        legend = alt.Legend(
            orient="top", offset=8, title=None, symbolOpacity=1, symbolSize=170, symbolStrokeWidth=1.2
        )
        return (
            alt.Chart(alt.InlineData(values=[]))
            .mark_point(aria=False)
            .encode(
                shape=alt.Shape("key:N", scale=alt.Scale(domain=names, range=list(shapes)), legend=legend),
                fill=alt.Fill("key:N", scale=alt.Scale(domain=names, range=list(fills)), legend=legend),
                stroke=alt.Stroke("key:N", scale=alt.Scale(domain=names, range=list(strokes)), legend=legend),
            )
        )

    def _labels(self) -> dict[str, alt.Chart]:
        """The longest text that fits the visible part of each bar, worked out anew at each zoom."""

        def fitting(*fields: str) -> str:
            return "".join(f"length(datum.{f}) * {_LETTER} <= {_ROOM} ? datum.{f} : " for f in fields)

        def label(text: str, **style: Any) -> Any:
            shift = alt.ExprRef(f"{_LEFT} - scale('x', datum.start) + 3")
            ink = alt.ExprRef("datum.ink")
            return self._over("jobs").mark_text(
                text=alt.ExprRef(text), dx=shift, color=ink, align="left", fontSize=10, aria=False, **style
            )

        letters = f"floor(({_ROOM}) / {_LETTER})"
        ending = f"{letters} > 7 ? '\N{HORIZONTAL ELLIPSIS}' + slice(datum.label, 2 - {letters}) : ''"
        return {
            "colour": label(fitting("title", "name", "code") + "''", dy=-5, fontWeight="bold"),
            "order": label(fitting("label") + ending, dy=6),
        }

    def _marks(self) -> dict[str, alt.Chart]:
        length = "(scale('x', datum.end) - scale('x', datum.start))"

        def lettered(dataset: str, letter: str, ink: str) -> Any:
            text, shift = alt.ExprRef(f"{length} > 8 ? '{letter}' : ''"), alt.ExprRef(f"{length} / 2")
            style: dict[str, Any] = {"fontSize": 10, "fontWeight": "bold", "clip": True, "aria": False}
            return self._over(dataset).mark_text(text=text, dx=shift, color=ink, **style)

        dues = self._over("dues").mark_point(
            shape="triangle-down",
            size=70,
            yOffset=5 - _ROW / 2,
            fill=alt.ExprRef(f"datum.late ? '{ALERT}' : 'white'"),
            stroke=INK,
            strokeWidth=1,
            opacity=1,
            clip=True,
        )
        return {"M": lettered("stops", "M", INK), "S": lettered("setups", "S", "white"), "dues": dues}


def _end() -> alt.X2:
    """Given a bare field name, Altair would hash its whole schema to find this class."""
    return alt.X2("end")


def _start() -> alt.X:
    return alt.X("start:T", axis=None, scale=alt.Scale(type="utc"))
