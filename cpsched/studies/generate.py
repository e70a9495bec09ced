"""Seeded plants that resemble the real one, or an ordinary moulding shop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from fractions import Fraction
from math import ceil
from string import ascii_uppercase

from cpsched.model import limits
from cpsched.model.case import DEFAULT_COLOURS, MINUTES_PER_DAY, Case, Colour, Line, Order, Product, Stop
from cpsched.model.errors import Fault, InputError
from cpsched.model.settings import Settings
from cpsched.studies.dice import Dice
from cpsched.studies.generated_shop import Toolroom, empty_shop
from cpsched.studies.plain_plan import plain_ends
from cpsched.validation import require_valid

START = datetime(2026, 1, 12, 6, 0)
STOP_MINUTES = 240
# Order sizes in pallets, or a shop's in hours: a mode of 6, a long tail, and a mean near 11.
SIZES = range(2, 29)
SIZE_WEIGHTS = (2, 4, 6, 8, 9, 9, 8, 8, 7, 6, 5, 4, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 3)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """One product of a generated plant. `lines` defaults to one for every ten orders.

    `dark_share` is the expected share of orders in dark colours; `running_share` and `stop_share` are the
    shares of lines with a running order and with a stop. Up to a `tightness` of 1 there is an on-time plan.

    A `shop` works two shifts on weekdays, with moulds that set the pace. It counts in pieces, not pallets.
    """

    orders: int = 40
    lines: int | None = None
    colours: int = len(DEFAULT_COLOURS)
    dark_share: float = 0.6
    tightness: float = 0.5
    running_share: float = 1.0
    stop_share: float = 0.4
    pallet: int = 105
    shop: bool = False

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


@dataclass(frozen=True)
class _Catalogue:
    """A product's references with their colours, the best-selling first."""

    light: list[tuple[str, str]]
    dark: list[tuple[str, str]]
    dark_share: float

    def draw(self, dice: Dice) -> tuple[str, str]:
        tone = (self.dark if dice.fraction() < self.dark_share else self.light) or self.light or self.dark
        return dice.pick(tone, [1 / (rank + 2) for rank in range(len(tone))])


def generate(*recipes: Recipe, seed: int = 0, horizon_days: int = 15) -> Case:
    """Make a plant like the real one, or a moulding shop. The same arguments give the same plant everywhere.

    Args:
        *recipes: One for each product, named A, B and so on. By default, one of 40 orders.
        seed: From 0 up.
        horizon_days: From 1 to 365. With fewer, step 1 uses more lines. Raised where all lines need more.

    Raises:
        InputError: If an argument is out of range, only some recipes are for a shop, or the plant would
            pass a size limit.
    """
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    if not 1 <= horizon_days <= 365:
        raise InputError(f"horizon days must be from 1 to 365, not {horizon_days}")
    if len(recipes) > len(ascii_uppercase):
        raise InputError(f"a plant has at most {len(ascii_uppercase)} products, not {len(recipes)}")
    if len({recipe.shop for recipe in recipes}) > 1:
        raise InputError("a plant has one unit and one calendar, so every recipe is for a shop, or none is")
    dice = Dice(seed)
    settings = Settings(start=START, horizon_days=Fraction(horizon_days))
    plant = Case(orders=(), lines=(), settings=settings, name=f"generated-{seed}")
    if any(recipe.shop for recipe in recipes):
        plant = empty_shop(plant)
    for product, recipe in zip(ascii_uppercase, recipes or (Recipe(),), strict=False):
        plant = _with_product(plant, product, recipe, dice)
    require_valid(plant)  # Products that each keep to the limits may pass them together.
    return plant


def _with_product(plant: Case, product: str, recipe: Recipe, dice: Dice) -> Case:
    count = recipe.lines or min(max(2, round(recipe.orders / 10)), 200)
    names = [f"L{len(plant.lines) + number:02}" for number in range(1, count + 1)]
    part = (_shop_product if recipe.shop else _cap_product)(plant, product, names, recipe, dice)
    ends = plain_ends(part, dice.sample(part.orders, len(part.orders)))
    span = max(ends.values())
    if span > limits.MINUTES:
        raise InputError(f"{recipe.orders:,} orders would take over nine years on so few lines; give more")
    dated = (_with_due(order, ends[order.order], span, recipe.tightness, dice) for order in part.orders)
    horizon_days = max(plant.settings.horizon_days, Fraction(ceil(span / MINUTES_PER_DAY)))
    return replace(
        plant,
        orders=(*plant.orders, *dated),
        lines=plant.lines + part.lines,
        maintenance=plant.maintenance + part.maintenance,
        products=plant.products + part.products,
        moulds=plant.moulds + part.moulds,
        settings=replace(plant.settings, horizon_days=horizon_days),
    )


