"""Runs every arm on every case, resuming from what its folder already holds."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from threading import Event

from cpsched.engines.backend import backend_for
from cpsched.engines.parameters import check_solver_options
from cpsched.engines.peers import require_installed
from cpsched.files.atomic import Location, require_writable, write_files
from cpsched.files.plans.json_format import plan_json_bytes
from cpsched.formulation.sequencing import is_a_shop
from cpsched.model.case import Case
from cpsched.model.options import Options
from cpsched.studies.compare.arms import DEFAULT_ARMS, is_peer, solver_of
from cpsched.studies.compare.audit import contradictions
from cpsched.studies.compare.design import Design, settled
from cpsched.studies.compare.ground import Ground, anchored, grounds, named, require_sound
from cpsched.studies.compare.journal import FOLDER, Journal, recalled_trial
from cpsched.studies.compare.outputs import FILES, study_files, trials_file
from cpsched.studies.compare.results import Comparison, Trial
from cpsched.studies.compare.runs import Entry
from cpsched.studies.running.executor import Pool, Task, open_pool
from cpsched.studies.running.isolation import PREPARING_SECONDS
from cpsched.studies.running.rehearsal import rehearse


def compare(
    cases: Sequence[Case],
    design: Design | None = None,
    *,
    out: Location | None = None,
    progress: Callable[[Trial, int, int], None] | None = None,
    stop: Event | None = None,
) -> Comparison:
    """Run solvers on cases on equal terms. A run that fails is a trial too, with its status.

    Args:
        cases: The cases, which the results tell apart by name.
        design: The arms, seeds and limits. By default, CP-SAT against the MILP, each alone for 30 s.
        out: A folder to write the results to, and to resume from.
        progress: Hears each trial, with how many are done and how many there are.
        stop: Setting it kills the runs under way, and returns the finished ones.

    Raises:
        InputError: If a case is not valid, or a solver, the cluster or `out` cannot be used.
        OutputError: If a result cannot be written.
    """
    return run_comparison(cases, settled(design or Design(), DEFAULT_ARMS), out, progress, stop, {})


def run_comparison(
    cases: Sequence[Case],
    design: Design,
    out: Location | None,
    progress: Callable[[Trial, int, int], None] | None,
    stop: Event | None,
    more_files: Mapping[str, Callable[[Comparison], bytes]],
) -> Comparison:
    """`compare`, with `more_files` in its set of files: by name, what makes each."""
    names = [*FILES, *more_files]
    folder = None if out is None else Path(out)
    cases = named(cases)
    _require_ready(cases, design, folder, names)
    places = list(product((case.name for case in cases), design.arms, design.seeds))
    trials: dict[object, Trial] = {}

    def in_order() -> list[Trial]:
        return [trials[place] for place in places if place in trials]

    with open_pool(design.cluster, design.parallel, design.workers) as pool:
        study = _Study(replace(design, workers=pool.workers), pool, Journal(folder), stop)
        for trial in study.trials(cases):
            trials[trial.case, trial.arm, trial.seed] = trial
            if folder is not None and not trial.reused:
                # The other files would be an earlier study's, beside this one's table.
                write_files(folder, dict.fromkeys(names) | trials_file(in_order()))
            if progress is not None:
                progress(trial, len(trials), len(places))
    done = in_order()
    comparison = Comparison(
        trials=tuple(done),
        errors=tuple(error for trial in done for error in contradictions(trial, done)),
        notices=tuple(study.notices),
        unfinished=len(places) - len(done),
    )
    if folder is not None:
        more = {name: make(comparison) for name, make in more_files.items()}
        write_files(folder, study_files(comparison) | more)
    return comparison


def _require_ready(cases: Sequence[Case], design: Design, folder: Path | None, names: list[str]) -> None:
    require_sound(cases, design)
    for arm in design.arms:
        if is_peer(arm.backend):
            require_installed(arm.backend)
    if design.cluster is None:  # A cluster's workers may have a solver that this machine lacks.
        for solver in {arm.solver for arm in design.arms if arm.backend == "milp"}:
            backend_for(Options(backend="milp", solver=solver))
    check_solver_options(design.solver_options, dict.fromkeys(map(solver_of, design.arms)))
    if folder is not None:
        sources = [source for case in cases for source in case.sources]
        require_writable(folder, [*names, f"{FOLDER}/any.json"], sources)


class _Study:
    def __init__(self, design: Design, pool: Pool, journal: Journal, stop: Event | None) -> None:
        self._design, self._pool, self._journal, self._stop = design, pool, journal, stop
        self.notices: list[str] = []
        if pool.at_once < (design.parallel or 1):
            self.notices.append(f"the cores allow only {pool.at_once} of the {design.parallel} runs at once")

    def trials(self, cases: Sequence[Case]) -> Iterator[Trial]:
        waiting = []
        fixed = [self._anchored(case) for case in cases]
        for case, ground in grounds(fixed, self._design, self._pool, self._journal, self._stop):
            if not isinstance(ground, Ground):
                failure = replace(ground, message=f"step 1: {ground.message}", seconds=0, peak_bytes=None)
                yield from (entry.trial(failure) for entry in self._entries(case, None))
                continue
            self.notices += [f"{case.name}: {notice}" for notice in ground.notices]
            for entry in self._entries(case, ground):
                if trial := self._journal.recall(entry.key(), recalled_trial):
                    yield trial
                else:
                    waiting.append(entry)
        names = [case.name for case in cases]
        yield from self._run(sorted(waiting, key=lambda entry: names.index(entry.case.name)))

    def _anchored(self, case: Case) -> Case:
        case, notices = anchored(case, self._journal)
        self.notices += notices
        return case

    def _entries(self, case: Case, ground: Ground | None) -> list[Entry]:
        runs = product(self._design.seeds, self._design.arms)
        return [Entry.of(case, arm, seed, self._design, ground) for seed, arm in runs]

    def _run(self, entries: Sequence[Entry]) -> Iterator[Trial]:
        if any(entry.arm.search for entry in entries):  # Apart, or the compiler's memory would be a run's.
            for is_shop in {is_a_shop(entry.case) for entry in entries}:
                list(self._pool.run([Task(rehearse, (None, is_shop), PREPARING_SECONDS)], self._stop))
        for index, result in self._pool.run([entry.task() for entry in entries], self._stop):
            entry = entries[index]
            key, trial = entry.key(), entry.trial(result)
            if result.value is not None:
                plan = plan_json_bytes(result.value, entry.case)
                trial = replace(trial, plan_file=self._journal.attach(f"{key}-plan.json", plan))
            if log := entry.log(result):
                trial = replace(trial, log_file=self._journal.attach(f"{key}.log", log.encode()))
            # These two may be the machine's fault, or a missing solver's, so a resumed study tries again.
            if trial.status not in ("crash", "refused"):
                self._journal.keep(key, asdict(trial))
            yield trial
