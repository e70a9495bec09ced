"""Seeded plants that resemble the real one.

Only `Random.random` and plain arithmetic are used: they alone give the same numbers on every platform and
every version of Python.
"""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import accumulate
from math import ceil
from random import Random
from string import ascii_uppercase
from typing import TypeVar

from cpsched.model import limits
from cpsched.model.arithmetic import duration, usual_rate
from cpsched.model.case import DEFAULT_COLOURS, MINUTES_PER_DAY, Case, Colour, Line, Order, Product, Stop
from cpsched.model.errors import Fault, InputError
from cpsched.model.settings import Settings
from cpsched.model.setups import STOPPED, Setups, State
from cpsched.validation import require_valid

T = TypeVar("T")

START = datetime(2026, 1, 12, 6, 0)
STOP_MINUTES = 240
# Order sizes in pallets. They rise to a mode of 6 and have a long tail, with a mean near 11.
SIZES = range(2, 29)
SIZE_WEIGHTS = (2, 4, 6, 8, 9, 9, 8, 8, 7, 6, 5, 4, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 3)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """One product of a generated plant. `lines` defaults to one for every ten orders.

    `dark_share` is the expected share of orders in dark colours; `running_share` and `stop_share` are the
    shares of lines with a running order and with a stop. Up to a `tightness` of 1 there is an on-time plan.
    """

    orders: int = 40
    lines: int | None = None
    colours: int = len(DEFAULT_COLOURS)
    dark_share: float = 0.6
    tightness: float = 0.5
    running_share: float = 1.0
    stop_share: float = 0.4
    pallet: int = 105

    def __post_init__(self) -> None:
        ranges = {
            "orders": (1, limits.ROWS["orders"]),
            "lines": (1, limits.ROWS["lines"]),
            "colours": (1, len(DEFAULT_COLOURS)),
            "dark_share": (0, 1),
            "tightness": (0, 10),
            "running_share": (0, 1),
            "stop_share": (0, 1),
            "pallet": (1, 10_000),
        }
        faults = [
            Fault(f"{name.replace('_', ' ')} must be from {low} to {high}, not {value}")
            for name, (low, high) in ranges.items()
            if (value := getattr(self, name)) is not None and not low <= value <= high
        ]
        if faults:
            raise InputError(faults)


class _Dice:
    def __init__(self, seed: int) -> None:
        self.fraction = Random(seed).random

    def between(self, low: int, high: int) -> int:
        return low + int(self.fraction() * (high - low + 1))

    def pick(self, items: Sequence[T], weights: Sequence[float]) -> T:
        totals = list(accumulate(weights))
        return items[bisect(totals, self.fraction() * totals[-1], hi=len(items) - 1)]

    def sample(self, items: Sequence[T], count: int) -> list[T]:
        return sorted(items, key=lambda _: self.fraction())[:count]


@dataclass(frozen=True)
class _Catalogue:
    """A product's references with their colours, the best-selling first."""

    light: list[tuple[str, str]]
    dark: list[tuple[str, str]]
    dark_share: float

    def draw(self, dice: _Dice) -> tuple[str, str]:
        tone = (self.dark if dice.fraction() < self.dark_share else self.light) or self.light or self.dark
        return dice.pick(tone, [1 / (rank + 2) for rank in range(len(tone))])


def generate(*recipes: Recipe, seed: int = 0, horizon_days: int = 15) -> Case:
    """Make a plant that resembles the real one. The same arguments give the same plant everywhere.

    Args:
        *recipes: One for each product, named A, B and so on. By default, one of 40 orders.
        seed: From 0 up.
        horizon_days: From 1 to 365. With fewer, step 1 uses more lines. Raised where all lines need more.

    Raises:
        InputError: If an argument is out of range, or the plant would pass a size limit.
    """
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    if not 1 <= horizon_days <= 365:
        raise InputError(f"horizon days must be from 1 to 365, not {horizon_days}")
    if len(recipes) > len(ascii_uppercase):
        raise InputError(f"a plant has at most {len(ascii_uppercase)} products, not {len(recipes)}")
    dice = _Dice(seed)
    settings = Settings(start=START, horizon_days=Fraction(horizon_days))
    plant = Case(orders=(), lines=(), settings=settings, name=f"generated-{seed}")
    for product, recipe in zip(ascii_uppercase, recipes or (Recipe(),), strict=False):
        plant = _with_product(plant, product, recipe, dice)
    require_valid(plant)  # Products that each keep to the limits may pass them together.
    return plant


