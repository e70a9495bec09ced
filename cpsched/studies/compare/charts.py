"""The charts of a comparison. An arm has one colour in all of them."""

from collections.abc import Iterator, Sequence
from typing import Any

import altair as alt

from cpsched.report.page import Block, heading
from cpsched.studies.compare.curves import Profile, proof_profile, quality_profile
from cpsched.studies.compare.results import Comparison

HEIGHT = 260


def profiles(comparison: Comparison) -> Iterator[Block]:
    arms = [arm.name for arm in comparison.arms]
    alone = tuple(trial for trial in comparison.trials if not trial.arm.search)
    groups = {"solvers alone": alone, "all arms": comparison.trials if alone != comparison.trials else ()}
    for title, trials in groups.items():
        if not trials:
            continue
        yield heading(f"Performance profiles of {title}")
        yield (
            "The share of instances (a case with a seed) on which an arm is within a given multiple of the "
            "best arm. A run with no plan, or with more lateness than another arm's, never counts."
        )
        yield _profile_chart(quality_profile(trials), arms, "objective")
        if any(trial.status == "optimal" for trial in trials):
            yield _profile_chart(proof_profile(trials), arms, "time to prove the optimum")


def convergence(comparison: Comparison) -> Iterator[Block]:
    arms = [arm.name for arm in comparison.arms]
    for case in comparison.cases:
        trials = [trial for trial in comparison.trials if trial.case == case]
        steps = [{"arm": t.arm.name, "seed": t.seed, **point._asdict()} for t in trials for point in t.curve]
        yield heading(f"Convergence on {case}")
        if not steps:
            yield "No arm found a plan."
            continue
        yield _objective_chart(steps, arms)
        if any(step["lateness"] for step in steps):
            yield "Lateness is minimised first, so the objective may rise while it falls."
            lateness = alt.Y("lateness:Q", title="lateness (minutes)", scale=alt.Scale(type="sqrt"))
            yield _over_time(steps, arms, y=lateness).properties(height=HEIGHT // 2)


def _objective_chart(steps: list[dict[str, Any]], arms: Sequence[str]) -> alt.Chart:
    """Objectives as full lines and bounds as dashed ones."""
    values = [
        {**step, "figure": figure, "value": step[figure]}
        for step in steps
        for figure in ("objective", "bound")
        if step[figure] is not None
    ]
    dashes = alt.Scale(domain=["objective", "bound"], range=[[1, 0], [5, 4]])
    key = alt.Legend(symbolType="stroke", symbolSize=400, symbolStrokeColor="gray")
    height = alt.Y("value:Q", title="objective", scale=alt.Scale(zero=False))
    dash = alt.StrokeDash("figure:N", title=None, scale=dashes, legend=key)
    return _over_time(values, arms, y=height, strokeDash=dash)


def _over_time(values: list[dict[str, Any]], arms: Sequence[str], **channels: Any) -> alt.Chart:
    figures = (alt.Tooltip(f"{name}:Q", format=",") for name in ("seconds", "lateness", "objective", "bound"))
    seconds = alt.Scale(domain=[0, max(value["seconds"] for value in values)])
    chart: alt.Chart = _steps(values, arms).encode(
        x=alt.X("seconds:Q", title="seconds", scale=seconds),
        detail="seed:N",
        tooltip=[alt.Tooltip("arm:N"), alt.Tooltip("seed:N"), *figures],
        **channels,
    )
    return chart


def _profile_chart(profile: Profile, arms: Sequence[str], measure: str) -> alt.Chart:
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
