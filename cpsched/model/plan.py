"""The result in the planner's terms. Times are minutes from `Plan.start`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction
from typing import Literal, TypeAlias

from cpsched.model.engine_names import Engine, each_once

Kind: TypeAlias = Literal["running", "order", "maintenance"]
Status: TypeAlias = Literal["optimal", "feasible"]
ColourMap: TypeAlias = tuple[tuple[str, str], ...]
"""Pairs of (colour, line)."""
STATED = ("objective", "total_completion", "total_setup", "setup_weight", "total_tardiness")
"""The figures of a product that `check` holds a plan to."""
_GIVEN: Engine = "given plan"


@dataclass(frozen=True, kw_only=True)
class Activity:
    """What holds a line from `start` to `end`, after a setup of `setup` minutes from `setup_start`.

    `setup`, `reference` and `colour` follow from the case, so a plan read from a file may leave them as None.
    """

    line: str
    kind: Kind
    order: str | None = None
    quantity: Fraction | None = None
    setup_start: int
    start: int
    end: int
    setup: int | None = None
    reference: str | None = None
    colour: str | None = None

    def __hash__(self) -> int:
        return hash((self.line, self.order, self.start))  # A fraction is slow to hash.


def by_line(activities: Iterable[Activity]) -> dict[str, list[Activity]]:
    """Each line's activities in time order."""
    sequences = defaultdict(list)
    for activity in sorted(activities, key=lambda activity: (activity.start, activity.end)):
        sequences[activity.line].append(activity)
    return dict(sequences)


def makespan_of(activities: Iterable[Activity]) -> int:
    """When the last job ends. Running orders and stops do not count."""
    return max((activity.end for activity in activities if activity.kind == "order"), default=0)


@dataclass(frozen=True, kw_only=True)
class ProductPlan:
    """One product's plan. `activities` go by line, then by time, with the stops of lines not in use.

    `lateness` is the first objective: weight x minutes past due + `max_tardiness`. `lateness_bound` is a
    proved lower bound on it, and `bound` one on the `objective` of any plan that is no later than this.
    `opened_lines` are those added to step 1's to cut lateness; `lines_proved` says that no fewer would do.
    `found_by` names the engines that first reached this cost, and `bound_by` and `lateness_bound_by` those
    that proved each bound. They take no part in equality, and are empty in a plan from an older file.

    `makespan` is when the last job ends, and None unless that is the goal. No plan that is no later ends
    before `makespan_bound`, and `bound` is then of the plans that also end no later.
    """

    product: str
    status: Status
    objective: int
    bound: int | None
    total_completion: int
    total_setup: int
    setup_weight: int
    total_tardiness: int
    lines: tuple[str, ...]
    activities: tuple[Activity, ...]
    lateness: int = 0
    lateness_bound: int = 0
    late_orders: tuple[str, ...] = ()
    moved_jobs: int = 0
    colour_map: ColourMap = ()
    opened_lines: tuple[str, ...] = ()
    lines_proved: bool = False
    found_by: tuple[str, ...] = field(default=(), compare=False)
    bound_by: tuple[str, ...] = field(default=(), compare=False)
    lateness_bound_by: tuple[str, ...] = field(default=(), compare=False)
    makespan: int | None = None
    makespan_bound: int | None = None
    makespan_bound_by: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        """Where a bound is dropped, its credit goes with it."""
        if self.bound is None:
            object.__setattr__(self, "bound_by", ())
        if not self.lateness_bound:
            object.__setattr__(self, "lateness_bound_by", ())
        if self.makespan_bound is None:
            object.__setattr__(self, "makespan_bound_by", ())

    @property
    def gap(self) -> float | None:
        """The share of the objective that the bound leaves open."""
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: int | None, bound: int | None) -> float | None:
    if objective is None or bound is None:
        return None
    return (objective - bound) / objective if objective else 0.0


def colour_map_of(plan: "Plan") -> ColourMap:
    """Empty unless the plan was made in two phases."""
    return tuple(pair for part in plan.products for pair in part.colour_map)


def unproved(product: ProductPlan) -> ProductPlan:
    """It may have been edited, so it counts as given. If it was not, `traced` gives its finders back."""
    return replace(
        product, status="feasible", bound=None, lateness_bound=0, makespan_bound=None, found_by=(_GIVEN,)
    )


def without_figures(product: str, lines: tuple[str, ...], activities: tuple[Activity, ...]) -> ProductPlan:
    """A product's part of a plan that states no figures, for `check` to work them out."""
    return ProductPlan(
        product=product,
        status="feasible",
        objective=0,
        bound=None,
        total_completion=0,
        total_setup=0,
        setup_weight=0,
        total_tardiness=0,
        lines=lines,
        activities=activities,
    )