def _cap_product(plant: Case, product: str, names: Sequence[str], recipe: Recipe, dice: Dice) -> Case:
    catalogue = _catalogue(product, recipe, dice)
    lines = _lines(product, names, recipe, catalogue, dice)
    stops = _stops(lines, recipe, dice)
    orders = []
    for number in range(1, recipe.orders + 1):
        reference, colour = catalogue.draw(dice)
        quantity = Fraction(recipe.pallet * dice.pick(SIZES, SIZE_WEIGHTS))
        orders.append(Order(f"{product}-{number:04}", reference, quantity, colour, product=product))
    sizes = Product(product, Fraction(recipe.pallet), Fraction(recipe.pallet * SIZES[-1]))
    return replace(plant, orders=tuple(orders), lines=lines, maintenance=stops, products=(sizes,))


def _shop_product(plant: Case, product: str, names: Sequence[str], recipe: Recipe, dice: Dice) -> Case:
    toolroom = Toolroom(product, names, recipe.orders, _palette(recipe), recipe.dark_share, dice)
    running = _running(len(names), recipe, dice)
    lines = tuple(toolroom.press(index, index in running) for index in range(len(names)))
    orders = tuple(
        toolroom.order(f"{product}-{number:04}", 60 * dice.pick(SIZES, SIZE_WEIGHTS))
        for number in range(1, recipe.orders + 1)
    )
    stops = _stops(lines, recipe, dice)
    return replace(plant, orders=orders, lines=lines, maintenance=stops, moulds=toolroom.moulds)


def _palette(recipe: Recipe) -> tuple[list[Colour], list[Colour]]:
    light = [colour for colour in DEFAULT_COLOURS if colour.tone == "light"]
    dark = [colour for colour in DEFAULT_COLOURS if colour.tone == "dark"]
    if recipe.colours == 1 or recipe.dark_share in (0, 1):
        return ([], dark[: recipe.colours]) if recipe.dark_share > 0.5 else (light[: recipe.colours], [])
    lights = min(ceil(recipe.colours / 3), len(light))
    return light[:lights], dark[: recipe.colours - lights]


def _catalogue(product: str, recipe: Recipe, dice: Dice) -> _Catalogue:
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


def _running(count: int, recipe: Recipe, dice: Dice) -> set[int]:
    return set(dice.sample(range(count), round(count * recipe.running_share)))


def _lines(
    product: str, names: Sequence[str], recipe: Recipe, catalogue: _Catalogue, dice: Dice
) -> tuple[Line, ...]:
    running = _running(len(names), recipe, dice)
    lines = []
    for index, name in enumerate(names):
        line = Line(name, Fraction(dice.between(60_000, 75_000), 100), product)
        if index in running:
            reference, colour = catalogue.draw(dice)
            left = Fraction(10 * dice.between(3, 60))
            line = replace(line, running_reference=reference, running_colour=colour, running_quantity=left)
        lines.append(line)
    return tuple(lines)


def _stops(lines: Sequence[Line], recipe: Recipe, dice: Dice) -> tuple[Stop, ...]:
    """From the second day on, which any running order clears, to the tenth."""
    stops = []
    for index in sorted(dice.sample(range(len(lines)), round(len(lines) * recipe.stop_share))):
        start = START + timedelta(minutes=20 * dice.between(2 * 72, 10 * 72))
        stops.append(Stop(lines[index].line, start, start + timedelta(minutes=STOP_MINUTES)))
    return tuple(stops)


def _with_due(order: Order, end: int, span: int, tightness: float, dice: Dice) -> Order:
    """Due on the first midnight after its end in the plain plan, plus slack; above 1, sooner than that."""
    slack = 2 * MINUTES_PER_DAY + dice.fraction() * (span + 4 * MINUTES_PER_DAY)
    minute = end + (1 - tightness) * slack if tightness <= 1 else end / tightness
    last_minute = START + timedelta(minutes=ceil(minute) - 1)
    return replace(order, due=last_minute.date() + timedelta(days=1))
