"""Both steps as mixed-integer linear programmes, through MathOpt."""

from functools import partial

from cpsched.engines.balance.loads import Loads, Shares
from cpsched.engines.balance.stages import balance_with
from cpsched.engines.milp.model import unsupported_rules
from cpsched.engines.milp.sequence import bound_in_outline, sequence
from cpsched.engines.milp.solver import require_installed, solve_linear
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.scope import Held, Scope
from cpsched.engines.strong.strength import STRONG, Strength
from cpsched.model.engine_names import Engine
from cpsched.model.errors import Fault, InputError
from cpsched.model.options import SolverName


class Milp:
    is_default = False
    takes_parts = True

    def __init__(self, solver: SolverName = "scip", strength: Strength = STRONG) -> None:
        require_installed(solver)
        self._solver, self._strength = solver, strength
        self.name: Engine = solver

    def refuse_unsupported(self, problem: Problem) -> None:
        if rules := unsupported_rules(problem):
            raise InputError(Fault(f"the MILP cannot honour {rule}; use --backend cpsat") for rule in rules)

    def balance(self, loads: Loads, run: Run) -> Shares:
        return balance_with(partial(solve_linear, self._solver), loads, run)

    def sequence(self, problem: Problem, run: Run, start: Solution | None = None) -> Outcome:
        self.refuse_unsupported(problem)
        return self.improve(problem, run, Outcome(start))

    def improve(self, problem: Problem, run: Run, known: Outcome, held: Held | None = None) -> Outcome:
        return sequence(self._solver, problem, run, known, self._strength, held)

    def bound_in_outline(self, problem: Problem, run: Run, start: Solution) -> int | None:
        scope = Scope(problem, start.lateness, start, self._strength)
        return bound_in_outline(self._solver, scope.problem, run, start) if scope.has_outline else None
