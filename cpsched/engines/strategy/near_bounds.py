"""Bounds on the objective for problems that are too large for the whole model or the simplex method."""

from cpsched.engines.backend import Backend
from cpsched.engines.bound.line_by_line import fineness_within
from cpsched.engines.bound.proof import Proof, can_be_priced
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.problem import Problem
from cpsched.engines.run import Run
from cpsched.engines.search.rounds import Search
from cpsched.engines.timing import Column

_SECONDS_IN_OUTLINE = 8
_MOST_PROVED = 250
"""Jobs. With more, no gap is ever closed."""


class NearBounds:
    """The outline, and column generation line by line. The search goes on beside them on the other cores."""

    def __init__(self, problem: Problem, backend: Backend, incumbent: Incumbent, search: Search) -> None:
        self._problem, self._backend, self._incumbent, self._search = problem, backend, incumbent, search
        self._has_moulds = problem.tooling is not None
        # On one core, all their time is taken from the search. With moulds, recombining needs its own.
        self._share = 0.25 if search.size == 1 else 0.5 if self._has_moulds else 0.7
        self._hopeful_gap = 0.005 if search.size == 1 else 0.02

    def raise_within(self, run: Run, columns: set[Column]) -> Proof | None:
        """Returns the proof, if it is worth going on with. The search may add its lines to `columns`."""
        if self._problem.num_jobs > _MOST_PROVED:
            self.in_outline(run)
            if not self._has_moulds:  # With them, it would cost the plan more than it gains the bound.
                share = 0.9 if self._search.size > 1 else self._share  # A short round would be of no use.
                own = run.share(0.97)
                self._search.improve_after(lambda alone: self._line_by_line(alone.share(share), 1), own)
            return None
        self._search.columns = columns
        proof = self._towards_a_proof(run)
        # Where changes of mould cost the most, the outline is the better bound.
        self.in_outline(run, 0.25 / (1 - self._share))
        return proof

    def in_outline(self, run: Run, share: float = 0.25) -> None:
        """The outline seldom comes nearer than a tenth, so it is left out once another bound has."""
        best = self._incumbent.outcome.solution
        if best is None or self._incumbent.bound_on(False) >= 0.9 * best.objective or run.budget.over():
            return
        with self._search.alongside(run.share(share, _SECONDS_IN_OUTLINE)) as alone:
            if (bound := self._backend.bound_in_outline(self._problem, alone, best)) is not None:
                self._incumbent.bound(bound, of_lateness=False, by=self._backend.name)

    def _towards_a_proof(self, run: Run) -> Proof | None:
        with self._search.alongside(run.share(self._share)) as alone:
            proof = self._line_by_line(alone, 0.35)
            if proof is None or not proof.is_within(self._hopeful_gap):
                return None
            proof.recombine(self._search.collected(), alone.share(0.2, 1))
            proof.close_gap(alone.share(0.3))
        return proof

    def _line_by_line(self, run: Run, relaxed_share: float) -> Proof | None:
        problem = self._problem
        if not can_be_priced(problem) or (fineness := fineness_within(problem, run.budget)) is None:
            return None
        proof = Proof(problem, self._incumbent, run, fineness)
        proof.come_near(run, relaxed_share)
        return proof
