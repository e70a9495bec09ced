"""The one protocol that CP-SAT and the MILP both meet."""

from typing import Protocol

from cpsched.engines.balance.loads import Loads, Shares
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.scope import Held
from cpsched.engines.strong.strength import strength_of
from cpsched.model.engine_names import Engine
from cpsched.model.options import Options


class Backend(Protocol):
    @property
    def name(self) -> Engine:
        """The caller of `sequence` credits this with whatever has no name yet."""

    @property
    def is_default(self) -> bool:
        """The default is helped by every engine; others by the search alone, so that proofs are their own."""

    @property
    def takes_parts(self) -> bool:
        """A peer does not: it has ways of its own, and gets the whole problem."""

    def refuse_unsupported(self, problem: Problem) -> None:
        """Raise an InputError that names each rule of the problem that this backend cannot honour."""

    def balance(self, loads: Loads, run: Run) -> Shares:
        """Step 1."""

    def sequence(self, problem: Problem, run: Run, start: Solution | None = None) -> Outcome:
        """Step 2. The outcome is never worse than `start`."""

    def improve(self, problem: Problem, run: Run, known: Outcome, held: Held | None = None) -> Outcome:
        """Step 2 from what is `known`. With something `held`, the bounds are of solutions that keep to it."""

    def bound_in_outline(self, problem: Problem, run: Run, start: Solution) -> int | None:
        """A bound on the objective of solutions no later than `start`, if the formulation has an outline."""


def backend_for(options: Options) -> Backend:
    """Loads only the solver that is asked for."""
    if options.backend == "milp":
        from cpsched.engines.milp import Milp

        return Milp(options.solver, strength_of(options.formulation))
    from cpsched.engines.cpsat import CpSat

    return CpSat(strength_of(options.formulation))
