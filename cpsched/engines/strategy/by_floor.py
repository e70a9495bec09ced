"""How each stage begins, even with no time left and no compiled code."""

from cpsched.engines.bound.floor import objective_floor
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import Problem
from cpsched.engines.run import Run


def bound_by_floor(problem: Problem, incumbent: Incumbent, run: Run) -> None:
    """The floor is higher among solutions that are no later than the best."""
    incumbent.serve(run)
    if not run.lateness_only and (best := incumbent.outcome.solution) is not None:
        incumbent.bound(objective_floor(problem, best.lateness), of_lateness=False, by="floor")
