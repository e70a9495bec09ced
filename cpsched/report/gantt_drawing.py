"""The Gantt chart's layers. Shape and text carry all that paint does, for colour-blind readers and paper."""

from typing import Any, Literal

import altair as alt

from cpsched.report import gantt_labels
from cpsched.report.gantt_data import MINUTE, GanttData
from cpsched.report.gantt_key import DUE, OFF_SHIFT_PAINT, STOP_PAINT, WINDOW_PAINT, columns_of, key_layer
from cpsched.report.palette import ALERT, CLOSED, INK, SETUP

PAPER_WIDTH = 1000

_BAR = 25
_TALL = 32
_DUE_LANE = 10
"""Room above the bars, for due marks and their orders."""
_TICKS = "utchours(datum.value) || utcminutes(datum.value) ? '%H:%M' : '%a'"
_TICK_LABEL = f"[utcFormat(datum.value, {_TICKS}), utcFormat(datum.value, '%d %b')]"
_OUTLINE = {"size": _TALL, "filled": False, "stroke": INK, "strokeWidth": 2.5}
_CHOICES = {"naming": "label", "found": None}
_IS_FOUND = "indexof(found, datum.order) >= 0"
_FADED = alt.ExprRef(f"!found || {_IS_FOUND} ? 1 : 0.2")
_IS_POINTED = "hover.order && indexof([datum.order, datum.line + '@' + datum.due], hover.order[0]) >= 0"
"""A job is pointed at directly, or by its due mark."""


