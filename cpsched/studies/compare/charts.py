"""The figures of a comparison, for its page and as SVG. An arm has one colour in all of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import vl_convert

from cpsched.studies.compare import tally
from cpsched.studies.compare.cells import outcomes
from cpsched.studies.compare.curves import Profile, proof_profile, quality_profile
from cpsched.studies.compare.results import Comparison, Point, Trial

Values = list[dict[str, Any]]

WIDTH, HEIGHT = 340, 220
_PERCENTS = (0, 1, 3, 10, 30, 100, 300, 1000)


@dataclass(frozen=True)
class Plot:
    file: str
    title: str
    caption: str
    chart: alt.Chart | alt.FacetChart

    def svg(self) -> bytes:
        return vl_convert.vegalite_to_svg(self.chart.to_dict(validate=False)).encode()


def plots(comparison: Comparison) -> Iterator[Plot]:
    """Those that have something to show."""
    best = tally.best_known(comparison)
    if best:
        caption = "A ring for each on-time run. The others are counted in words."
        yield Plot("distance.svg", "Distance from the best on-time plan", caption, _runs(comparison, best))
    yield from _profiles(comparison, comparison.trials, "all arms", "")
    alone = [trial for trial in comparison.trials if not trial.arm.search]
    if len(alone) < len(comparison.trials):
        yield from _profiles(comparison, alone, "solvers alone", "-alone")
    groups = (comparison.of(case, arm) for case in comparison.cases for arm in comparison.arms)
    medians = list(filter(None, map(tally.median_run, groups)))
    if timely := tally.on_time(medians):
        caption = "Each arm's median run, from its first on-time plan. Plans are above 0, and bounds below."
        yield Plot("convergence.svg", "Convergence", caption, _convergence(comparison, timely, best))
    if late := [trial for trial in medians if any(point.lateness for point in trial.curve)]:
        caption = "Each arm's median run, if it ever held a late plan. Lateness is minimised first."
        yield Plot("lateness.svg", "Lateness", caption, _lateness(comparison, late))


def _profiles(comparison: Comparison, trials: Sequence[Trial], whose: str, suffix: str) -> Iterator[Plot]:
    if len({trial.arm for trial in trials}) < 2:
        return
    caption = "The share of instances (a case with a seed) within a given multiple of the best arm. "
    if tally.on_time(trials):
        chart = _profile(comparison, quality_profile(trials), name := tally.figure_name(trials))
        caption_here = caption + "A late run, or one without a plan, never counts."
        yield Plot(f"profile{suffix}.svg", f"Profile of the {name}: {whose}", caption_here, chart)
    if any(trial.status == "optimal" for trial in trials):
        chart = _profile(comparison, proof_profile(trials), "time to prove the optimum")
        caption_here = caption + "A run without a proof never counts."
        yield Plot(f"proofs{suffix}.svg", f"Profile of the time to a proof: {whose}", caption_here, chart)


def _profile(comparison: Comparison, profile: Profile, measure: str) -> alt.Chart:
    edge = max(1.01, max(steps[-1][0] for steps in profile.values()) ** 1.1)
    values = [
        {"arm": arm, "ratio": ratio, "share": share}
        for arm, steps in profile.items()
        for ratio, share in (*steps, (edge, steps[-1][1]))
    ]
    ratios = alt.Scale(type="log" if edge > 2 else "linear", domain=[1, edge], nice=False, zero=False)
    chart: alt.Chart = _steps(comparison, values).encode(
        x=alt.X("ratio:Q", title=f"{measure}, as a multiple of the best arm's", scale=ratios),
        y=alt.Y("share:Q", title="instances", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1])),
    )
    return chart.properties(width=WIDTH * 1.5)


def _runs(comparison: Comparison, best: Mapping[str, int]) -> alt.FacetChart:
    values: Values = []
    for case in comparison.cases:
        for arm in comparison.arms:
            place, trials = {"case": case, "arm": arm.name}, comparison.of(case, arm)
            values += [place | {"percent": _percent(t.figure, best[case])} for t in tally.on_time(trials)]
            if failed := [trial for trial in trials if trial.lateness != 0]:
                words = outcomes(failed)
                values.append(place | {"failed": words if "," in words else f"{len(failed)} {words}"})
    arms = alt.Y("arm:N", title=None, scale=alt.Scale(domain=[arm.name for arm in comparison.arms]))
    rows = alt.Chart(width=WIDTH * 0.7, height=alt.Step(16)).encode(y=arms.axis(grid=True, labelLimit=260))
    rings = rows.mark_point(size=45).encode(
        x=alt.X("percent:Q", title="% above the best on-time plan", **_percent_axis(values)),
        color=_colour(comparison).legend(None),
    )
    failures = rows.mark_text(align="left", dx=6, color="dimgray").encode(
        x=alt.value(WIDTH * 0.7), text="failed:N"
    )
    layers = rings.transform_filter("isValid(datum.percent)"), failures.transform_filter("datum.failed")
    return _by_case(comparison, alt.layer(*layers, data={"values": values}))


def _convergence(comparison: Comparison, trials: Sequence[Trial], best: Mapping[str, int]) -> alt.FacetChart:
    values = [
        _step(trial, point) | {"figure": figure, "percent": _percent(value, best[trial.case])}
        for trial in trials
        for point in trial.curve
        for figure, value in (("plan", point.objective), ("bound", point.bound))
        if value is not None and not point.lateness
    ]
    dashes = alt.Scale(domain=["plan", "bound"], range=[[1, 0], [4, 3]])
    key = alt.Legend(symbolType="stroke", symbolSize=400, symbolStrokeColor="gray")
    return _over_time(
        comparison,
        values,
        alt.Y("percent:Q", title="% from the best on-time plan", **_percent_axis(values)),
        strokeDash=alt.StrokeDash("figure:N", title=None, scale=dashes, legend=key),
    )


def _lateness(comparison: Comparison, trials: Sequence[Trial]) -> alt.FacetChart:
    values = [_step(trial, point) | {"lateness": point.lateness} for trial in trials for point in trial.curve]
    minutes = alt.Y("lateness:Q", title="lateness (weighted minutes)", scale=alt.Scale(type="sqrt"))
    chart: alt.FacetChart = _over_time(comparison, values, minutes).resolve_scale(y="independent")
    return chart


def _step(trial: Trial, point: Point) -> dict[str, Any]:
    place = {"case": trial.case, "arm": trial.arm.name}
    return place | {"seconds": point.seconds, "last": point is trial.curve[-1]}


def _over_time(comparison: Comparison, values: Values, y: alt.Y, **channels: Any) -> alt.FacetChart:
    """A dot marks where each run ended."""
    scale = alt.Scale(type="sqrt", zero=True, nice=False)
    seconds = alt.X("seconds:Q", title="seconds", scale=scale, axis=alt.Axis(tickCount=6))
    lines = _steps(comparison, values).encode(x=seconds, y=y)
    ends = lines.mark_circle(size=35, opacity=0.9).transform_filter("datum.last")
    return _by_case(comparison, lines.encode(**channels) + ends)


def _percent(value: int | None, best: int) -> float:
    return round(100 * ((value or 0) - best) / max(best, 1), 3)


def _percent_axis(values: Values) -> dict[str, Any]:
    """Linear near 0 and logarithmic beyond, so that 0.5% and 300% both show."""
    percents = [value["percent"] for value in values if "percent" in value]
    low, high = min(0, *percents), max(1, *percents)
    ticks = sorted({sign * tick for tick in _PERCENTS for sign in (1, -1) if low <= sign * tick <= high})
    scale = alt.Scale(type="symlog", constant=1, domain=[low, high], nice=False, padding=6)
    return {"scale": scale, "axis": alt.Axis(values=ticks, format=",.1~f")}


def _by_case(comparison: Comparison, chart: Any) -> alt.FacetChart:
    header = alt.Header(labelFontWeight="bold", labelFontSize=12)
    cases = alt.Facet("case:N", title=None, sort=list(comparison.cases), header=header)
    faceted: alt.FacetChart = chart.facet(cases, columns=2).resolve_axis(x="independent")
    return faceted


def _colour(comparison: Comparison) -> alt.Color:
    arms = [arm.name for arm in comparison.arms]
    colours = alt.Scale(domain=arms, scheme="category10" if len(arms) <= 10 else "category20")
    return alt.Color("arm:N", title=None, scale=colours)


def _steps(comparison: Comparison, values: Values) -> alt.Chart:
    shown = list(
        dict.fromkeys(arm.name for arm in comparison.arms if any(v["arm"] == arm.name for v in values))
    )
    chart: alt.Chart = (
        alt.Chart({"values": values}, width=WIDTH, height=HEIGHT)
        .mark_line(interpolate="step-after", strokeWidth=1.5, opacity=0.85)
        .encode(color=_colour(comparison).legend(labelLimit=260, values=shown), tooltip="arm:N")
    )
    return chart
