"""What a what-if study found."""

from dataclasses import dataclass

from cpsched.model.case import Case
from cpsched.model.changes import Change
from cpsched.model.plan import Plan
from cpsched.studies.whatif.breaking_point import BreakingPoint
from cpsched.studies.whatif.ends import OrderEnd


@dataclass(frozen=True, kw_only=True)
class ScenarioResult:
    """`status` is the plan's; "given" for a base that was not solved; or else no plan, timeout, crash or
    interrupted, with a `note` on why.

    `changes` is what moved against the base, and `ends` has each order's end and slack in both.
    `objective_change` is None unless both plans have the same lines, setup weights, goal, start, plant clock
    and unplanned orders; the `note` then says which differ.
    """

    name: str
    case: Case
    status: str
    plan: Plan | None = None
    changes: tuple[Change, ...] = ()
    objective_change: int | None = None
    note: str = ""
    ends: tuple[OrderEnd, ...] = ()


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """`base` is the case as it stands. It is among `scenarios` unless `due_earlier` leaves out 0."""

    base: ScenarioResult
    scenarios: tuple[ScenarioResult, ...]
    breaking_point: BreakingPoint | None = None
    notices: tuple[str, ...] = ()

    @property
    def with_base(self) -> tuple[ScenarioResult, ...]:
        listed = any(result is self.base for result in self.scenarios)
        return self.scenarios if listed else (self.base, *self.scenarios)
