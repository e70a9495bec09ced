"""Shares time and cores between the search, the bound and the backend, for the least makespan."""

from cpsched.engines.backend import Backend
from cpsched.engines.bound.makespan import raise_makespan_bound
from cpsched.engines.cpsat.model import is_small
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import Problem
from cpsched.engines.run import Run
from cpsched.engines.search.rounds import Search
from cpsched.engines.strategy.warm_up import late_kernel_ready


def shorten(problem: Problem, backend: Backend, incumbent: Incumbent, run: Run) -> None:
    """The incumbent has a solution."""

    def search() -> Search:
        assert incumbent.outcome.solution is not None
        return Search(problem, incumbent.outcome.solution, incumbent, run)

    def prove(alone: Run) -> None:
        if is_small(problem) or not backend.is_default:
            incumbent.merge(
                backend.improve(problem, alone.share(0.7), incumbent.outcome).credited(backend.name)
            )
        if backend.is_default and not alone.budget.over() and late_kernel_ready(alone.budget):
            raise_makespan_bound(problem, incumbent, alone.budget.share(0.4))

    search().improve(run.share(0.06), rounds=6)  # A search takes its measures from its start.
    if not run.budget.over():
        search().improve_after(prove, run)
