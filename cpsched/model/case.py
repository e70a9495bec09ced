"""The plant in the planner's terms: names, dates and quantities. One class per table."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cached_property, wraps
from typing import TypeAlias, TypeVar

from cpsched.model.coercion import Coerced
from cpsched.model.colours import usual_tone
from cpsched.model.errors import Origin
from cpsched.model.settings import Settings

Moment: TypeAlias = datetime | date | int
"""A time on the plant's wall clock, a day, or minutes from the start."""

CLEAN = "clean"
ANY = "*"
NO_MOULD = "none"
"""As a `running_mould`: the running reference's mould has been taken off."""
MINUTES_PER_DAY = 1440
_MINUTE = timedelta(minutes=1)
UNUSED_PROGRESS = "only replan reads the table progress; anything else takes it that nothing has been made"


@dataclass(frozen=True, kw_only=True)
class Row(Coerced):
    origin: Origin | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Order(Row):
    """`quantity` is in the case's unit. `extra` holds the columns that pass through to the plan."""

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
    mould: str | None = None


@dataclass(frozen=True)
class Line(Row):
    """`rate` is in pieces a minute, or in the case's `unit`; 0 is out of service.

    Without a rate, it makes only what `rates` or a mould gives one for. `performance` and `quality` are
    shares of a mould's rate.
    `running_order` and `running_due` tell a re-plan whose remainder is running, and by when it is due;
    `running_weight` and `running_pin` are what that order gets back if the line cannot finish it.
    A setup under way holds a crew from minute 0 to `setup_until`.
    """

    line: str
    rate: Fraction | None = None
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
    running_mould: str | None = None
    performance: Fraction = Fraction(1)
    quality: Fraction = Fraction(1)

    @cached_property
    def in_service(self) -> bool:
        return self.rate is None or self.rate > 0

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
    """`paint` is what charts draw it in, such as "#36454f"."""

    colour: str
    tone: str | None = None
    max_lines: int | None = None
    paint: str | None = None


@dataclass(frozen=True)
class Setup(Row):
    """Each side names a reference, a colour, a tone, `clean` or `*`. Without a `line`, it is for all."""

    source: str
    target: str
    minutes: int
    line: str | None = None


@dataclass(frozen=True)
class Rate(Row):
    """A `line` of None is every line. A `rate` of 0 is "cannot"."""

    line: str | None
    reference: str
    rate: Fraction


@dataclass(frozen=True)
class Product(Row):
    product: str
    pallet: Fraction | None = None
    max_order: Fraction | None = None
    min_order: Fraction | None = None


@dataclass(frozen=True)
class Shift(Row):
    """A time when setups may be done. It runs past midnight when `end` is not after `start`.

    `day` is the day it starts on: a weekday (Monday is 0), one date, or None for every day.
    """

    start: time
    end: time
    day: int | date | None = None


@dataclass(frozen=True)
class WorkingHours(Row):
    """A time when a line works, given as for a `Shift`. Without a `line`, it is for those with no row."""

    start: time
    end: time
    day: int | date | None = None
    line: str | None = None


@dataclass(frozen=True)
class Holiday(Row):
    """A time when a line, or without one every line, is closed.

    A day is a whole day, the last included. Without an `end`, it lasts to the end of its first day.
    """

    start: Moment
    end: Moment | None = None
    line: str | None = None


@dataclass(frozen=True)
class Mould(Row):
    """`lines` are those that it fits; none is all. Mounting it adds `change_minutes` to a setup."""

    mould: str
    copies: int = 1
    cavities: Fraction | None = None
    cycle_seconds: Fraction | None = None
    lines: tuple[str, ...] = ()
    change_minutes: int = 0

    def __post_init__(self) -> None:
        if isinstance(names := vars(self)["lines"], str):
            object.__setattr__(self, "lines", tuple(names.replace(",", " ").split()))
        super().__post_init__()

    def __hash__(self) -> int:
        return hash(self.mould)

    @cached_property
    def rate(self) -> Fraction | None:
        """Pieces a minute, where its figures give that."""
        return self.cavities * 60 / self.cycle_seconds if self.cavities and self.cycle_seconds else None

    def fits(self, line: str) -> bool:
        return not self.lines or line in self.lines


@dataclass(frozen=True)
class Repair(Row):
    """A time when so many `copies` of a mould, or with None all, are away. Days are as in a `Holiday`."""

    mould: str
    start: Moment
    end: Moment | None = None
    copies: int | None = None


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


