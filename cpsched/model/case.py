"""The plant in the planner's terms: names, dates and quantities. One class per table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from cpsched.model.coercion import Coerced
from cpsched.model.errors import Origin
from cpsched.model.settings import Settings

Moment: TypeAlias = datetime | date | int
"""A time on the plant's wall clock, a day, or minutes from the start."""

CLEAN = "clean"
ANY = "*"
MINUTES_PER_DAY = 1440


@dataclass(frozen=True, kw_only=True)
class Row(Coerced):
    origin: Origin | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Order(Row):
    """`quantity` is in thousand pieces. `extra` holds the columns that pass through to the plan."""

    order: str
    reference: str
    quantity: Fraction
    colour: str | None = None
    due: Moment | None = None
    product: str = ""
    release: Moment | None = None
    weight: int = 1
    line: str | None = None
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Line(Row):
    """`rate` is in pieces a minute; 0 is out of service.

    `running_order` and `running_due` tell a re-plan whose remainder is running, and by when it is due;
    `running_weight` and `running_pin` are what that order gets back if the line cannot finish it.
    A setup under way holds a crew from minute 0 to `setup_until`.
    """

    line: str
    rate: Fraction
    product: str = ""
    running_reference: str | None = None
    running_colour: str | None = None
    running_quantity: Fraction = Fraction(0)
    available_from: Moment | None = None
    running_order: str | None = None
    running_due: Moment | None = None
    setup_until: Moment | None = None
    running_weight: int | None = None
    running_pin: str | None = None

    @property
    def in_service(self) -> bool:
        return self.rate > 0

    @property
    def running(self) -> bool:
        return self.running_quantity > 0


@dataclass(frozen=True)
class Stop(Row):
    """A planned maintenance stop. Without a `tolerance`, the setting applies."""

    line: str
    start: Moment
    end: Moment
    tolerance: int | None = None


@dataclass(frozen=True)
class Colour(Row):
    colour: str
    tone: str | None = None
    max_lines: int | None = None


@dataclass(frozen=True)
class Setup(Row):
    """Each side names a reference, a colour, a tone, `clean` or `*`."""

    source: str
    target: str
    minutes: int


@dataclass(frozen=True)
class Rate(Row):
    line: str
    reference: str
    rate: Fraction


@dataclass(frozen=True)
class Product(Row):
    product: str
    pallet: Fraction | None = None
    max_order: Fraction | None = None


@dataclass(frozen=True)
class Shift(Row):
    """A time when setups may be done. It runs past midnight when `end` is not after `start`.

    `day` is the day it starts on: a weekday (Monday is 0), one date, or None for every day.
    """

    start: time
    end: time
    day: int | date | None = None


@dataclass(frozen=True)
class PlannedJob(Row):
    """A part of an order that is already a job: it is not cut again.

    With a `line` and a `start`, it costs `move_price` to put it on another line or start it later.
    A `frozen` job stays exactly there.
    """

    order: str
    quantity: Fraction
    line: str | None = None
    start: Moment | None = None
    frozen: bool = False


# The thesis's plant (R. Márquez Bueno, 2020).
DEFAULT_COLOURS = tuple(
    Colour(name, "light" if name in ("White", "Yellow", "Gray") else "dark")
    for name in (
        "White",
        "Blue",
        "Yellow",
        "Red",
        "Black",
        "Gray",
        "Green",
        "Orange",
        "Mocha",
        "Pink",
        "Gold",
    )
)
DEFAULT_SETUPS = (
    Setup("light", "light", 10),
    Setup("light", "dark", 60),
    Setup("dark", "light", 240),
    Setup("dark", "dark", 10),
)


@dataclass(frozen=True, kw_only=True)
class Case(Coerced):
    """A plant and its order book. Change one with `dataclasses.replace`.

    `sources` are the files it was read from, which no output may replace; `notices` is what the
    reader wants the planner to know.
    """

    orders: tuple[Order, ...]
    lines: tuple[Line, ...]
    maintenance: tuple[Stop, ...] = ()
    colours: tuple[Colour, ...] = DEFAULT_COLOURS
    setups: tuple[Setup, ...] = DEFAULT_SETUPS
    rates: tuple[Rate, ...] = ()
    products: tuple[Product, ...] = ()
    shifts: tuple[Shift, ...] = ()
    jobs: tuple[PlannedJob, ...] = ()
    settings: Settings = field(default_factory=Settings)
    name: str = field(default="", compare=False)
    sources: tuple[str, ...] = field(default=(), compare=False, repr=False)
    notices: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @cached_property
    def start(self) -> datetime:
        """Minute 0: the setting, or now."""
        return self.settings.start or datetime.now().replace(second=0, microsecond=0)

    def anchored(self, start: datetime | None = None) -> "Case":
        """The case with `start` written into its settings if it has none, so that copies agree on it."""
        if self.settings.start is not None:
            return self
        return replace(self, settings=replace(self.settings, start=start or self.start))

    def minute(self, moment: Moment) -> int:
        """Minutes from the start. A day without a time is its midnight."""
        if isinstance(moment, int):
            return moment
        if not isinstance(moment, datetime):
            moment = datetime.combine(moment, time())
        return (moment - self.start) // timedelta(minutes=1)

    def clock(self, minute: int) -> datetime:
        return self.start + timedelta(minutes=minute)

    def due_minute(self, order: Order) -> int | None:
        if order.due is None:
            return None
        if isinstance(order.due, datetime | int):
            return self.minute(order.due)
        return self.minute(datetime.combine(order.due, self.settings.due_time))

    @cached_property
    def product_names(self) -> tuple[str, ...]:
        """Every product that has a line, in the order of the lines. An unnamed product is ""."""
        return tuple(dict.fromkeys(line.product for line in self.lines))

    def lines_of(self, product: str) -> tuple[Line, ...]:
        return tuple(line for line in self.lines if line.product == product)

    def orders_of(self, product: str) -> tuple[Order, ...]:
        return tuple(order for order in self.orders if order.product == product)

    @cached_property
    def order_named(self) -> Mapping[str, Order]:
        return {order.order: order for order in self.orders}

    @cached_property
    def line_named(self) -> Mapping[str, Line]:
        return {line.line: line for line in self.lines}

    @cached_property
    def colour_of(self) -> Mapping[str, str]:
        """The colour of each reference that an order or a line gives one."""
        named = [(line.running_reference, line.running_colour) for line in self.lines]
        named += [(order.reference, order.colour) for order in self.orders]
        return {reference: colour for reference, colour in named if reference and colour}

    @cached_property
    def _own_rates(self) -> Mapping[tuple[str, str], Fraction]:
        return {(row.line, row.reference): row.rate for row in self.rates}

    def rate(self, line: Line, reference: str) -> Fraction:
        """Pieces a minute; 0 where the line cannot make the reference or is out of service."""
        return self._own_rates.get((line.line, reference), line.rate) if line.in_service else Fraction(0)
