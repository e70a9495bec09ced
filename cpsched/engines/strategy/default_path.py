"""The default path: the search finds solutions, and the backend improves or proves them."""

from dataclasses import replace

from cpsched.engines.backend import Backend
from cpsched.engines.bound.floor import lateness_floor, objective_floor
from cpsched.engines.construct import construct
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.strategy.by_floor import bound_by_floor
from cpsched.engines.timing import Column

TINY_JOBS = 6
"""CP-SAT proves so few sooner than the compiled code loads."""


def default_path(problem: Problem, backend: Backend, run: Run, start: Solution | None) -> Outcome:
    return _solved(problem, backend, run, start or construct(problem), set())


def shortest(problem: Problem, backend: Backend, run: Run, known: Outcome) -> Outcome:
    """For a problem whose objective is the makespan."""
    run = run.share()
    incumbent = Incumbent(run)
    incumbent.merge(known)
    if problem.num_jobs <= TINY_JOBS and not run.budget.over():
        incumbent.merge(backend.improve(problem, run.share(0.5), known).credited(backend.name))
    if not run.budget.cancelled:
        from cpsched.engines.strategy.shortening import shorten
        from cpsched.engines.strategy.warm_up import kernels_ready

        if kernels_ready(problem.is_shop, run.budget):
            shorten(problem, backend, incumbent, run)
    return incumbent.outcome


def _solved(problem: Problem, backend: Backend, run: Run, start: Solution, columns: set[Column]) -> Outcome:
    run = run.share()
    incumbent = Incumbent(run)
    incumbent.merge(Outcome(None, lateness_floor(problem), objective_floor(problem)).credited("floor"))
    if problem.fits_resources(start):
        incumbent.offer(start)
    if problem.num_jobs <= TINY_JOBS and not run.budget.over():
        own = replace(run.share(0.5 if problem.num_jobs else 1), is_tiny=True)
        incumbent.merge(backend.sequence(problem, own, incumbent.outcome.solution).credited(backend.name))
    if run.budget.cancelled or not problem.num_jobs:
        return incumbent.outcome
    if problem.lines_are_independent:
        _search_and_prove(problem, backend, incumbent, run, start, columns)
        return incumbent.outcome
    _search_and_prove(problem, backend, incumbent, run.share(0.01), start, set())  # For a plan early on.
    incumbent.serve(run)
    # Without resources the search is many times faster, and what is proved still holds.
    share = 0.5 if problem.crews else 0.65  # Runs of one mould seldom clash, but setups often do.
    relaxed = _solved(replace(problem, resources=()), backend, run.share(share).unwatched(), start, columns)
    assert relaxed.solution is not None
    incumbent.rely_on(relaxed)
    if problem.fits_resources(relaxed.solution):
        incumbent.offer(relaxed.solution)
    _search_and_prove(problem, backend, incumbent, run, relaxed.solution, columns)
    return incumbent.outcome


def _search_and_prove(
    problem: Problem, backend: Backend, incumbent: Incumbent, run: Run, start: Solution, columns: set[Column]
) -> None:
    if run.budget.over() and problem.lines_are_independent:  # Loading the search would be time lost.
        bound_by_floor(problem, incumbent, run)
        return
    from cpsched.engines.strategy.stages import Stages
    from cpsched.engines.strategy.warm_up import kernels_ready

    if kernels_ready(problem.is_shop, run.budget):
        Stages(problem, backend, incumbent, run, start, columns).run()
