"""What a caller hears while a plan is being made."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of one product's plan, `seconds` into the run. Figures are None until there are any."""

    product: str
    stage: str
    seconds: float
    seconds_left: float
    lateness: int | None = None
    objective: int | None = None
    bound: int | None = None
    makespan: int | None = None
    makespan_bound: int | None = None
