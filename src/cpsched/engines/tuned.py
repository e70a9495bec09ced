"""The default path: the search gives a complete start, which the backend improves or proves."""

from dataclasses import replace

from cpsched.engines.backend import Backend
from cpsched.engines.construct import construct
from cpsched.engines.outcome import Outcome
from cpsched.engines.run import Run
from cpsched.engines.search import Search
from cpsched.problem import Problem, Solution


def tuned(problem: Problem, backend: Backend, run: Run, start: Solution | None) -> Outcome:
    search = Search(problem, start or construct(problem), run)
    search.improve(
        replace(run.share(0.2), lateness_only=True), max(run.enough, problem.fixed_lateness), 20_000
    )
    known = Outcome(search.best, problem.fixed_lateness)
    if not known.settles(run) and not run.lateness_only:
        search.improve(run.share(0.5), search.best.lateness if search.best else 0, 100 * problem.num_jobs**2)
        known = Outcome(search.best, problem.fixed_lateness)
    return known if known.settles(run) else known.merged(backend.sequence(problem, run, search.best))