@dataclass(frozen=True)
class OrderProgress(Row):
    """What has really been `made` of an order since the case's start, for a re-plan.

    With a `line`, the order is running there now. A running order with no name is called "L1 running".
    """

    order: str
    made: Fraction
    line: str | None = None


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
    reader wants the planner to know. The default `colours` gain a row for each common name in use.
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
    calendar: tuple[WorkingHours, ...] = ()
    holidays: tuple[Holiday, ...] = ()
    moulds: tuple[Mould, ...] = ()
    repairs: tuple[Repair, ...] = ()
    progress: tuple[OrderProgress, ...] = ()
    settings: Settings = field(default_factory=Settings)
    name: str = field(default="", compare=False)
    sources: tuple[str, ...] = field(default=(), compare=False, repr=False)
    notices: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if common := _common_colours(self):
            object.__setattr__(self, "colours", self.colours + common)
        if bool(self.progress) != (UNUSED_PROGRESS in self.notices):
            others = (notice for notice in self.notices if notice != UNUSED_PROGRESS)
            object.__setattr__(self, "notices", (*others, *[UNUSED_PROGRESS] * bool(self.progress)))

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
        return (moment - self.start) // _MINUTE

    def clock(self, minute: int) -> datetime:
        return self.start + timedelta(minutes=minute)

    def due_minute(self, order: Order) -> int | None:
        if order.due is None:
            return None
        if isinstance(order.due, (datetime, int)):
            return self.minute(order.due)
        if (minute := self._due_days.get(order.due)) is None:
            minute = self.minute(datetime.combine(order.due, self.settings.due_time))
            self._due_days[order.due] = minute
        return minute

    @cached_property
    def _due_days(self) -> dict[date, int]:
        return {}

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
    def _own_rates(self) -> Mapping[tuple[str | None, str], Fraction]:
        return {(row.line, row.reference): row.rate for row in self.rates}

    def rate(self, line: Line, reference: str) -> Fraction:
        """In the unit of `Line.rate`; 0 where the line cannot make the reference or is out of service."""
        mould = mould_for(self, reference)
        if not line.in_service or (mould and not mould.fits(line.line)):
            return Fraction(0)
        for name in (line.line, None) if self.rates else ():
            if (name, reference) in self._own_rates:
                return self._own_rates[name, reference]
        if mould and (rate := mould.rate):
            return rate * line.performance * line.quality
        return line.rate or Fraction(0)


def _common_colours(case: Case) -> tuple[Colour, ...]:
    """What the default colours lack: the common names in use, where setups go by tone."""
    first, added = case.colours[: len(DEFAULT_COLOURS)], case.colours[len(DEFAULT_COLOURS) :]
    if first != DEFAULT_COLOURS or any(row != Colour(row.colour, usual_tone(row.colour)) for row in added):
        return ()
    if any(row.origin for row in case.colours):
        return ()
    listed = {row.colour for row in case.colours}
    names = sorted(
        {order.colour or "" for order in case.orders} | {line.running_colour or "" for line in case.lines}
    )
    common = tuple(Colour(name, tone) for name in names if name not in listed and (tone := usual_tone(name)))
    sides = {name for row in (case.setups if common else ()) for name in (row.source, row.target)}
    if not sides & {"light", "dark"}:
        return ()
    if case.moulds or case.calendar or case.holidays or case.settings.unit:
        return common
    # Rows that reach a colour without its tone priced it in the first release, and stored plans rest on that.
    return () if ANY in sides else tuple(row for row in common if row.colour not in sides)


Derived = TypeVar("Derived")


def once_per_case(derive: Callable[[Case], Derived]) -> Callable[[Case], Derived]:
    """Keeps what is worked out from a case on the case, which never changes."""
    key = f"{derive.__module__}.{derive.__name__}"

    @wraps(derive)
    def kept(case: Case) -> Derived:
        known: dict[str, Derived] = vars(case)
        if key not in known:
            known[key] = derive(case)
        return known[key]

    return kept


def with_notices(case: Case, notices: tuple[str, ...]) -> Case:
    """Unlike `replace`, this keeps what has been worked out from the case, none of which depends on them."""
    twin = copy(case)
    object.__setattr__(twin, "notices", notices)
    twin.__post_init__()
    return twin


def mould_for(case: Case, reference: str | None) -> Mould | None:
    """The one that an order gives the reference, or else a line that is running it."""
    return _mould_by_reference(case).get(reference) if case.moulds and reference else None


@once_per_case
def _mould_by_reference(case: Case) -> Mapping[str, Mould]:
    moulds = {row.mould: row for row in case.moulds}
    named = [(line.running_reference, line.running_mould) for line in case.lines if line.running]
    named += [(order.reference, order.mould) for order in case.orders]
    return {reference: moulds[name] for reference, name in named if reference and name and name in moulds}
