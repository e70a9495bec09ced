"""Bounds on the objective for problems that are too large for the whole model or the simplex method."""

from cpsched.engines.backend import Backend
from cpsched.engines.bound.line_by_line import fineness_within
from cpsched.engines.bound.proof import Proof, can_be_priced
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import Problem
from cpsched.engines.run import Run

SECONDS_IN_OUTLINE = 8


def come_near(problem: Problem, backend: Backend, incumbent: Incumbent, run: Run) -> Proof | None:
    """Column generation, line by line; or the outline, if that has too little time or gives nothing."""
    proof, before = None, incumbent.bound_on(False)
    if can_be_priced(problem) and (fineness := fineness_within(problem, run.budget)):
        proof = Proof(problem, incumbent, run, fineness)
        proof.come_near(run)
    if incumbent.bound_on(False) == before:
        bound_in_outline(problem, backend, incumbent, run.share(1, SECONDS_IN_OUTLINE))
    return proof


def bound_in_outline(problem: Problem, backend: Backend, incumbent: Incumbent, run: Run) -> None:
    """The outline seldom comes nearer than a tenth, so it is left out once another bound has."""
    best = incumbent.outcome.solution
    if best is None or incumbent.bound_on(False) >= 0.9 * best.objective or run.budget.over():
        return
    if (bound := backend.bound_in_outline(problem, run, best)) is not None:
        incumbent.bound(bound, of_lateness=False, by=backend.name)
