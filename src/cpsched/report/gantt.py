"""The Gantt chart. Shape and text carry all that paint does, for colour-blind readers and for paper."""

from typing import Any

import altair as alt
from altair.utils.schemapi import debug_mode

from cpsched.case import Case
from cpsched.plan import Plan
from cpsched.report.gantt_data import GanttData
from cpsched.report.palette import ALERT, INK, SETUP
from cpsched.report.timetable import Timetable

PAPER_WIDTH = 960
_LINES_PER_SHEET = 20
_FIRST_SHEET_LINES = 12
"""Above this, the chart no longer fits on paper under the headline figures."""

_STOP = "#e4e7ec"
_WINDOW = "#59616d"
_TICKS = "utchours(datum.value) || utcminutes(datum.value) ? '%H:%M' : '%a'"
_TICK_LABEL = f"[utcFormat(datum.value, {_TICKS}), utcFormat(datum.value, '%d %b')]"
_LEFT = "max(0, scale('x', datum.start))"
_ROOM = f"min(width, scale('x', datum.end)) - {_LEFT} - 4"
_LETTER = 5.9
"""Pixels to a letter of a label."""


def gantt(case: Case, plan: Plan, *, width: int = PAPER_WIDTH) -> alt.LayerChart:
    """The plan as an Altair chart, in the plant's time. Ctrl and the mouse wheel zoom; dragging pans."""
    return Gantt(Timetable(case, plan)).on_screen(width)


