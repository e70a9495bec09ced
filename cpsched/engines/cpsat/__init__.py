"""Both steps in constraint programming."""

from cpsched.engines.balance.loads import Loads, Shares
from cpsched.engines.balance.stages import balance_with
from cpsched.engines.cpsat.balance import solve_in_steps
from cpsched.engines.cpsat.sequence import sequence
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.model.engine_names import Engine


class CpSat:
    name: Engine = "CP-SAT"
    is_default = True

    def refuse_unsupported(self, problem: Problem) -> None:
        """CP-SAT honours every rule."""

    def balance(self, loads: Loads, run: Run) -> Shares:
        return balance_with(solve_in_steps, loads, run)

    def sequence(self, problem: Problem, run: Run, start: Solution | None = None) -> Outcome:
        return sequence(problem, run, Outcome(start))
