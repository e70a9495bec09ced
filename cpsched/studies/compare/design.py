"""The terms that a study sets for all of its runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cpsched.model.errors import InputError
from cpsched.model.options import Lines, Options
from cpsched.model.plan import ColourMap
from cpsched.model.solver_options import SolverOptions, as_pairs
from cpsched.studies.compare.arms import Arm, distinct


@dataclass(frozen=True, kw_only=True)
class Design:
    """`time_limit` and `workers` are for each run. Without `arms`, the study takes its usual ones.

    `lines` and `colour_map` stand in for step 1, and a map makes every arm two-phase. `cluster` is the
    address of a Dask scheduler, and `parallel` the most runs at once. Each of the `solver_options` goes to
    the arms whose solver knows it, or as "scip:NAME" to that solver alone.
    """

    time_limit: float = 30.0
    arms: Sequence[Arm] = ()
    seeds: Sequence[int] = (0,)
    workers: int | None = None
    lines: Lines | None = None
    colour_map: ColourMap | None = None
    cluster: str | None = None
    parallel: int | None = None
    solver_options: SolverOptions = ()

    def __post_init__(self) -> None:
        if not self.seeds:
            raise InputError("a study needs at least one seed")
        for seed in (min(self.seeds), max(self.seeds)):
            run_options(self, seed)
        object.__setattr__(self, "solver_options", as_pairs(self.solver_options))


def run_options(design: Design, seed: int = 0) -> Options:
    """What the runs of all arms share."""
    return Options(
        time_limit=design.time_limit,
        seed=seed,
        workers=design.workers,
        lines=design.lines,
        colour_map=design.colour_map,
    )


def settled(design: Design, usual: Sequence[Arm]) -> Design:
    """With the arms that will run, and each arm and seed once."""
    arms = design.arms or usual
    if design.colour_map is not None:
        arms = [replace(arm, method="two-phase") for arm in arms]
    return replace(design, arms=distinct(arms), seeds=tuple(dict.fromkeys(design.seeds)))
