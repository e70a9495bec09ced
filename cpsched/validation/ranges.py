"""Each value on its own."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from cpsched.model import limits
from cpsched.model.case import MINUTES_PER_DAY, Case, Moment, Row
from cpsched.model.deadlines import release
from cpsched.model.errors import Fault
from cpsched.model.settings import GOALS, Settings
from cpsched.model.wording import ungrouped


class Range(NamedTuple):
    low: int
    high: int | Fraction
    above: bool = False

    def problem(self, value: Fraction | int | None) -> str | None:
        if value is None:
            return None
        top, bottom = value.numerator, value.denominator  # Far faster than comparing Fractions.
        if top > self.high * bottom:
            return f"must be at most {ungrouped(self.high)}, not {ungrouped(value)}"
        if top < self.low * bottom + self.above:
            least = f"above {self.low}" if self.above else f"{self.low} or more"
            return f"must be {least}, not {ungrouped(value)}"
        return None


_POSITIVE = Range(0, limits.AMOUNT, above=True)
_AMOUNT = Range(0, limits.AMOUNT)
_MINUTES = Range(0, limits.MINUTES)
_DAYS = Range(0, limits.MINUTES // MINUTES_PER_DAY, above=True)
_COUNT = Range(1, limits.COUNT)
_PRICE = Range(0, limits.PRICE)
_SHARE = Range(0, Fraction(3, 2), above=True)

_COLUMNS = {
    "orders": {"quantity": _POSITIVE, "weight": Range(0, limits.WEIGHT)},
    "lines": {
        "rate": _AMOUNT,
        "running_quantity": _AMOUNT,
        "running_weight": Range(0, limits.WEIGHT),
        "performance": _SHARE,
        "quality": _SHARE,
    },
    "maintenance": {"tolerance": _MINUTES},
    "colours": {"max_lines": _COUNT},
    "setups": {"minutes": _MINUTES},
    "rates": {"rate": _AMOUNT},
    "products": {"pallet": _POSITIVE, "max_order": _POSITIVE, "min_order": _AMOUNT},
    "jobs": {"quantity": _POSITIVE},
    "repairs": {"copies": _COUNT},
    "moulds": {
        "copies": _COUNT,
        "cavities": _POSITIVE,
        "cycle_seconds": _POSITIVE,
        "change_minutes": _MINUTES,
    },
}
_MOMENTS = {
    "orders": ("due", "release"),
    "lines": ("available_from", "running_due", "setup_until"),
    "maintenance": ("start", "end"),
    "jobs": ("start",),
    "holidays": ("start", "end"),
    "repairs": ("start", "end"),
    "calendar": ("day",),
}
_SETTINGS = {
    "horizon_days": _DAYS,
    "lines_per_colour": _COUNT,
    "max_order_days": _DAYS,
    "maintenance_tolerance": _MINUTES,
    "max_tardiness": Range(0, limits.DISTANCE),
    "setup_weight": _PRICE,
    "max_days_early": Range(0, limits.DISTANCE // MINUTES_PER_DAY),
    "setup_crews": _COUNT,
    "crew_minutes_per_day": Range(1, limits.MINUTES),
    "crew_minutes_used": _MINUTES,
    "due_buffer": _MINUTES,
    "move_price": _PRICE,
    "split_parts": _COUNT,
    "energy_cost_per_hour": _PRICE,
    "waste_cost_per_setup": _PRICE,
    "labour_cost_per_hour": _PRICE,
    "lateness_cost_per_hour": _PRICE,
}
_START_YEARS = range(1970, 3000)


def range_faults(case: Case) -> Iterator[Fault]:
    yield from (Fault(problem) for problem in setting_problems(case.settings).values())
    for table, columns in _COLUMNS.items():
        for column, allowed in columns.items():
            for row in getattr(case, table):
                if problem := allowed.problem(getattr(row, column)):
                    yield _fault(table, row, column, problem)
    for table, moments in _MOMENTS.items():
        for column in moments:
            for row in getattr(case, table):
                if _too_far(case, getattr(row, column), column.endswith("due")):
                    problem = f"{getattr(row, column)} is more than 95 years from the start"
                    yield _fault(table, row, column, problem)
    for row in (row for rows in (case.shifts, case.calendar) for row in rows):
        if isinstance(row.day, int) and not 0 <= row.day <= 6:
            yield Fault(f"a weekday is 0 (Monday) to 6, not {row.day}", row.origin, "day")
    for row in case.products:
        if row.min_order and row.max_order and row.min_order > row.max_order > 0:
            problem = f"must be at most max_order, {ungrouped(row.max_order)}, not {ungrouped(row.min_order)}"
            yield _fault("products", row, "min_order", problem)
    for order in () if case.settings.max_days_early is None else case.orders:
        if release(case, replace(order, release=None)) > limits.DISTANCE:
            problem = f"{order.due} is so late that max_days_early holds the order back for over 95 years"
            yield _fault("orders", order, "due", f"{problem}; for no deadline, leave it blank")


def setting_problems(settings: Settings) -> dict[str, str]:
    """What is wrong, by setting."""
    problems = {name: allowed.problem(getattr(settings, name)) for name, allowed in _SETTINGS.items()}
    if settings.start is not None and settings.start.year not in _START_YEARS:
        problems["start"] = f"must be in the years {_START_YEARS[0]} to {_START_YEARS[-1]}"
    if len(settings.unit or "") > limits.UNIT_LETTERS:
        problems["unit"] = f"must be a name of at most {limits.UNIT_LETTERS} letters"
    if settings.goal not in GOALS:
        problems["goal"] = f"must be {' or '.join(GOALS)}, not '{settings.goal[:80]}'"
    return {name: f"the setting {name} {problem}" for name, problem in problems.items() if problem}


def _too_far(case: Case, moment: Moment | None, is_due: bool) -> bool:
    latest = case.minute(datetime.max) if is_due else limits.DISTANCE
    return moment is not None and not -limits.DISTANCE <= case.minute(moment) <= latest


def _fault(table: str, row: Row, column: str, problem: str) -> Fault:
    """A row made in Python has no place in a file, so the message names it."""
    name = next(
        (
            getattr(row, key)
            for key in ("order", "line", "colour", "product", "mould")
            if getattr(row, key, None)
        ),
        "",
    )
    subject = "" if row.origin else f"{table} '{name}': " if name else f"{table}: "
    return Fault(f"{subject}{column} {problem}", row.origin, column)
