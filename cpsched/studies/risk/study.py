"""Each order's chance of being on time, by running a plan many times with chance in it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from heapq import merge

import numpy as np
from numpy.typing import NDArray

from cpsched.checker import check
from cpsched.engines.problem import Floats
from cpsched.model.calendars import open_time
from cpsched.model.case import Case
from cpsched.model.deadlines import deadline, order_behind, release
from cpsched.model.errors import Fault, InputError
from cpsched.model.line_start import line_start
from cpsched.model.plan import Activity, Plan, by_line
from cpsched.model.repairs import copies_away
from cpsched.model.setups import Setups, running_state
from cpsched.model.unplanned import planned_part
from cpsched.planner.mould_runs import MouldRun, begins_at, job_mould, mould_runs
from cpsched.planner.playout import MouldQueue, Step, play
from cpsched.studies.risk.floor import ChanceFloor
from cpsched.validation import require_valid

MOST_RUNS = 1_000_000
_Z_95 = 1.959964


@dataclass(frozen=True, kw_only=True)
class Variation:
    """How the floor strays from the plan.

    A spread is the standard deviation of a log-normal factor with median 1: 0.05 is about 5%. A running line
    breaks down every `mtbf_hours` on average (0 is never), and a repair takes `repair_minutes` on average.
    """

    rate_spread: float = 0.05
    setup_spread: float = 0.2
    mtbf_hours: float = 100.0
    repair_minutes: float = 60.0

    def __post_init__(self) -> None:
        faults = [
            f"{name.replace('_', ' ')} must be from 0 to 1 (0.05 is 5%), not {value:g}"
            for name, value in asdict(self).items()
            if name.endswith("spread") and not 0 <= value <= 1
        ]
        if not (self.mtbf_hours == 0 or 0.01 <= self.mtbf_hours < math.inf):
            faults.append(
                f"the hours between breakdowns must be 0 (never) or 0.01 or more, not {self.mtbf_hours:g}"
            )
        if not 0 <= self.repair_minutes <= 1e6:
            faults.append(f"the minutes of a repair must be from 0 to 1000000, not {self.repair_minutes:g}")
        if faults:
            raise InputError(map(Fault, faults))


@dataclass(frozen=True)
class Chance:
    """The share of runs, and the 95% interval that sampling leaves around it."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class OrderRisk:
    """In minutes from the start. An order ends with its last job, in nine runs of ten by `end_90`."""

    order: str
    due: int | None
    planned_end: int
    median_end: int
    end_90: int
    on_time: Chance


@dataclass(frozen=True)
class Risk:
    """`orders` go from the most at risk to the least."""

    orders: tuple[OrderRisk, ...]
    all_on_time: Chance
    runs: int
    seed: int
    variation: Variation
    notices: tuple[str, ...]


def risk(
    case: Case, plan: Plan, variation: Variation | None = None, *, runs: int = 10_000, seed: int = 0
) -> Risk:
    """Estimate each order's chance of being on time, by running a plan many times with chance in it.

    Args:
        case: The plant and its orders. On time is by due + `max_tardiness`.
        plan: A valid plan of it. Every line keeps its sequence.
        variation: How far rates and setups stray, and how often lines break down.
        runs: How many times the plan is run.
        seed: Fixes the result.

    Raises:
        InputError: If the case is at fault, the plan is not valid for it, or a number is out of range.
    """
    case, variation = case.anchored(plan.start), variation or Variation()
    plan = _checked(case, plan, runs, seed)
    case = planned_part(case, plan)
    in_use = set(plan.lines)

    def turn(activity: Activity) -> tuple[int, int]:
        return begins_at(activity) if case.moulds else activity.setup_start, activity.start

    activities, repairs = sorted((a for a in plan.activities if a.line in in_use), key=turn), _repairs(case)
    away = (Step(run.work[0], 0, run.end - run.start, start_from=run.start) for run in repairs)
    steps = merge(_steps(case, activities), away, key=lambda step: turn(step.activity))
    jobs_left = Counter(activity.order for activity in activities)
    ends: dict[str, tuple[int, Floats]] = {}
    orders, all_on_time = [], np.ones(runs, bool)
    floor, free = ChanceFloor(case, variation, runs, seed), np.zeros(runs)
    for played in play(steps, floor, free, _mould_queue(case, activities, repairs, free)):
        activity, end = played.step.activity, played.end
        order = order_behind(case, activity)
        if order is None:
            continue
        planned, so_far = ends.get(order.order, (activity.end, end))
        ends[order.order] = max(planned, activity.end), np.maximum(so_far, end)
        jobs_left[order.order] -= 1
        if not jobs_left[order.order]:
            planned, end = ends.pop(order.order)
            order = case.order_named.get(order.order, order)
            due, last = case.due_minute(order), deadline(case, order)
            on_time = end <= (math.inf if last is None else last)
            all_on_time &= on_time
            median, end_90 = (math.ceil(value) for value in np.quantile(end, (0.5, 0.9)))
            orders.append(OrderRisk(order.order, due, planned, median, end_90, _chance(on_time)))
    orders.sort(key=lambda row: (row.on_time.value, math.inf if row.due is None else row.due - row.end_90))
    capped = case.settings.crew_minutes_per_day is not None
    notices = ("crew_minutes_per_day is not simulated: a delayed setup may take a day past it",) * capped
    if plan.unplanned_orders:
        notices += (f"no chance counts the unplanned orders: {', '.join(plan.unplanned_orders)}",)
    return Risk(tuple(orders), _chance(all_on_time), runs, seed, variation, notices)


