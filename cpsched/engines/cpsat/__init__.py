"""Both steps in constraint programming."""

from dataclasses import replace

from cpsched.engines.balance.loads import Loads, Shares
from cpsched.engines.balance.stages import balance_with
from cpsched.engines.cpsat.balance import solve_in_steps
from cpsched.engines.cpsat.sequence import bound_in_outline, sequence
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.scope import Held, Scope
from cpsched.engines.strong.strength import STRONG, Strength
from cpsched.model.engine_names import Engine


class CpSat:
    name: Engine = "CP-SAT"
    is_default = True
    takes_parts = True

    def __init__(self, strength: Strength = STRONG) -> None:
        self._strength = strength

    def refuse_unsupported(self, problem: Problem) -> None:
        """CP-SAT honours every rule."""

    def balance(self, loads: Loads, run: Run) -> Shares:
        return balance_with(solve_in_steps, loads, run)

    def sequence(self, problem: Problem, run: Run, start: Solution | None = None) -> Outcome:
        return self.improve(problem, run, Outcome(start))

    def improve(self, problem: Problem, run: Run, known: Outcome, held: Held | None = None) -> Outcome:
        strength = replace(self._strength, outline=False) if run.is_tiny else self._strength
        return sequence(problem, run, known, strength, held)

    def bound_in_outline(self, problem: Problem, run: Run, start: Solution) -> int | None:
        scope = Scope(problem, start.lateness, start, self._strength)
        return bound_in_outline(scope.problem, run, start, self._strength) if scope.has_outline else None
