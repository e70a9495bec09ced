"""The Gantt chart's layers. Shape and text carry all that paint does, for colour-blind readers and paper."""

from typing import Any, Literal

import altair as alt

from cpsched.report.gantt_data import MINUTE, GanttData
from cpsched.report.gantt_key import OFF_SHIFT_PAINT, STOP_PAINT, WINDOW_PAINT, key_layer
from cpsched.report.palette import ALERT, CLOSED, INK, SETUP

PAPER_WIDTH = 1000
ROW = 36

_TICKS = "utchours(datum.value) || utcminutes(datum.value) ? '%H:%M' : '%a'"
_TICK_LABEL = f"[utcFormat(datum.value, {_TICKS}), utcFormat(datum.value, '%d %b')]"
_LEFT = "max(0, scale('x', datum.start))"
_ROOM = f"min(width, scale('x', datum.end)) - {_LEFT} - 4"
_LETTER = 5.9
"""Pixels to a letter of a label."""


class Drawing:
    """The layers, each over a dataset that it knows only by name."""

    def __init__(self, data: GanttData) -> None:
        self._data = data
        self._still = self._layers()

    def still(self) -> alt.LayerChart:
        return self._chart(self._still, PAPER_WIDTH)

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
            height=ROW * max(len(self._data.rows), 1),
            resolve={"axis": {"x": "independent"}, "scale": own_legends},
        )

    def _over(self, dataset: str, *, whole: bool = False) -> alt.Chart:
        line = alt.Y("line:N", title=None, sort=None)
        chart = alt.Chart(alt.NamedData(dataset)).encode(x=_start(), y=line)
        return (
            _in_parts(chart) if self._data.closes and dataset in ("jobs", "setups") and not whole else chart
        )

    def _bar(self, **style: Any) -> dict[str, Any]:
        return {"size": ROW - 11, "clip": True, **style}

    def _layers(self) -> dict[str, Any]:
        """From back to front."""
        tall = ROW - 4
        spans = {name: self._over(name).encode(x2=_end()) for name in ("windows", "jobs", "setups", "stops")}
        late = spans["jobs"].transform_filter("datum.late")
        return {
            **self._frame(),
            "off": alt.Chart(alt.NamedData("off"))
            .mark_rect(color=OFF_SHIFT_PAINT, blend="multiply", clip=True)
            .encode(x=_start(), x2=_end()),
            **(self._closed_time() if self._data.closes else {}),
            "windows": spans["windows"].mark_bar(
                **self._bar(
                    size=tall, fill="transparent", stroke=WINDOW_PAINT, strokeDash=[3, 2], strokeWidth=1
                )
            ),
            "jobs": spans["jobs"]
            .mark_bar(**self._bar(stroke=alt.ExprRef("datum.ink"), strokeWidth=0.7))
            .encode(fill=self._paint()),
            "stops": spans["stops"].mark_bar(
                **self._bar(size=tall, fill=STOP_PAINT, stroke=INK, strokeWidth=1.2)
            ),
            "setups": spans["setups"].mark_bar(
                **self._bar(size=tall, fill=SETUP, stroke=SETUP, strokeWidth=0.6)
            ),
            "late": late.mark_bar(**self._bar(size=ROW - 8, filled=False, stroke=ALERT, strokeWidth=2.5)),
            **self._labels(),
            **self._marks(),
            "key": key_layer(self._data.key),
        }

    def _closed_time(self) -> dict[str, Any]:
        """Bands, and a thread through each bar that pauses, which shows only between its parts."""
        bands = _in_parts(alt.Chart(alt.NamedData("closed")).transform_flatten(["rows"]))
        top, bottom = (alt.ExprRef(f"datum.rows[{edge}] * {ROW}") for edge in (0, 1))
        style: dict[str, Any] = {"y": top, "y2": bottom, "color": CLOSED, "clip": True, "aria": False}
        layers = {"closed": bands.mark_rect(**style).encode(x=_start(), x2=_end())}
        for dataset, paint in (("jobs", INK), ("setups", SETUP)):
            paused = self._over(dataset, whole=True).transform_filter("datum.parts").encode(x2=_end())
            layers[f"paused {dataset}"] = paused.mark_rule(
                color=paint, strokeWidth=1.5, clip=True, aria=False
            )
        return layers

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
        names, paints = list(self._data.legend), list(self._data.legend.values())
        legend = alt.Legend(
            orient="bottom", title=None, symbolStrokeColor=INK, symbolStrokeWidth=0.7, columns=11
        )
        return alt.Fill("colour:N", scale=alt.Scale(domain=names, range=paints), legend=legend)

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
            yOffset=5 - ROW / 2,
            fill=alt.ExprRef(f"datum.late ? '{ALERT}' : 'white'"),
            stroke=INK,
            strokeWidth=1,
            opacity=1,
            clip=True,
        )
        return {"M": lettered("stops", "M", INK), "S": lettered("setups", "S", "white"), "dues": dues}


def _in_parts(chart: alt.Chart) -> alt.Chart:
    """A record for each of a bar's `parts`."""
    parts = chart.transform_calculate(part=f"datum.parts || [[0, (datum.end - datum.start) / {MINUTE}]]")
    return (
        parts.transform_flatten(["part"])
        .transform_calculate(end=f"time(datum.start) + datum.part[1] * {MINUTE}")
        .transform_calculate(start=f"time(datum.start) + datum.part[0] * {MINUTE}")
    )


def _end() -> alt.X2:
    """Given a bare field name, Altair would hash its whole schema to find this class."""
    return alt.X2("end")


def _start() -> alt.X:
    return alt.X("start:T", axis=None, scale=alt.Scale(type="utc"))
