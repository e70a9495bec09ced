"""A comparison in a few tables, with the seeds of each case and arm taken together."""

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import fmean

from cpsched.model.wording import counted
from cpsched.report.text_tables import TextTable
from cpsched.studies.compare.results import Comparison, Trial

NONE = "-"
_MEANS = {
    "objective": ("objective", ",.0f"),
    "tardiness": ("tardiness", ",.0f"),
    "bound": ("bound", ",.0f"),
    "gap": ("gap", ".2%"),
    "first (s)": ("seconds_to_first", ".1f"),
    "best (s)": ("seconds_to_best", ".1f"),
    "total (s)": ("seconds", ".1f"),
}
"""Each column's figure of a trial, and its format."""
_HEADER = ("case", "arm", "status", *_MEANS)


def summary_tables(comparison: Comparison) -> list[TextTable]:
    tables = []
    for search, title in ((False, "Solvers alone"), (True, "Solvers helped by the search")):
        groups = [
            trials
            for case in comparison.cases
            for arm in comparison.arms
            if arm.search == search and (trials := comparison.of(case, arm))
        ]
        if groups:
            tables.append(TextTable(title, _HEADER, [_row(trials) for trials in groups], names=3))
    return tables


def _row(trials: Sequence[Trial]) -> list[str]:
    means = (mean((getattr(trial, figure) for trial in trials), form) for figure, form in _MEANS.values())
    return [trials[0].case, trials[0].arm.name, statuses(trials), *means]


def statuses(trials: Sequence[Trial]) -> str:
    counts = Counter(trial.status.replace("_", " ") for trial in trials)
    return ", ".join(status if len(trials) == 1 else f"{count} {status}" for status, count in counts.items())


def mean(values: Iterable[float | None], form: str) -> str:
    known = [value for value in values if value is not None]
    return format(fmean(known), form) if known else NONE


def method(comparison: Comparison) -> str:
    """The terms of the study, for the text that goes with its tables."""
    if not comparison.trials:
        return "No run has finished."
    first, trials = comparison.trials[0], comparison.trials
    seeds = sorted({trial.seed for trial in trials})
    software = dict.fromkeys(part for trial in trials for part in trial.versions.split("; ") if part)
    machines = dict.fromkeys(trial.machine for trial in trials if trial.machine)
    cores = counted(first.workers, "core")
    sentences = [
        f"Each run had {first.time_limit:g} s and {cores}.",
        "All arms of a case had the same jobs, lines and colour map.",
        f"Seeds: {', '.join(map(str, seeds))}.",
        "Figures are means over the seeds that gave them." if len(seeds) > 1 else "",
        f"Machine: {'; '.join(machines)}. Software: {', '.join(software)}." if machines else "",
    ]
    return " ".join(filter(None, sentences))


def warnings(comparison: Comparison) -> list[str]:
    """What nobody should publish the tables without knowing."""
    left = comparison.unfinished
    unfinished = [f"Interrupted with {counted(left, 'run')} left to do."] if left else []
    refusals = dict.fromkeys(
        f"{trial.arm.name} refused {trial.case}: {trial.message}."
        for trial in comparison.trials
        if trial.status == "refused"
    )
    return [*(f"Error: {error}" for error in comparison.errors), *unfinished, *refusals]
