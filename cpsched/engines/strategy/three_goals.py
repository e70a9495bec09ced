"""Lateness, then the makespan, then the objective: each is a problem of its own."""

from collections.abc import Callable
from dataclasses import replace

from cpsched.engines.bound.floor import makespan_floor
from cpsched.engines.makespan import ending_by
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run, SizesOnly
from cpsched.engines.timing import timed


def with_makespan(
    problem: Problem,
    run: Run,
    start: Solution | None,
    solve: Callable[[Problem, Run, Solution | None], Outcome],
    shorten: Callable[[Problem, Run, Outcome], Outcome],
) -> Outcome:
    """`solve` minimises lateness and then the objective. So does `shorten`, where that is the makespan."""
    watcher = _Shortening(run.watcher)
    first = replace(run, watcher=SizesOnly(run.watcher), lateness_only=True, enough=0, yes_or_no=False)
    known = solve(problem, first.share(0.6), start)
    if known.solution is None and not known.infeasible:
        known = solve(problem, first, start)
    if known.solution is None:
        return known

    short = replace(problem, objective_is_makespan=True)
    known = replace(known, solution=_in(short, known.solution), bound=None, bound_by=())
    known = known.merged(Outcome(bound=makespan_floor(problem)).credited("floor"))
    if start is not None and problem.fits_resources(start):
        known = known.merged(Outcome(_in(short, start)))
    if problem.num_jobs and not known.optimal:
        known = shorten(short, replace(run.share(0.85), watcher=watcher), known)
    assert known.solution is not None

    limited = ending_by(problem, known.solution)
    best = _in(limited, known.solution)
    if (
        start is not None
        and (given := _in(limited, start)).cost <= best.cost
        and limited.fits_resources(given)
    ):
        best = given
    last = Outcome(best).merged(solve(limited, run, best))
    assert last.solution is not None
    return replace(
        known,
        solution=_in(problem, last.solution),
        bound=last.bound,
        bound_by=last.bound_by,
        makespan_bound=known.bound,
        makespan_bound_by=known.bound_by,
    )


def _in(problem: Problem, solution: Solution) -> Solution:
    """The same times, at this problem's costs."""
    priced = timed(problem, solution.sequences, solution.setup_start)
    assert priced is not None
    return priced.credited_like(solution)


class _Shortening(SizesOnly):
    _best: tuple[int, int] | None = None
    _bound = 0

    def found(self, lateness: int, objective: int) -> None:
        if self._best is None or (lateness, objective) < self._best:
            self._best = lateness, objective
            self._whole.shortened(*self._best, self._bound)

    def bounded(self, bound: int) -> None:
        self._bound = max(self._bound, bound)
        if self._best is not None:
            self._whole.shortened(*self._best, self._bound)