def _checked(case: Case, plan: Plan, runs: int, seed: int) -> Plan:
    require_valid(planned_part(case, plan))
    verdict = check(case, replace(plan, states_figures=False))
    faults = [f"the plan is not valid for this case: {violation}" for violation in verdict.violations]
    if not 1 <= runs <= MOST_RUNS:
        faults.append(f"runs must be from 1 to {MOST_RUNS}, not {runs}")
    if seed < 0:
        faults.append(f"the seed must be 0 or more, not {seed}")
    if faults:
        raise InputError(map(Fault, faults))
    return verdict.plan


def _chance(happened: NDArray[np.bool_]) -> Chance:
    """With Wilson's interval, which keeps a width at 0 and 1."""
    runs, share = len(happened), float(happened.mean())
    pull = _Z_95**2 / runs
    centre = (share + pull / 2) / (1 + pull)
    half = _Z_95 * math.sqrt(share * (1 - share) / runs + pull / (4 * runs)) / (1 + pull)
    return Chance(share, max(0.0, min(share, centre - half)), min(1.0, max(share, centre + half)))


def _steps(case: Case, activities: Iterable[Activity]) -> Iterator[Step]:
    """Where the plan waits, no run goes on before the plan does. Elsewhere a run may gain on it.

    To be closed is not to wait.
    """
    setups, free = Setups(case), dict[str, int]()
    starts = {line.line: line_start(case, line, setups) for line in case.lines}
    for activity in activities:
        line, time, setup = starts[activity.line], open_time(case, activity.line), activity.setup or 0
        ready, start = free.get(activity.line, 0), activity.start
        set_up = time.finish(activity.setup_start, setup) if setup else ready
        if activity.kind == "maintenance":
            minutes, waits = activity.end - max(0, start), start > set_up
            opens, earliest = 0, min((w.earliest for w in line.stops if w.holds(activity)), default=0)
        else:
            minutes, waits = time.between(start, activity.end), time.between(set_up, start) > 0
            order = case.order_named[activity.order or ""] if activity.kind == "order" else None
            opens, earliest = (line.opens, release(case, order)) if order else (0, 0)
        setup_waits = setup and time.between(ready, activity.setup_start) > 0
        yield Step(
            activity,
            setup,
            minutes,
            setup_from=activity.setup_start if setup_waits else opens,
            start_from=start if waits else earliest,
        )
        free[activity.line] = activity.end


def _repairs(case: Case) -> list[MouldRun]:
    """By start, each copy's time away: a stop that holds it, in a place of its own that is no line."""
    spans = sorted((span, mould) for mould, away in copies_away(case).items() for span in away)
    runs = []
    for number, ((start, end), mould) in enumerate(spans):
        place = f"\n{number}"
        stop = Activity(line=place, kind="maintenance", setup_start=start, start=start, end=end)
        runs.append(MouldRun(mould, (stop,), start, carries_on=False))
    return runs


def _mould_queue(
    case: Case, activities: Iterable[Activity], repairs: list[MouldRun], free: Floats
) -> MouldQueue[Floats]:
    def mould_of(mounted: str | None, activity: Activity) -> str | None:
        return mounted if activity.kind == "running" else job_mould(case, activity)

    runs = [
        run
        for name, sequence in by_line(activities).items()
        for mounted in [running_state(case, case.line_named[name]).mould]
        for run in mould_runs(sequence, partial(mould_of, mounted), mounted)
    ]
    return MouldQueue([*runs, *repairs], {row.mould: row.copies for row in case.moulds}, free)
