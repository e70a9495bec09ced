"""What a comparison finds."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from cpsched.model.plan import relative_gap
from cpsched.studies.compare.arms import Arm

RunStatus = Literal["optimal", "feasible", "no_plan", "timeout", "crash", "refused"]


class Point(NamedTuple):
    """The best plan and bound of the whole case, `seconds` into a run.

    Under the goal makespan, `objective` and `bound` hold the makespan and its bound.
    """

    seconds: float
    lateness: int
    objective: int
    bound: int | None


class Claim(NamedTuple):
    """One product's checked figures, and what the arm says it has proved about them.

    `buffered_lateness` is against dates `due_buffer` earlier. `jobs` is a hash of how the orders were cut.
    """

    product: str
    lateness: int
    objective: int
    lateness_bound: int
    bound: int | None
    buffered_lateness: int = 0
    jobs: str = ""
    makespan: int | None = None
    makespan_bound: int | None = None


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One run of one arm on one case: a row of compare.csv. Without a plan, its figures are None.

    `found_by` and `bound_by` name engines. `solver_options` are the user's that went to this arm's solver,
    and `parameters` all that were set in it. `makespan` is None unless that is the case's goal.
    """

    case: str
    arm: Arm
    seed: int
    status: RunStatus
    seconds: float
    time_limit: float
    workers: int
    objective: int | None = None
    bound: int | None = None
    lateness: int | None = None
    tardiness: int | None = None
    orders: int = 0
    jobs: int = 0
    lines: tuple[str, ...] = ()
    variables: int | None = None
    constraints: int | None = None
    peak_memory_mb: float | None = None
    versions: str = ""
    machine: str = ""
    message: str = ""
    plan_file: str | None = None
    log_file: str | None = None
    found_by: tuple[str, ...] = ()
    bound_by: tuple[str, ...] = ()
    solver_options: tuple[tuple[str, str], ...] = ()
    parameters: tuple[tuple[str, str], ...] = ()
    claims: tuple[Claim, ...] = ()
    curve: tuple[Point, ...] = field(default=(), repr=False)
    reused: bool = field(default=False, compare=False)
    makespan: int | None = None
    makespan_bound: int | None = None

    @property
    def figure(self) -> int | None:
        """What arms are measured by: the makespan where that is the goal, or else the objective."""
        return self.objective if self.makespan is None else self.makespan

    @property
    def figure_bound(self) -> int | None:
        return self.bound if self.makespan is None else self.makespan_bound

    @property
    def gap(self) -> float | None:
        return relative_gap(self.figure, self.figure_bound)

    @property
    def seconds_to_first(self) -> float | None:
        return self.curve[0].seconds if self.curve else None

    @property
    def seconds_to_on_time(self) -> float | None:
        return next((point.seconds for point in self.curve if not point.lateness), None)

    @property
    def seconds_to_best(self) -> float | None:
        best = (self.lateness, self.figure)
        return next(
            (point.seconds for point in self.curve if (point.lateness, point.objective) == best), None
        )


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`trials` go by case, arm and seed. `unfinished` counts the runs that an interruption left out.

    `errors` names each bound that another arm's checked plan disproves: with any, trust no bound here.
    """

    trials: tuple[Trial, ...]
    errors: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    unfinished: int = 0

    @property
    def cases(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(trial.case for trial in self.trials))

    @property
    def arms(self) -> tuple[Arm, ...]:
        return tuple(dict.fromkeys(trial.arm for trial in self.trials))

    def of(self, case: str, arm: Arm) -> tuple[Trial, ...]:
        return tuple(trial for trial in self.trials if (trial.case, trial.arm) == (case, arm))
