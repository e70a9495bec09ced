"""Shares time and cores between the search, column generation and the backend."""

from dataclasses import replace
from functools import partial

from cpsched.engines.backend import Backend
from cpsched.engines.bound.beam import search_ever_wider, suits_beam
from cpsched.engines.bound.lateness import LatenessBound
from cpsched.engines.bound.proof import COLUMNS_RECOMBINED, Proof, seconds_to_bound
from cpsched.engines.bound.recombination import recombined
from cpsched.engines.cpsat.model import is_small
from cpsched.engines.incumbent import Incumbent
from cpsched.engines.parts.improver import Improver
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.search.rounds import Search
from cpsched.engines.strategy.by_floor import bound_by_floor
from cpsched.engines.strategy.near_bounds import NearBounds
from cpsched.engines.strategy.warm_up import beam_ready, late_kernel_ready
from cpsched.engines.timing import Column

_SECONDS_TO_RECOMBINE = 5
_MOST_BY_SIMPLEX = 64
"""Jobs. With more, column generation is quicker line by line."""


class Stages:
    """Lateness first, then the objective. The incumbent ends a stage's budget as soon as it is settled."""

    def __init__(
        self,
        problem: Problem,
        backend: Backend,
        incumbent: Incumbent,
        run: Run,
        start: Solution,
        columns: set[Column],
    ) -> None:
        """`columns` has lines of good solutions found so far, with or without resources, and gains more."""
        self._columns = columns
        self._problem, self._backend, self._incumbent, self._run = problem, backend, incumbent, run
        self._search = Search(problem, start, incumbent, run)
        self._parts = Improver(problem, backend, incumbent, run, restarts=False)
        self._near = NearBounds(problem, backend, incumbent, self._search)
        self._is_small = is_small(problem)

    def run(self) -> None:
        run = self._run
        if not self._problem.lines_are_independent:
            self._search.take_start()
        if not run.lateness_only and not self._incumbent.outcome.least_late:
            self._stage(replace(run.share(0.9), lateness_only=True, enough=0, yes_or_no=False))
        self._stage(run)

    def _stage(self, run: Run) -> None:
        bound_by_floor(self._problem, self._incumbent, run)
        if not self._backend.is_default:
            self._with_another_backend(run)
            return
        problem = self._problem
        can_bound = seconds_to_bound(problem) < 0.5 * run.budget.left()
        # A long round has nothing to show until it is cold, so a short one goes first.
        first = run.share(0.1 if can_bound or self._is_small else 0.06)
        self._search.improve(first, rounds=4 if run.lateness_only else 1)
        (self._least_lateness if run.lateness_only else self._least_objective)(run, can_bound)
        self._search.improve(run.share(1 if self._is_small else 0.97))
        self._parts.improve(run)

    def _least_lateness(self, run: Run, can_bound: bool) -> None:
        is_independent = self._problem.lines_are_independent
        if not self._is_small:
            if is_independent:
                self._search_and_bound_lateness(run, can_bound)
            return
        if can_bound and not run.budget.over():
            self._bound(run)
        if is_independent and not run.budget.over():
            with self._search.alongside(run.share(0.3)) as alone:
                self._bound_lateness(alone, with_columns=False)
        self._whole_model(run)

    def _least_objective(self, run: Run, can_bound: bool) -> None:
        problem, proof = self._problem, None
        by_simplex = can_bound and problem.num_jobs <= _MOST_BY_SIMPLEX
        if by_simplex and not run.budget.over():
            proof = self._bound(run)
        if self._is_small:
            self._whole_model(run)
        elif by_simplex:
            self._near.in_outline(run)
        elif problem.lines_are_independent:
            proof = self._near.raise_within(run, self._columns)
        if proof is not None:
            self._search_and_recombine(proof, run)
        elif problem.tooling is not None and not problem.crews:
            self._recombine_without_a_bound(run)

    def _whole_model(self, run: Run) -> None:
        if not run.budget.over():
            with self._search.alongside(run.share(0.6 if self._problem.num_jobs < 20 else 0.3)) as alone:
                found = self._backend.improve(self._problem, alone, self._incumbent.outcome)
                self._incumbent.merge(found.credited(self._backend.name))

    def _with_another_backend(self, run: Run) -> None:
        """The search gets any time that it leaves."""
        self._search.improve(run.share(0.3), rounds=6)
        if not run.budget.over():
            outcome = self._backend.sequence(self._problem, run.share(), self._incumbent.outcome.solution)
            self._incumbent.merge(outcome.credited(self._backend.name))
        self._search.improve(run)

    def _bound(self, run: Run) -> Proof:
        self._search.columns = set()
        proof = Proof(self._problem, self._incumbent, run)
        with self._search.alongside(run.share(0.3 if run.lateness_only else 0.6)) as alone:
            proof.raise_bound(alone, self._search.collected)
            if not run.lateness_only:
                proof.recombine(self._search.collected(), alone.share(0.2, 1))
            proof.close_gap(alone.share(0.5))
        return proof

    @property
    def _may_be_on_time(self) -> bool:
        return self._incumbent.outcome.lateness_bound <= self._problem.fixed_lateness

    def _search_and_bound_lateness(self, run: Run, with_columns: bool) -> None:
        if self._may_be_on_time and not run.budget.over():
            self._search.improve(run.share(0.15))
        if not run.budget.over():
            self._search.improve_after(
                partial(self._bound_lateness, with_columns=with_columns), run.share(0.99)
            )

    def _bound_lateness(self, run: Run, with_columns: bool) -> None:
        """Shortest paths come close at any size. Beam search or column generation may then close the gap."""
        if (best := self._incumbent.outcome.solution) is None or not late_kernel_ready(run.budget):
            return
        problem, priced = self._problem, LatenessBound(self._problem, self._incumbent, best)
        priced.raise_within(run.budget.share(0.25 if self._may_be_on_time else 0.4))
        has_use = suits_beam(problem) and not self._may_be_on_time
        if has_use and not run.budget.over() and beam_ready(run.budget):
            search_ever_wider(problem, priced, self._incumbent, run.budget.share(0.8))
        if with_columns and not run.budget.over():
            proof, own = Proof(self._problem, self._incumbent, run), run.share(0.3)
            proof.raise_bound(own, set)
            proof.close_gap(own)

    def _search_and_recombine(self, proof: Proof, run: Run) -> None:
        for share in (0.4, 0.7):
            self._search.improve(run.share(share))
            if not run.budget.over():
                with self._search.alongside(run.share(0.4)) as alone:
                    proof.recombine(self._search.collected(), alone.share(0.5))
                    proof.close_gap(alone)

    def _recombine_without_a_bound(self, run: Run) -> None:
        """In a mould shop each job has few lines, so good lines of different solutions often fit together."""
        self._search.columns = self._columns
        for share in (0.5, 0.85) if self._problem.lines_are_independent else (0.6,):
            self._search.improve(run.share(share))
            if not run.budget.over() and (best := self._incumbent.outcome.solution) is not None:
                with self._search.alongside(run.share(0.9, _SECONDS_TO_RECOMBINE)) as alone:
                    columns = self._search.collected()
                    found = recombined(self._problem, best, columns, COLUMNS_RECOMBINED, alone)
                    self._incumbent.offer(found, "set partition")