class Gantt:
    """One plan's charts. Altair's checks are off, since they take longer than all other writing."""

    def __init__(self, timetable: Timetable) -> None:
        self._lines = list(timetable.lines)
        self._data = GanttData(timetable)
        self._row = 40 if len(self._lines) <= _FIRST_SHEET_LINES else 30

    def on_screen(self, width: int | str) -> alt.LayerChart:
        with debug_mode(False):
            zoom = alt.selection_interval(
                name="zoom", bind="scales", encodings=["x"], zoom="wheel![event.ctrlKey || event.metaKey]"
            )
            hover = alt.selection_point(
                name="hover", fields=["order"], on="pointerover", clear="pointerout", empty=False
            )
            layers = self._layers()
            layers["jobs"] = layers["jobs"].add_params(zoom, hover)
            for name in ("windows", "jobs", "setups", "stops", "dues"):
                layers[name] = layers[name].encode(tooltip={"field": "tip", "type": "nominal"})
            pointed = self._over("jobs").transform_filter(hover)
            layers["order"] = pointed.mark_bar(**self._bar(filled=False, stroke=INK, strokeWidth=3)).encode(
                x2="end"
            )
            layers["due"] = (
                alt.Chart(alt.NamedData("dues"))
                .transform_filter(hover)
                .mark_rule(color=ALERT, strokeWidth=2, strokeDash=[5, 3], clip=True)
                .encode(x=_time("start"))
            )
            return self._chart(layers, self._data.datasets(self._lines, tips=True), width)

    def on_paper(self) -> list[alt.LayerChart]:
        """Sheets that share one time scale, each small enough for a page."""
        count = -(-len(self._lines) // _LINES_PER_SHEET)
        size = -(-len(self._lines) // max(count, 1))
        sheets = [self._lines[index * size : (index + 1) * size] for index in range(count)]
        with debug_mode(False):
            layers = self._layers()
            return [
                self._chart(layers, self._data.datasets(lines, tips=False), PAPER_WIDTH) for lines in sheets
            ]

    def _chart(self, layers: dict[str, Any], datasets: dict[str, Any], width: int | str) -> alt.LayerChart:
        chart = alt.LayerChart(layer=list(layers.values()), width=width, height=alt.Step(self._row))
        chart.resolve = alt.Resolve(axis={"x": "independent"})
        chart.datasets = datasets
        return chart

    def _over(self, dataset: str, time: str = "start") -> alt.Chart:
        line = alt.Y("line:N", title=None, sort=None)
        return alt.Chart(alt.NamedData(dataset)).encode(x=_time(time), y=line)

    def _bar(self, **style: Any) -> dict[str, Any]:
        return {"size": self._row - 12, "clip": True, **style}

    def _layers(self) -> dict[str, Any]:
        """From back to front."""
        tall = self._row - 4
        spans = {name: self._over(name).encode(x2="end") for name in ("windows", "jobs", "setups", "stops")}
        late = spans["jobs"].transform_filter("datum.late")
        return {
            **self._frame(),
            "off": alt.Chart(alt.NamedData("off"))
            .mark_rect(color="#5b6b8c", opacity=0.12, clip=True)
            .encode(x=_time("start"), x2="end"),
            "windows": spans["windows"].mark_bar(
                **self._bar(size=tall, fill="transparent", stroke=_WINDOW, strokeDash=[3, 2], strokeWidth=1)
            ),
            "jobs": spans["jobs"]
            .mark_bar(**self._bar(stroke=INK, strokeWidth=0.7))
            .encode(fill=self._paint()),
            "stops": spans["stops"].mark_bar(**self._bar(size=tall, fill=_STOP, stroke=INK, strokeWidth=1.2)),
            "setups": spans["setups"].mark_bar(
                **self._bar(size=tall, fill=SETUP, stroke=SETUP, strokeWidth=0.6)
            ),
            "late": late.mark_bar(
                **self._bar(size=self._row - 9, filled=False, stroke=ALERT, strokeWidth=2.5)
            ),
            **self._labels(),
            **self._marks(),
        }

    def _frame(self) -> dict[str, alt.Chart]:
        """The scales and axes: time above and below, so that a tall chart shows it at both ends."""
        scale = alt.Scale(type="utc", domain=list(self._data.span), nice=False, padding=0)
        style: dict[str, Any] = {"labelExpr": _TICK_LABEL, "labelFontSize": 11, "labelFlush": False}
        style |= {"tickCount": alt.ExprRef("ceil(width / 90)"), "title": None, "labelOverlap": True}
        names = alt.Axis(
            labelFontSize=12, labelFontWeight="bold", ticks=False, labelPadding=6, labelLimit=160
        )
        base = alt.Chart(alt.NamedData("lines")).mark_rule(color="#e2e5ea", clip=True)
        base = base.encode(x2="end", y=alt.Y("line:N", title=None, sort=None, axis=names))
        axes = {
            "top": alt.Axis(orient="top", gridColor="#cfd4db", **style),
            "bottom": alt.Axis(orient="bottom", grid=False, **style),
        }
        return {side: base.encode(x=alt.X("start:T", scale=scale, axis=axis)) for side, axis in axes.items()}

    def _paint(self) -> alt.Fill:
        names, paints = self._data.legend
        legend = alt.Legend(
            orient="bottom", title=None, symbolStrokeColor=INK, symbolStrokeWidth=0.7, columns=11
        )
        return alt.Fill("colour:N", scale=alt.Scale(domain=names, range=paints), legend=legend)

    def _labels(self) -> dict[str, alt.Chart]:
        """The longest text that fits the visible part of each bar, worked out anew at each zoom."""

        def fitting(*fields: str) -> str:
            return "".join(f"length(datum.{f}) * {_LETTER} <= {_ROOM} ? datum.{f} : " for f in fields) + "''"

        def label(text: str, **style: Any) -> alt.Chart:
            shift = alt.ExprRef(f"{_LEFT} - scale('x', datum.start) + 3")
            ink = alt.ExprRef("datum.ink")
            return self._over("jobs").mark_text(
                text=alt.ExprRef(text), dx=shift, color=ink, align="left", fontSize=10, aria=False, **style
            )

        gap = 6 if self._row > 30 else 5
        return {
            "colour": label(fitting("title", "name", "code"), dy=-gap + 1, fontWeight="bold"),
            "name": label(fitting("order"), dy=gap + 1),
        }

    def _marks(self) -> dict[str, alt.Chart]:
        middle = "(scale('x', datum.end) - scale('x', datum.start)) / 2"
        top = -self._row / 2 + 3
        return {
            "stop": self._over("stops").mark_text(
                text="M",
                dx=alt.ExprRef(middle),
                fontSize=10,
                fontWeight="bold",
                color=INK,
                clip=True,
                aria=False,
            ),
            "dues": self._over("dues").mark_point(
                shape="triangle-down",
                size=55,
                yOffset=top,
                opacity=1,
                clip=True,
                stroke=INK,
                strokeWidth=0.8,
                fill=alt.ExprRef(f"datum.late ? '{ALERT}' : 'white'"),
            ),
        }


def _time(field: str) -> alt.X:
    return alt.X(f"{field}:T", axis=None, scale=alt.Scale(type="utc"))
