"""What must be said beside a comparison's tables."""

from cpsched.model.wording import counted
from cpsched.studies.compare.results import Comparison


def method(comparison: Comparison) -> str:
    """The terms of the study, for the text that goes with its tables."""
    if not comparison.trials:
        return "No run has finished."
    first, trials = comparison.trials[0], comparison.trials
    seeds = sorted({trial.seed for trial in trials})
    software = dict.fromkeys(part for trial in trials for part in trial.versions.split("; ") if part)
    machines = dict.fromkeys(trial.machine for trial in trials if trial.machine)
    cores = counted(first.workers, "core")
    mapped = any(arm.method == "two-phase" for arm in comparison.arms)
    sentences = [
        f"Each run had {first.time_limit:g} s and {cores}.",
        "All arms of a case had the same jobs, lines and colour map.",
        "A two-phase arm's bounds and proofs hold only under that map." if mapped else "",
        f"Seeds: {', '.join(map(str, seeds))}.",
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