@dataclass(frozen=True, kw_only=True)
class Statistics:
    """How a run went. The model is the largest that a solver was given."""

    seconds: float = 0.0
    variables: int = 0
    constraints: int = 0
    interrupted: bool = False


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The plans of all products.

    `states_figures` is False for a plan read from a workbook, where an edit leaves the totals stale:
    `check` then works them out without comparing. `costs` is money by kind, empty without cost settings.
    `made` is what earlier plans made of each order before `start`; only `replan` sets it.
    `case_checksums` let `replan` tell what has been edited in the case since; their form is not public.
    `unplanned_orders` cannot be made, for the `unplanned_reasons`; every figure and proof is of the others.
    `lines_given` says that they were tried only on the lines in use, which the planner dictated.
    """

    products: tuple[ProductPlan, ...]
    start: datetime | None = None
    notices: tuple[str, ...] = ()
    costs: Mapping[str, float] = field(default_factory=dict, hash=False)
    made: Mapping[str, Fraction] = field(default_factory=dict, hash=False)
    unplanned_orders: tuple[str, ...] = ()
    unplanned_reasons: Mapping[str, str] = field(default_factory=dict, hash=False)
    lines_given: bool = False
    states_figures: bool = True
    statistics: Statistics = field(default_factory=Statistics, compare=False)
    case_checksums: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def activities(self) -> tuple[Activity, ...]:
        return tuple(activity for product in self.products for activity in product.activities)

    @property
    def lines(self) -> tuple[str, ...]:
        return tuple(line for product in self.products for line in product.lines)

    @property
    def status(self) -> Status:
        return "optimal" if all(product.status == "optimal" for product in self.products) else "feasible"

    @property
    def objective(self) -> int:
        return sum(product.objective for product in self.products)

    @property
    def bound(self) -> int | None:
        bounds = [product.bound for product in self.products if product.bound is not None]
        return sum(bounds) if len(bounds) == len(self.products) else None

    @property
    def makespan(self) -> int | None:
        """The latest of the products'. None unless that is the goal."""
        return max((part.makespan for part in self.products if part.makespan is not None), default=None)

    @property
    def makespan_bound(self) -> int | None:
        bounds = (part.makespan_bound for part in self.products)
        return max((bound for bound in bounds if bound is not None), default=None)

    @property
    def total_setup(self) -> int:
        return sum(product.total_setup for product in self.products)

    @property
    def total_tardiness(self) -> int:
        return sum(product.total_tardiness for product in self.products)

    @property
    def lateness(self) -> int:
        return sum(product.lateness for product in self.products)

    @property
    def late_orders(self) -> tuple[str, ...]:
        """Orders with a job past due + `max_tardiness`, whatever their weight."""
        return tuple(order for product in self.products for order in product.late_orders)


def as_given(plan: Plan) -> Plan:
    """Whatever found it did so in another run."""
    return replace(plan, products=tuple(replace(part, found_by=(_GIVEN,)) for part in plan.products))


def traced(plan: Plan, given: Plan | None) -> Plan:
    """The plan, with the finders of the one that it was `given` in place of the credit to a given plan."""
    finders = {part.product: part.found_by for part in (given.products if given else ())}

    def names(part: ProductPlan) -> Iterable[str]:
        for name in part.found_by:
            yield from (name == _GIVEN and finders.get(part.product)) or [name]

    parts = (replace(part, found_by=each_once(names(part))) for part in plan.products)
    return replace(plan, products=tuple(parts))


def changed_by(engine: Engine, before: Plan, plan: Plan) -> Plan:
    """The engine made the plan out of the one `before`, and shares the credit for each product it changed."""
    old = {part.product: set(part.activities) for part in before.products}
    parts = (
        part
        if set(part.activities) == old.get(part.product)
        else replace(part, found_by=each_once([*part.found_by, engine]))
        for part in traced(plan, before).products
    )
    return replace(plan, products=tuple(parts))


def falls_short(plan: Plan) -> bool:
    """Whether an order is late or unplanned: a command then exits with 3."""
    return bool(plan.late_orders or plan.unplanned_orders)


def with_unplanned_of(source: Plan, plan: Plan) -> Plan:
    """The plan, listing those of the source's unplanned orders for which it has no job."""
    with_jobs = {activity.order for activity in plan.activities if activity.kind == "order"}
    names = tuple(name for name in source.unplanned_orders if name not in with_jobs)
    reasons = {name: source.unplanned_reasons[name] for name in names if name in source.unplanned_reasons}
    return replace(
        plan,
        unplanned_orders=names,
        unplanned_reasons=reasons,
        lines_given=source.lines_given and bool(names),
    )
