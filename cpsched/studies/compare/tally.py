"""A comparison's statistics. A late plan's objective is not comparable, so it enters none of them."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from cpsched.studies.compare.arms import Arm
from cpsched.studies.compare.results import Comparison, Trial


class Means(NamedTuple):
    """Of an arm's runs: how far above the best plan known, and the proved gap."""

    distance: float | None
    gap: float | None


def on_time(trials: Iterable[Trial]) -> list[Trial]:
    return [trial for trial in trials if trial.lateness == 0]


def late(trials: Iterable[Trial]) -> list[Trial]:
    return [trial for trial in trials if trial.lateness]


def above(value: float, reference: int) -> float:
    if not reference:
        return float("inf") if value else 0.0
    return value / reference - 1


def best_known(comparison: Comparison, references: Mapping[str, int] | None = None) -> dict[str, int]:
    """The least figure of an on-time plan, for each case that has one."""
    best = dict(references or {})
    for trial in on_time(comparison.trials):
        assert trial.figure is not None
        best[trial.case] = min(trial.figure, best.get(trial.case, trial.figure))
    return best


def distances(trials: Iterable[Trial], best: Mapping[str, int]) -> list[float]:
    return [above(trial.figure or 0, best[trial.case]) for trial in on_time(trials)]


def gaps(trials: Iterable[Trial]) -> list[float]:
    """No objective is below 0, so a run without a bound has a gap of 100%. Empty if none has a bound."""
    own = [trial.gap for trial in on_time(trials)]
    return [1.0 if gap is None else gap for gap in own] if set(own) - {None} else []


def cases_on_time(comparison: Comparison, arms: Sequence[Arm]) -> list[str]:
    """Those on which all of `arms` are on time with every seed."""
    return [
        case
        for case in comparison.cases
        if all({trial.lateness for trial in comparison.of(case, arm)} == {0} for arm in arms)
    ]


def means(comparison: Comparison, arm: Arm, cases: Sequence[str], best: Mapping[str, int]) -> Means:
    trials = [trial for case in cases for trial in comparison.of(case, arm)]
    return Means(*(fmean(values) if values else None for values in (distances(trials, best), gaps(trials))))


def rank(trial: Trial) -> tuple[bool, int, int, int]:
    return trial.objective is None, trial.lateness or 0, trial.makespan or 0, trial.objective or 0


def makespan_cases(trials: Iterable[Trial]) -> list[str]:
    return list(dict.fromkeys(trial.case for trial in trials if trial.makespan is not None))


def figure_name(trials: Iterable[Trial]) -> str:
    """What `Trial.figure` is in these."""
    names = {"objective" if t.makespan is None else "makespan" for t in trials if t.objective is not None}
    return " or ".join(sorted(names, reverse=True)) or "objective"


def median_run(trials: Iterable[Trial]) -> Trial | None:
    """By `rank`; of two in the middle, the worse. None if that one has no plan."""
    ranked = sorted(trials, key=rank)
    return ranked[len(ranked) // 2] if ranked and ranked[len(ranked) // 2].objective is not None else None
