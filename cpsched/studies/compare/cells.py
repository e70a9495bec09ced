"""The runs of one arm on one case, as the text of a table's cell."""

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median

from cpsched.studies.compare.results import Trial

NONE = "-"
WHOLE = ",.0f"
SHARE = ".2%"


def number(value: float | None, form: str = WHOLE) -> str:
    """A share too small to show must not pass for 0, which is a proof or the best plan."""
    if value is None:
        return NONE
    return "<0.01%" if form == SHARE and 0 < value < 0.00005 else format(value, form)


def middle(values: Iterable[float | None], form: str = WHOLE) -> str:
    known = [value for value in values if value is not None]
    return number(median(known) if known else None, form)


def least_median_most(values: Sequence[float], form: str = WHOLE) -> list[str]:
    least, most = min(values, default=None), max(values, default=None)
    return [number(least, form), middle(values, form), number(most, form)]


def spread(values: Sequence[float], form: str = WHOLE) -> str:
    """Such as "1.20% (0.80-1.90)": the median, and where they differ the least and the most."""
    least, centre, most = least_median_most(values, form)
    return centre if least == most else f"{centre} ({least.rstrip('%')}-{most.rstrip('%')})"


def outcome(trial: Trial) -> str:
    if trial.lateness is None:
        return trial.status.replace("_", " ")
    return "late" if trial.lateness else "on time"


def outcomes(trials: Sequence[Trial]) -> str:
    """Such as "2 on time, 1 late"."""
    return _counts(list(map(outcome, trials)))


def engines(credits: Iterable[Sequence[str]]) -> str:
    """From each run's engines: "annealing", or "2 annealing, 1 CP-SAT"."""
    return _counts([" + ".join(names) or NONE for names in credits])


def with_failures(figure: str, trials: Sequence[Trial]) -> str:
    """A `figure` of the on-time runs, and what became of the others: "1.20%; 1 late"."""
    failed = Counter(outcome(trial) for trial in trials if trial.lateness != 0)
    if failed.total() == len(trials):
        return outcomes(trials)
    return "; ".join([figure, *(f"{count} {what}" for what, count in failed.items())])


def _counts(names: Sequence[str]) -> str:
    """One name for all needs no count."""
    counts = Counter(names).most_common()
    return ", ".join(name if len(counts) == 1 else f"{count} {name}" for name, count in counts) or NONE
