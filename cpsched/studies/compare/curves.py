"""Convergence curves and performance profiles, as numbers."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from cpsched.model.progress import Progress
from cpsched.studies.compare.results import Point, Trial

SHORTEST_SECONDS = 0.01  # Below this, a ratio of times is noise.

Profile = dict[str, list[tuple[float, float]]]
"""For each arm, steps of (ratio to the best arm, share of instances within that ratio)."""


def curve(events: Iterable[Progress], products: Sequence[str], by_makespan: bool = False) -> list[Point]:
    """Progress comes by product; the case has a plan once each of `products` has one."""
    plans: dict[str, tuple[int, int]] = {}
    bounds: dict[str, int] = {}
    points: list[Point] = []
    whole: Callable[[Iterable[int]], int] = max if by_makespan else sum
    for event in events:
        figure, least = (
            (event.makespan, event.makespan_bound) if by_makespan else (event.objective, event.bound)
        )
        if figure is not None:
            plans[event.product] = (event.lateness or 0, figure)
        if least is not None:
            bounds[event.product] = least
        if plans and plans.keys() >= set(products):
            lateness, figures = zip(*plans.values(), strict=True)
            bound = whole(bounds.values()) if bounds.keys() >= plans.keys() else None
            point = Point(round(event.seconds, 3), sum(lateness), whole(figures), bound)
            if not points or point[1:] != points[-1][1:]:
                points.append(point)
    return points


def quality_profile(trials: Sequence[Trial]) -> Profile:
    """By `Trial.figure`. A late plan counts as no plan."""
    return _profile(trials, lambda trial: max(trial.figure or 0, 1) if trial.lateness == 0 else None)


def proof_profile(trials: Sequence[Trial]) -> Profile:
    """By the time to prove the optimum."""
    return _profile(
        trials, lambda trial: max(trial.seconds, SHORTEST_SECONDS) if trial.status == "optimal" else None
    )


def _profile(trials: Sequence[Trial], measure: Callable[[Trial], float | None]) -> Profile:
    """Dolan and Moré's profile. An instance is a case with a seed; a failure is within no ratio."""
    instances = defaultdict(list)
    for trial in trials:
        instances[trial.case, trial.seed].append(trial)
    ratios: dict[str, list[float]] = {trial.arm.name: [] for trial in trials}
    for rivals in instances.values():
        values = {trial.arm.name: value for trial in rivals if (value := measure(trial)) is not None}
        for arm, value in values.items():
            ratios[arm].append(value / min(values.values()))
    return {
        arm: [(step, sum(ratio <= step for ratio in own) / len(instances)) for step in sorted({1.0, *own})]
        for arm, own in ratios.items()
    }
