"""The `settings` table."""

from dataclasses import dataclass
from datetime import datetime, time
from fractions import Fraction

from cpsched.model.coercion import Coerced

GOALS = ("flow", "makespan")


@dataclass(frozen=True, kw_only=True)
class Settings(Coerced):
    """Plant-wide settings. Times are minutes unless the name says otherwise; None is off, or derived.

    The `goal` "flow" is the least lateness, then the least objective. "makespan" puts the last job's end
    between the two.
    """

    start: datetime | None = None
    horizon_days: Fraction = Fraction(15)
    lines_per_colour: int = 2
    max_order_days: Fraction = Fraction(3)
    maintenance_tolerance: int = 60
    max_tardiness: int = 0
    setup_weight: int | None = None
    due_time: time = time(0, 0)
    unit: str | None = None
    max_days_early: Fraction | None = None
    goal: str = "flow"

    setup_crews: int | None = None
    crew_minutes_per_day: int | None = None
    crew_minutes_used: int = 0
    due_buffer: int = 0
    move_price: int | None = None
    split_at_stops: bool = False
    split_parts: int = 1

    energy_cost_per_hour: Fraction = Fraction(0)
    waste_cost_per_setup: Fraction = Fraction(0)
    labour_cost_per_hour: Fraction = Fraction(0)
    lateness_cost_per_hour: Fraction = Fraction(0)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "goal", self.goal.lower())


def by_makespan(settings: Settings) -> bool:
    return settings.goal == "makespan"