class Drawing:
    """The layers, each over a dataset that it knows only by name.

    A page may set three parameters: `naming`, the `order` of each record that a search has `found`, and the
    `span` of the time axis.
    """

    def __init__(self, data: GanttData) -> None:
        self._data = data
        self._lane = _DUE_LANE if DUE in data.key else 0
        self.row = _TALL + 4 + self._lane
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
        pointed = self._over("jobs", whole=True).transform_filter(_IS_POINTED).encode(x2=_end())
        layers["pointed"] = pointed.mark_bar(**self._bar(**_OUTLINE))
        due = alt.Chart(alt.NamedData("jobs")).transform_filter(f"datum.due && {_IS_POINTED}")
        due = due.transform_calculate(start="datum.due").encode(x=_start())
        layers["its due"] = due.mark_rule(color=ALERT, strokeWidth=2, strokeDash=[5, 3], clip=True)
        return self._chart(layers, width)

    def _chart(self, layers: dict[str, Any], width: int | Literal["container"]) -> alt.LayerChart:
        own_legends = dict.fromkeys(("fill", "shape", "stroke"), "independent")
        values = _CHOICES | {"span": list(self._data.span)}
        # Altair copies each layer that it is given, twice, to lift its parameters. Only the jobs have any.
        chart = alt.LayerChart(
            layer=[layers["jobs"]],
            width=width,
            params=[alt.VariableParameter(name=name, value=value) for name, value in values.items()],
            height=self.row * max(len(self._data.rows), 1),
            resolve={"axis": {"x": "independent"}, "scale": own_legends},
        )
        chart.layer = list((layers | {"jobs": chart.layer[0]}).values())
        return chart

    def _over(self, dataset: str, *, whole: bool = False) -> alt.Chart:
        line = alt.Y("line:N", title=None, sort=None)
        chart = alt.Chart(alt.NamedData(dataset)).encode(x=_start(), y=line)
        return (
            _in_parts(chart) if self._data.closes and dataset in ("jobs", "setups") and not whole else chart
        )

    def _bar(self, **style: Any) -> dict[str, Any]:
        return {"size": _BAR, "yOffset": self._lane / 2, "clip": True, **style}

    def _layers(self) -> dict[str, Any]:
        """From back to front."""
        tall = _TALL - 3 * bool(self._lane)
        spans = {name: self._over(name).encode(x2=_end()) for name in ("windows", "jobs", "setups", "stops")}
        late = spans["jobs"].transform_filter("datum.late")
        found = self._over("jobs", whole=True).transform_filter(f"found && {_IS_FOUND}").encode(x2=_end())
        return {
            **self._frame(),
            "off": alt.Chart(alt.NamedData("off"))
            .mark_rect(color=OFF_SHIFT_PAINT, blend="multiply", clip=True)
            .encode(x=_start(), x2=_end()),
            **(self._closed_time() if self._data.closes else {}),
            "windows": spans["windows"].mark_bar(
                **self._bar(
                    size=tall,
                    fill="transparent",
                    stroke=WINDOW_PAINT,
                    strokeDash=[3, 2],
                    strokeWidth=1,
                    opacity=_FADED,
                )
            ),
            "jobs": spans["jobs"]
            .mark_bar(**self._bar(stroke=alt.ExprRef("datum.ink"), strokeWidth=0.7, opacity=_FADED))
            .encode(fill=self._paint()),
            "stops": spans["stops"].mark_bar(
                **self._bar(size=tall, fill=STOP_PAINT, stroke=INK, strokeWidth=1.2, opacity=_FADED)
            ),
            "setups": spans["setups"].mark_bar(
                **self._bar(size=tall, fill=SETUP, stroke=SETUP, strokeWidth=0.6, opacity=_FADED)
            ),
            "late": late.mark_bar(
                **self._bar(size=_BAR + 3, filled=False, stroke=ALERT, strokeWidth=2.5, opacity=_FADED)
            ),
            "found": found.mark_bar(**self._bar(**_OUTLINE)),
            **self._labels(),
            **self._dues(),
            "key": key_layer(self._data.key),
        }

    def _closed_time(self) -> dict[str, Any]:
        """Bands, and a thread through each bar that pauses, which shows only between its parts."""
        bands = _in_parts(alt.Chart(alt.NamedData("closed")).transform_flatten(["rows"]))
        top, bottom = (alt.ExprRef(f"datum.rows[{edge}] * {self.row}") for edge in (0, 1))
        style: dict[str, Any] = {"y": top, "y2": bottom, "color": CLOSED, "clip": True, "aria": False}
        layers = {"closed": bands.mark_rect(**style).encode(x=_start(), x2=_end())}
        for dataset, paint in (("jobs", INK), ("setups", SETUP)):
            paused = self._over(dataset, whole=True).transform_filter("datum.parts").encode(x2=_end())
            layers[f"paused {dataset}"] = paused.mark_rule(
                color=paint, opacity=_FADED, yOffset=self._lane / 2, strokeWidth=1.5, clip=True, aria=False
            )
        return layers

    def _frame(self) -> dict[str, alt.Chart]:
        """The scales and axes: time above and below, so that a tall chart shows it at both ends."""
        scale = alt.Scale(type="utc", domain=alt.ExprRef("span"), nice=False, padding=0)
        style: dict[str, Any] = {"labelExpr": _TICK_LABEL, "labelFontSize": 11, "labelFlush": False}
        style |= {"tickCount": alt.ExprRef("ceil(width / 90)"), "title": None, "labelOverlap": True}
        names = alt.Axis(
            labelFontSize=12, labelFontWeight="bold", ticks=False, labelPadding=6, labelLimit=160
        )
        base = alt.Chart(alt.NamedData("lines")).mark_rule(color="#e2e5ea", yOffset=self._lane / 2, clip=True)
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
            orient="bottom",
            title=None,
            symbolStrokeColor=INK,
            symbolStrokeWidth=0.7,
            columns=columns_of(names),
        )
        return alt.Fill("colour:N", scale=alt.Scale(domain=names, range=paints), legend=legend)

    def _text(self, dataset: str, text: str, dy: float = 0, **style: Any) -> Any:
        style = {"fontSize": 10, "opacity": _FADED, "aria": False, "dy": dy + self._lane / 2, **style}
        return self._over(dataset).mark_text(text=alt.ExprRef(text), **style)

    def _labels(self) -> dict[str, alt.Chart]:
        job: dict[str, Any] = {"dx": alt.ExprRef(gantt_labels.SHIFT), "align": "left"}
        job["color"] = alt.ExprRef("datum.ink")
        letter: dict[str, Any] = {"dx": alt.ExprRef(gantt_labels.MIDDLE), "fontWeight": "bold", "clip": True}
        return {
            "colour": self._text("jobs", gantt_labels.UPPER, -5, fontWeight="bold", **job),
            "order": self._text("jobs", gantt_labels.LOWER, 6, **job),
            "M": self._text("stops", gantt_labels.letter(self._data.stop_letter), color=INK, **letter),
            "S": self._text("setups", gantt_labels.letter("S"), color="white", **letter),
        }

    def _dues(self) -> dict[str, alt.Chart]:
        height = 7 - self.row / 2
        marks = self._over("dues").mark_point(
            shape="triangle-down",
            size=90,
            yOffset=height,
            fill=alt.ExprRef(f"datum.late ? '{ALERT}' : 'white'"),
            stroke=INK,
            strokeWidth=1,
            opacity=_FADED,
            clip=True,
        )
        style: dict[str, Any] = {"dx": -7, "align": "right", "fontSize": 9, "clip": True}
        style["color"] = alt.ExprRef(f"datum.late ? '{ALERT}' : '{WINDOW_PAINT}'")
        return {
            "dues": marks,
            "owners": self._text("dues", gantt_labels.DUE, height - self._lane / 2, **style),
        }


def spec_of(chart: alt.LayerChart) -> dict[str, Any]:
    """`to_dict`, unchecked, and without the two copies that it makes of every layer. Uses the chart up."""
    layers, chart.layer = chart.layer, []
    context: dict[str, Any] = {"data": chart.data, "datasets": {}}
    specs = [layer.to_dict(validate=False, context=context | {"top_level": False}) for layer in layers]
    return chart.to_dict(validate=False, context=context) | {"layer": specs}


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
