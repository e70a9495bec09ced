"""What must be said beside a comparison's tables."""

from cpsched.model.wording import counted
from cpsched.studies.compare.arms import solver_of
from cpsched.studies.compare.logs import listing, merged
from cpsched.studies.compare.results import Comparison
from cpsched.studies.compare.tally import makespan_cases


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
    options = dict.fromkeys(
        (f"{solver_of(trial.arm)}:{name}", value) for trial in trials for name, value in trial.solver_options
    )
    sentences = [
        f"Each run had {first.time_limit:g} s and {cores}.",
        "All arms of a case had the same jobs and lines.",
        "Two-phase arms had one colour map, and their proofs hold only under it." if mapped else "",
        f"The goal was the makespan on {', '.join(short)}, so distances, bounds and gaps there are of that."
        if (short := makespan_cases(trials))
        else "",
        f"Seeds: {', '.join(map(str, seeds))}.",
        f"Solver options: {listing(options)}." if options else "",
        f"Machine: {'; '.join(machines)}. Software: {', '.join(software)}." if machines else "",
    ]
    return " ".join(filter(None, sentences))


def parameters(comparison: Comparison) -> list[str]:
    """A sentence for each set of arms whose solvers were set alike."""
    alike: dict[str, list[str]] = {}
    for arm in comparison.arms:
        if own := merged([dict(t.parameters) for t in comparison.trials if t.arm == arm and t.parameters]):
            alike.setdefault(listing(own), []).append(arm.name)
    return [f"Solver parameters of {', '.join(arms)}: {own}." for own, arms in alike.items()]


def warnings(comparison: Comparison) -> list[str]:
    """What nobody should publish the tables without knowing."""
    left = comparison.unfinished
    unfinished = [f"Interrupted with {counted(left, 'run')} left to do."] if left else []
    refusals = dict.fromkeys(
        f"{trial.arm.name} refused {trial.case}: {trial.message}."
        for trial in comparison.trials
        if trial.status == "refused"
    )
    return [
        *(f"Error: {error}" for error in comparison.errors),
        *unfinished,
        *refusals,
        *_notices(comparison),
    ]


def _notices(comparison: Comparison) -> list[str]:
    """Why runs have no plan, and the plans' own notices: such as that a licence does not cover the model."""
    arms: dict[tuple[str, str], dict[str, None]] = {}
    for trial in comparison.trials:
        if trial.message and trial.status != "refused":
            arms.setdefault((trial.case, trial.message), {})[trial.arm.name] = None
    return [
        f"{', '.join(names)} on {case}: {message.rstrip('.')}." for (case, message), names in arms.items()
    ]
