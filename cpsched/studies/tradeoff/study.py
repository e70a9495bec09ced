"""What fewer setups cost in delivery and in money: one plan for each price of a setup minute."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from threading import Event

from cpsched.checker import check
from cpsched.model import limits
from cpsched.model.case import MINUTES_PER_DAY, Case
from cpsched.model.errors import Fault, InputError, NoPlanError
from cpsched.model.options import Options
from cpsched.model.plan import Plan, ProductPlan, traced
from cpsched.planner import solve
from cpsched.planner.ranking import rank
from cpsched.studies.probing import base_plan, held_to, within

MOST_POINTS = 50
_ONLY_TIES = (
    "the goal is the makespan, so a setup's price only chooses among the plans that end soonest; "
    "for the whole trade-off, add --set goal=flow"
)


@dataclass(frozen=True)
class TradeoffPoint:
    """A plan, and the case that it was made for: the given one with another weight or allowance.

    It is `dominated` if another point is as good in all its `measures`, and better in one.
    """

    name: str
    case: Case
    plan: Plan
    dominated: bool = False

    @property
    def total_completion(self) -> int:
        return sum(product.total_completion for product in self.plan.products)

    @property
    def measures(self) -> tuple[float, ...]:
        plan = self.plan
        own = plan.total_setup, self.total_completion, plan.total_tardiness, plan.costs.get("total", 0)
        return own if plan.makespan is None else (*own, plan.makespan)


@dataclass(frozen=True)
class Tradeoff:
    """The first point is the case as it is. All points use its lines."""

    points: tuple[TradeoffPoint, ...]
    notices: tuple[str, ...]


def tradeoff(
    case: Case,
    options: Options | None = None,
    *,
    weights: Sequence[int] | None = None,
    allow_late: Sequence[int] | None = None,
    progress: Callable[[TradeoffPoint], None] | None = None,
    stop: Event | None = None,
) -> Tradeoff:
    """Make a plan for each price of a setup minute, to show what fewer setups cost in delivery and money.

    Args:
        case: The case, which is the first point as it is.
        options: How to solve. The time limit is for all points together.
        weights: The values of `setup_weight` to try. By default, from 0 to ten times the case's own.
        allow_late: The values of `max_tardiness` to try with the highest weight, in minutes. By default,
            one and three days more than the case's.
        progress: Hears each point.
        stop: Setting it returns the points so far.

    Raises:
        InputError: If the case is not valid, a value is out of range, or there are over 50 of them.
        NoPlanError: If the first point gets no plan. A later one that gets none is left out, with a notice.
    """
    case, options = case.anchored(), options or Options()
    _require_in_range(weights or (), allow_late or ())
    # The first solve also chooses the lines for all the others.
    base, budget = base_plan(case, options, max(0.3, 1 / point_count(case, weights, allow_late)), stop)
    points, notices = [TradeoffPoint("base", case, base)], list(base.notices)
    if base.makespan is not None:
        notices.append(_ONLY_TIES)
    report = progress or (lambda point: None)
    report(points[0])
    held, sweep = held_to(options, base), _sweep(case, base, weights, allow_late)
    for number, (name, variant) in enumerate(sweep.items()):
        if budget.cancelled:
            notices.append(f"interrupted: {len(sweep) - number} of the points are left out")
            break
        share = within(held, budget.share(1 / (len(sweep) - number)))
        try:
            start = _best_for(variant, points)
            plan = traced(solve(variant, share, stop=stop, start_from=start), start)
        except NoPlanError as error:
            notices.append(f"{name}: {error}")
        else:
            points.append(TradeoffPoint(name, variant, plan))
            report(points[-1])
    return Tradeoff(marked([_improved(point, points) for point in points]), tuple(notices))


def point_count(case: Case, weights: Sequence[int] | None, allow_late: Sequence[int] | None) -> int:
    """The most points that a study has."""
    return 1 + len(_weights(100, weights)) + len(_allowances(case, allow_late))


def _require_in_range(weights: Sequence[int], allow_late: Sequence[int]) -> None:
    ranges = (("a setup weight", weights, limits.PRICE), ("allowed lateness", allow_late, limits.MINUTES))
    faults = [
        f"{name} must be from 0 to {most}, not {value}"
        for name, values, most in ranges
        for value in values
        if not 0 <= value <= most
    ]
    if len(weights) + len(allow_late) > MOST_POINTS:
        faults.append(f"a study has at most {MOST_POINTS} points")
    if faults:
        raise InputError(map(Fault, faults))


def _weights(own: int, given: Sequence[int] | None) -> list[int]:
    scale = max(own, 10)
    return sorted({0, scale // 30, scale // 5, scale * 10} if given is None else set(given))


def _allowances(case: Case, given: Sequence[int] | None) -> list[int]:
    own = case.settings.max_tardiness
    if given is not None:
        return sorted(set(given))
    dated = any(order.due is not None for order in case.orders)
    return [own + MINUTES_PER_DAY, own + 3 * MINUTES_PER_DAY] if dated else []


def _sweep(
    case: Case, base: Plan, given: Sequence[int] | None, allow_late: Sequence[int] | None
) -> dict[str, Case]:
    own = max(product.setup_weight for product in base.products)
    weights = _weights(own, given)
    settings = {f"weight-{weight}": replace(case.settings, setup_weight=weight) for weight in weights}
    for minutes in _allowances(case, allow_late):
        settings[f"late-{minutes}"] = replace(
            case.settings, setup_weight=max(weights, default=own), max_tardiness=minutes
        )
    return {name: replace(case, settings=each) for name, each in settings.items()}


def _best_for(case: Case, points: Sequence[TradeoffPoint]) -> Plan:
    """Starting from it, no point is worse by its own objective than one found before."""
    plans = (
        traced(check(case, replace(point.plan, states_figures=False)).plan, point.plan) for point in points
    )
    return min(plans, key=lambda plan: rank(case, plan))


def _improved(point: TradeoffPoint, points: Sequence[TradeoffPoint]) -> TradeoffPoint:
    """A later point's plan may suit this one's weight better than its own. The bounds still hold."""
    own, best = point.plan, _best_for(point.case, points)
    pairs = list(zip(best.products, own.products, strict=True))
    as_late = all(theirs.lateness <= ours.lateness for theirs, ours in pairs)
    if point.case.settings.due_buffer or not as_late or rank(point.case, best) >= rank(point.case, own):
        return point
    products = (_with_bounds(theirs, ours) for theirs, ours in pairs)
    return replace(point, plan=replace(best, products=tuple(products), notices=own.notices))


def _with_bounds(theirs: ProductPlan, ours: ProductPlan) -> ProductPlan:
    """They were proved for our jobs, and the splitting options may have cut theirs otherwise."""
    sizes = [Counter((job.order, job.quantity) for job in plan.activities) for plan in (ours, theirs)]
    if sizes[0] != sizes[1]:
        return theirs
    end = theirs.makespan or 0
    return replace(
        theirs,
        bound=ours.bound if end <= (ours.makespan or 0) else None,
        bound_by=ours.bound_by,
        makespan_bound=ours.makespan_bound if (ours.makespan_bound or 0) <= end else None,
        makespan_bound_by=ours.makespan_bound_by,
    )


def marked(points: Sequence[TradeoffPoint]) -> tuple[TradeoffPoint, ...]:
    return tuple(replace(point, dominated=_dominated(point, points)) for point in points)


def _dominated(point: TradeoffPoint, points: Sequence[TradeoffPoint]) -> bool:
    others = (other.measures for other in points if other.measures != point.measures)
    return any(
        all(theirs <= ours for theirs, ours in zip(other, point.measures, strict=True)) for other in others
    )
