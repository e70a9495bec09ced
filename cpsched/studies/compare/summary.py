"""A comparison in tables: first three that are small enough for a paper, then a row for each case and arm."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from cpsched.report.text_tables import TextTable
from cpsched.studies.compare import tally
from cpsched.studies.compare.cells import (
    NONE,
    SHARE,
    engines,
    least_median_most,
    middle,
    number,
    outcome,
    outcomes,
    spread,
    with_failures,
)
from cpsched.studies.compare.results import Comparison, Trial

Section = TextTable | str
"""A string is a paragraph about the table before it."""


def overview(comparison: Comparison, references: Mapping[str, int] | None = None) -> Iterator[Section]:
    if not comparison.trials:
        return
    best = tally.best_known(comparison, references)
    common = tally.cases_on_time(comparison, comparison.arms)
    name = tally.figure_name(comparison.trials)
    yield _over_cases(comparison, best, common)
    yield (
        f"Distance is how far the {name} is above the best on-time plan known for the case, "
        f"{'from any run or the references' if references else 'from any run'}. "
        f"Gap is ({name} - proved bound) / {name}, and 100% for a run without a bound. Both are means. "
        "Common: over the cases on which every arm is on time with every seed "
        f"({', '.join(common) or 'none'}). "
        "Own: over all cases but those that the arm missed, by a late run or one without a plan; "
        "these compare only between arms that missed the same."
    )
    yield _by_case(
        "Distance from the best on-time plan",
        comparison,
        lambda trials: spread(tally.distances(trials, best), SHARE),
        [f"best {name}", *(number(best.get(case)) for case in comparison.cases)],
    )
    yield _by_case("Proved gap", comparison, _gap)
    yield "Both give the median of the on-time runs, their least and most in brackets, and the other runs."


def details(comparison: Comparison) -> Iterator[Section]:
    groups = [
        own for case in comparison.cases for arm in comparison.arms if (own := comparison.of(case, arm))
    ]
    header: tuple[str, ...]
    name = tally.figure_name(comparison.trials)
    if groups:
        header = ("case", "arm", "runs", "found by", "least", "median", "most", "first (s)", "best (s)")
        yield TextTable(
            f"{name.capitalize()}s of the on-time runs", header, list(map(_plans, groups)), names=4
        )
        yield "Times are medians: to the first on-time plan, and to the plan that the run returned."
    if timely := list(filter(None, map(tally.on_time, groups))):
        header = ("case", "arm", "bound by", "proved", "least", "median", "most", "total (s)")
        yield TextTable("Bounds of the on-time runs", header, list(map(_bounds, timely)), names=3)
    if late := list(filter(None, map(tally.late, groups))):
        header = ("case", "arm", "runs", "proved", "least", "median", "most", name)
        yield TextTable("Lateness of the late runs", header, list(map(_lateness, late)), names=2)
        yield (
            f"Lateness is in weighted minutes, and is minimised first. The {name} is that of the least "
            "late run, and compares only at equal lateness."
        )


def _over_cases(comparison: Comparison, best: Mapping[str, int], common: Sequence[str]) -> TextTable:
    rows = []
    for arm in comparison.arms:
        trials = [trial for trial in comparison.trials if trial.arm == arm]
        counts = Counter(map(outcome, trials))
        own = tally.cases_on_time(comparison, [arm])
        missed = [case for case in comparison.cases if case not in own]
        unplanned = sum(trial.objective is None for trial in trials)
        means = (mean for cases in (common, own) for mean in tally.means(comparison, arm, cases, best))
        rows.append(
            [
                arm.name,
                *map(str, (counts["on time"], counts["late"], unplanned, _proved(trials))),
                *(number(mean, SHARE) for mean in means),
                (", ".join(missed) or NONE) if own else "all",
            ]
        )
    header = ("arm", "on time", "late", "no plan", "proved", "common distance", "common gap")
    return TextTable("Runs of each arm, over all cases", (*header, "own distance", "own gap", "missed"), rows)


def _by_case(
    title: str, comparison: Comparison, figure: Callable[[Sequence[Trial]], str], *first: Sequence[str]
) -> TextTable:
    rows = list(first)
    for arm in comparison.arms:
        groups = (comparison.of(case, arm) for case in comparison.cases)
        rows.append([arm.name, *(with_failures(figure(trials), trials) for trials in groups)])
    return TextTable(title, ("arm", *comparison.cases), rows)


def _gap(trials: Sequence[Trial]) -> str:
    timely = tally.on_time(trials)
    if _proved(timely) == len(timely):
        return f"proved, {spread([trial.seconds for trial in timely], '.1f')} s"
    return spread(gaps, SHARE) if (gaps := tally.gaps(timely)) else "no bound"


def _proved(trials: Sequence[Trial]) -> int:
    return sum(trial.status == "optimal" for trial in trials)


def _plans(trials: Sequence[Trial]) -> list[str]:
    timely = tally.on_time(trials)
    return [
        *(trials[0].case, trials[0].arm.name, outcomes(trials)),
        engines(trial.found_by for trial in timely),
        *least_median_most([trial.figure or 0 for trial in timely]),
        middle((trial.seconds_to_on_time for trial in timely), ".1f"),
        middle((trial.seconds_to_best for trial in timely), ".1f"),
    ]


def _bounds(timely: Sequence[Trial]) -> list[str]:
    bounds = [trial.figure_bound or 0 for trial in timely] if tally.gaps(timely) else []
    return [
        *(timely[0].case, timely[0].arm.name, engines(trial.bound_by for trial in timely)),
        f"{_proved(timely)} of {len(timely)}",
        *least_median_most(bounds),
        middle((trial.seconds for trial in timely), ".1f"),
    ]


def _lateness(late: Sequence[Trial]) -> list[str]:
    least = min(late, key=tally.rank)
    return [
        *(least.case, least.arm.name, str(len(late)), str(_proved(late))),
        *least_median_most([trial.lateness or 0 for trial in late]),
        number(least.figure),
    ]
