"""Our default beside CP-SAT alone, the MILP and the peers, held against known figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from threading import Event
from typing import get_args

from cpsched.engines.peers import PeerName, is_installed
from cpsched.files.atomic import Location
from cpsched.model.case import Case
from cpsched.model.errors import InputError, unknown
from cpsched.model.settings import by_makespan
from cpsched.model.wording import listing
from cpsched.studies.benchmark.results import Benchmark, Figure
from cpsched.studies.compare.arms import named_arm
from cpsched.studies.compare.design import Design, settled
from cpsched.studies.compare.results import Comparison, Trial
from cpsched.studies.compare.study import run_comparison
from cpsched.studies.compare.tally import makespan_cases

FILE = "benchmark.md"
OURS = ("default", "cpsat", "milp")


def benchmark(
    cases: Sequence[Case],
    design: Design | None = None,
    *,
    references: Mapping[str, int] | None = None,
    figure: Figure = "objective",
    out: Location | None = None,
    progress: Callable[[Trial, int, int], None] | None = None,
    stop: Event | None = None,
) -> Benchmark:
    """Run `compare`, and hold each arm against known figures.

    Args:
        cases: The cases, which the results tell apart by name.
        design: The arms, seeds and limits. By default, our default, CP-SAT alone, the MILP and the peers
            that are installed.
        references: The known `figure` of each case, by its name.
        figure: The objective, the total tardiness in weighted minutes, or the makespan.
        out: A folder for benchmark.md and the files of `compare`, to resume from.
        progress: Hears each trial, with how many are done and how many there are.
        stop: Setting it kills the runs under way, and returns the finished ones.

    Raises:
        InputError: If `figure` is unknown, or is the makespan of a case with another goal; and as in
            `compare`.
        OutputError: If a result cannot be written.
    """
    if figure not in get_args(Figure):
        raise InputError(unknown("figure", figure, get_args(Figure)))
    if figure == "makespan" and (others := [case.name for case in cases if not by_makespan(case.settings)]):
        raise InputError(f"the makespan is not the goal of {listing(others)}; add --set goal=makespan")
    design = design or Design()
    absent = [peer for peer in get_args(PeerName) if not is_installed(peer)]
    usual = [named_arm(name) for name in (*OURS, *get_args(PeerName)) if name not in absent]
    missing = [] if design.arms else absent

    def judged(found: Comparison) -> Benchmark:
        known = {case: references[case] for case in found.cases if references and case in references}
        notices = [f"the arm {peer} is left out: it needs the extra '{peer}'" for peer in missing]
        if figure == "objective" and (short := makespan_cases(found.trials)):
            notices.append(
                f"the goal of {listing(short)} is the makespan, and the objective only breaks its ties; "
                "--figure makespan shows that"
            )
        if references is not None:
            notices += [f"{case} has no reference" for case in found.cases if case not in known]
        return Benchmark(replace(found, notices=(*found.notices, *notices)), known, figure)

    files = {FILE: lambda found: judged(found).markdown().encode()}
    return judged(run_comparison(cases, settled(design, usual), out, progress, stop, files))
