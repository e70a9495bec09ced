"""The charts of a comparison. An arm has one colour in all of them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import altair as alt

HEIGHT = 260


class Step(NamedTuple):
    """One run's best plan and bound from `seconds` on."""

    arm: str
    seed: int
    seconds: float
    lateness: int
    objective: int
    bound: int | None


def convergence_chart(steps: Sequence[Step], arms: Sequence[str], seconds: float) -> alt.Chart:
    """Objectives as full lines and bounds as dashed ones."""
    values = [
        {**step._asdict(), "figure": figure, "value": value}
        for step in steps
        for figure, value in (("objective", step.objective), ("bound", step.bound))
        if value is not None
    ]
    dashes = alt.Scale(domain=["objective", "bound"], range=[[1, 0], [5, 4]])
    key = alt.Legend(symbolType="stroke", symbolSize=400, symbolStrokeColor="gray")
    chart: alt.Chart = _over_time(values, arms, seconds).encode(
        y=alt.Y("value:Q", title="objective", scale=alt.Scale(zero=False)),
        strokeDash=alt.StrokeDash("figure:N", title=None, scale=dashes, legend=key),
    )
    return chart


def lateness_chart(steps: Sequence[Step], arms: Sequence[str], seconds: float) -> alt.Chart:
    chart: alt.Chart = _over_time([step._asdict() for step in steps], arms, seconds).encode(
        y=alt.Y("lateness:Q", title="lateness (minutes)", scale=alt.Scale(type="sqrt"))
    )
    return chart.properties(height=HEIGHT // 2)


def _over_time(values: list[dict[str, Any]], arms: Sequence[str], seconds: float) -> alt.Chart:
    figures = (alt.Tooltip(f"{name}:Q", format=",") for name in ("seconds", "lateness", "objective", "bound"))
    chart: alt.Chart = _steps(values, arms).encode(
        x=alt.X("seconds:Q", title="seconds", scale=alt.Scale(domain=[0, seconds])),
        detail="seed:N",
        tooltip=[alt.Tooltip("arm:N"), alt.Tooltip("seed:N"), *figures],
    )
    return chart


def profile_chart(
    profile: Mapping[str, Sequence[tuple[float, float]]], arms: Sequence[str], measure: str
) -> alt.Chart:
    """For each arm, the share of instances on which it is within a ratio of the best arm."""
    edge = max(1.01, max(steps[-1][0] for steps in profile.values()) ** 1.1)
    values = [
        {"arm": arm, "ratio": ratio, "share": share}
        for arm, steps in profile.items()
        for ratio, share in (*steps, (edge, steps[-1][1]))
    ]
    ratios = alt.Scale(type="log" if edge > 10 else "linear", domain=[1, edge], nice=False, zero=False)
    chart: alt.Chart = _steps(values, arms).encode(
        x=alt.X("ratio:Q", title=f"{measure}, as a multiple of the best arm's", scale=ratios),
        y=alt.Y("share:Q", title="instances", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1])),
        tooltip=[
            alt.Tooltip("arm:N"),
            alt.Tooltip("ratio:Q", format=".4f"),
            alt.Tooltip("share:Q", format=".0%"),
        ],
    )
    return chart


def _steps(values: list[dict[str, Any]], arms: Sequence[str]) -> alt.Chart:
    colours = alt.Scale(domain=list(arms), scheme="tableau10" if len(arms) <= 10 else "tableau20")
    chart: alt.Chart = (
        alt.Chart({"values": values}, width="container", height=HEIGHT)
        .mark_line(interpolate="step-after", point=alt.OverlayMarkDef(size=18), opacity=0.8)
        .encode(color=alt.Color("arm:N", title=None, scale=colours, legend=alt.Legend(labelLimit=260)))
    )
    return chart