def _with_product(plant: Case, product: str, recipe: Recipe, dice: _Dice) -> Case:
    catalogue = _catalogue(product, recipe, dice)
    lines = _lines(product, len(plant.lines) + 1, recipe, catalogue, dice)
    stops = _stops(lines, recipe, dice)
    orders = []
    for number in range(1, recipe.orders + 1):
        reference, colour = catalogue.draw(dice)
        quantity = Fraction(recipe.pallet * dice.pick(SIZES, SIZE_WEIGHTS))
        orders.append(Order(f"{product}-{number:04}", reference, quantity, colour, product=product))
    ends = _plain_plan(replace(plant, orders=tuple(orders), lines=lines, maintenance=stops), dice)
    span = max(ends.values())
    if span > limits.MINUTES:
        raise InputError(f"{len(orders):,} orders would take over nine years on so few lines; give more")
    dated = (_with_due(order, ends[order.order], span, recipe.tightness, dice) for order in orders)
    horizon_days = max(plant.settings.horizon_days, Fraction(ceil(span / MINUTES_PER_DAY)))
    return replace(
        plant,
        orders=(*plant.orders, *dated),
        lines=plant.lines + lines,
        maintenance=plant.maintenance + stops,
        products=(
            *plant.products,
            Product(product, Fraction(recipe.pallet), Fraction(recipe.pallet * SIZES[-1])),
        ),
        settings=replace(plant.settings, horizon_days=horizon_days),
    )


def _palette(recipe: Recipe) -> tuple[list[Colour], list[Colour]]:
    light = [colour for colour in DEFAULT_COLOURS if colour.tone == "light"]
    dark = [colour for colour in DEFAULT_COLOURS if colour.tone == "dark"]
    if recipe.colours == 1 or recipe.dark_share in (0, 1):
        return ([], dark[: recipe.colours]) if recipe.dark_share > 0.5 else (light[: recipe.colours], [])
    lights = min(ceil(recipe.colours / 3), len(light))
    return light[:lights], dark[: recipe.colours - lights]


def _catalogue(product: str, recipe: Recipe, dice: _Dice) -> _Catalogue:
    light, dark = _palette(recipe)
    colours = light + dark
    # Each colour has a reference, and the common colours have several.
    for _ in range(8 + recipe.orders // 5 - len(colours)):
        tone = (dark if dice.fraction() < recipe.dark_share else light) or light or dark
        colours.append(dice.pick(tone, [1 / (rank + 1) for rank in range(len(tone))]))
    named = [(f"{product}{200_000_000 + number}", colour) for number, colour in enumerate(colours)]
    named = dice.sample(named, len(named))
    return _Catalogue(
        [(reference, colour.colour) for reference, colour in named if colour.tone == "light"],
        [(reference, colour.colour) for reference, colour in named if colour.tone == "dark"],
        recipe.dark_share,
    )


def _lines(product: str, first: int, recipe: Recipe, catalogue: _Catalogue, dice: _Dice) -> tuple[Line, ...]:
    count = recipe.lines or min(max(2, round(recipe.orders / 10)), 200)
    running = set(dice.sample(range(count), round(count * recipe.running_share)))
    lines = []
    for index in range(count):
        line = Line(f"L{first + index:02}", Fraction(dice.between(60_000, 75_000), 100), product)
        if index in running:
            reference, colour = catalogue.draw(dice)
            left = Fraction(10 * dice.between(3, 60))
            line = replace(line, running_reference=reference, running_colour=colour, running_quantity=left)
        lines.append(line)
    return tuple(lines)


def _stops(lines: Sequence[Line], recipe: Recipe, dice: _Dice) -> tuple[Stop, ...]:
    """From the second day on, which any running order clears, to the tenth."""
    stops = []
    for index in sorted(dice.sample(range(len(lines)), round(len(lines) * recipe.stop_share))):
        start = START + timedelta(minutes=20 * dice.between(2 * 72, 10 * 72))
        stops.append(Stop(lines[index].line, start, start + timedelta(minutes=STOP_MINUTES)))
    return tuple(stops)


def _plain_plan(case: Case, dice: _Dice) -> dict[str, int]:
    """When each order ends if they go, in random order, to whichever line is free first."""
    setups = Setups(case)
    free = {line: duration(case, line.running_quantity, usual_rate(case, line)) for line in case.lines}
    state = {line: line.running_reference for line in case.lines}
    stop_at = {stop.line: case.minute(stop.start) for stop in case.maintenance}
    ends = {}
    for order in dice.sample(case.orders, len(case.orders)):
        line = min(free.items(), key=lambda item: item[1])[0]
        minutes = duration(case, order.quantity, usual_rate(case, line))
        end = (
            free[line]
            + (setups.minutes(line.line, State(state[line]), State(order.reference)) or 0)
            + minutes
        )
        if (
            line.line in stop_at
            and end + (setups.minutes(line.line, State(order.reference), STOPPED) or 0) > stop_at[line.line]
        ):
            end = (
                stop_at.pop(line.line)
                + STOP_MINUTES
                + (setups.minutes(line.line, STOPPED, State(order.reference)) or 0)
                + minutes
            )
        ends[order.order] = free[line] = end
        state[line] = order.reference
    return ends


def _with_due(order: Order, end: int, span: int, tightness: float, dice: _Dice) -> Order:
    """Due on the first midnight after its end in the plain plan, plus slack; above 1, sooner than that."""
    slack = 2 * MINUTES_PER_DAY + dice.fraction() * (span + 4 * MINUTES_PER_DAY)
    minute = end + (1 - tightness) * slack if tightness <= 1 else end / tightness
    last_minute = START + timedelta(minutes=ceil(minute) - 1)
    return replace(order, due=last_minute.date() + timedelta(days=1))
