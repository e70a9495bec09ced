"""Tells the study each model's size as it is built, so that a run that finds no plan has one too."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from cpsched.engines.backend import Backend
from cpsched.engines.balance.loads import Loads, Shares
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.process.child import send_to_parent
from cpsched.engines.run import Run, Watcher
from cpsched.engines.scope import Held
from cpsched.model.engine_names import Engine


class ModelSize(NamedTuple):
    variables: int
    constraints: int


@dataclass(frozen=True)
class Measured:
    backend: Backend

    @property
    def name(self) -> Engine:
        return self.backend.name

    @property
    def is_default(self) -> bool:
        return self.backend.is_default

    @property
    def takes_parts(self) -> bool:
        return self.backend.takes_parts

    def refuse_unsupported(self, problem: Problem) -> None:
        self.backend.refuse_unsupported(problem)

    def balance(self, loads: Loads, run: Run) -> Shares:
        return self.backend.balance(loads, run)

    def sequence(self, problem: Problem, run: Run, start: Solution | None = None) -> Outcome:
        return self.backend.sequence(problem, replace(run, watcher=_SizeReporter(run.watcher)), start)

    def improve(self, problem: Problem, run: Run, known: Outcome, held: Held | None = None) -> Outcome:
        measured = run if held else replace(run, watcher=_SizeReporter(run.watcher))
        return self.backend.improve(problem, measured, known, held)

    def bound_in_outline(self, problem: Problem, run: Run, start: Solution) -> int | None:
        return self.backend.bound_in_outline(problem, replace(run, watcher=_SizeReporter(run.watcher)), start)


@dataclass(frozen=True)
class _SizeReporter(Watcher):
    watcher: Watcher

    def found(self, lateness: int, objective: int) -> None:
        self.watcher.found(lateness, objective)

    def bounded(self, bound: int) -> None:
        self.watcher.bounded(bound)

    def built(self, variables: int, constraints: int) -> None:
        send_to_parent(ModelSize(variables, constraints))
        self.watcher.built(variables, constraints)
