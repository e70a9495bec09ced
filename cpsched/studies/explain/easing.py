"""How each stop or limit can give way, by degrees."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor
from typing import Any

from cpsched.engines.run import Budget
from cpsched.model import stop_windows
from cpsched.model.case import MINUTES_PER_DAY, Case, Stop
from cpsched.model.errors import InputError
from cpsched.model.line_start import opens_at
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.quantities import spell
from cpsched.model.repairs import copies_away
from cpsched.model.wording import span, when
from cpsched.studies.edits import mould_named, replace_stop, with_line
from cpsched.studies.explain.requirements import Requirement
from cpsched.studies.mould_edits import set_copies
from cpsched.studies.probing import Answer, on_time
from cpsched.validation import require_plannable


@dataclass(frozen=True)
class Easing:
    """`case` is the case eased by an amount from 1 to `most`. `text` says it, given a plan that uses it."""

    options: Options
    case: Callable[[int], Case]
    text: Callable[[int, Plan], str]
    most: int = 1


@dataclass(frozen=True)
class Change:
    """`plan` is on time in `case`. `proved` says that each smaller change that was tried is refuted."""

    text: str
    case: Case
    plan: Plan
    proved: bool


def eased_on_time(case: Case, options: Options, hint: Plan, budget: Budget) -> Answer:
    """`on_time`, for a change that may leave the case at fault: a line with no setup row for a new job."""
    try:
        require_plannable(case)
        return on_time(case, options, hint, budget)
    except InputError:
        return Answer()


def easing_of(requirement: Requirement, case: Case, options: Options, late: Plan) -> Easing:
    """For every kind but due dates, lines, closed time, repairs and the lines that a mould fits."""
    name = requirement.subject

    def outright(text: str, eased: Case) -> Easing:
        return Easing(options, lambda _: eased, lambda *_: text)

    if requirement.stop is not None:
        return _moved_stop(case, options, requirement.stop, max(activity.end for activity in late.activities))
    match requirement.kind:
        case "release":
            release = case.minute(case.order_named[name].release or 0)
            return Easing(
                options,
                lambda minutes: _with_order(case, name, release=case.clock(release - minutes)),
                lambda minutes, _: (
                    f"release order {name} {span(minutes)} earlier, at {when(case, release - minutes)}"
                ),
                release,
            )
        case "available_from":
            opens = opens_at(case, case.line_named[name])
            return Easing(
                options,
                lambda minutes: with_line(case, name, available_from=case.clock(opens - minutes)),
                lambda minutes, _: (
                    f"make {name} available {span(minutes)} earlier, at {when(case, opens - minutes)}"
                ),
                opens,
            )
        case "mould":
            copies = mould_named(case, name).copies
            return Easing(
                options,
                lambda more: set_copies(case, name, copies + more),
                lambda more, _: f"get {further_copies(case, name, more)}",
                max(1, len(late.lines) - (0 if name in copies_away(case) else copies)),
            )
        case "early":
            days = floor(case.settings.max_days_early or 0)
            last = max(case.due_minute(order) or 0 for order in case.orders)
            return Easing(
                options,
                lambda more: with_days_early(case, days + more),
                lambda more, _: days_early_text(case, days + more),
                max(1, ceil(last / MINUTES_PER_DAY) - days),
            )
        case "pin":
            return outright(f"let order {name} run on any line", _with_order(case, name, line=None))
        case "frozen":
            jobs = tuple(replace(job, frozen=False) if job.order == name else job for job in case.jobs)
            return outright(f"unfreeze order {name}", replace(case, jobs=jobs))
        case "colour_map":
            free = replace(options, method="integrated", colour_map=None)
            return replace(outright("let jobs use any line in use (--method integrated)", case), options=free)
    if name == "shifts":
        return outright("allow setups outside the shifts", replace(case, shifts=()))
    return _raised_crew_setting(case, options, name, len(late.lines))


def further_copies(case: Case, name: str, more: int) -> str:
    copies = mould_named(case, name).copies
    spared = ", not away for repair" * (name in copies_away(case))
    if copies == more == 1:
        return f"a second copy of mould {name}{spared}"
    return f"{more} more {'copy' if more == 1 else 'copies'} of mould {name} ({copies + more} in all){spared}"


def with_days_early(case: Case, days: int) -> Case:
    return replace(case, settings=replace(case.settings, max_days_early=Fraction(days)))


def days_early_text(case: Case, days: int) -> str:
    return f"raise max_days_early from {spell(case.settings.max_days_early)} to {days}, in whole days"


def _with_order(case: Case, name: str, **fields: Any) -> Case:
    return replace(case, orders=tuple(replace(o, **fields) if o.order == name else o for o in case.orders))


def _moved_stop(case: Case, options: Options, stop: Stop, last_end: int) -> Easing:
    tolerance = stop_windows.tolerance(case, stop)
    planned = case.minute(stop.start)

    def text(minutes: int, plan: Plan) -> str:
        length = case.minute(stop.end) - planned
        stops = [a for a in plan.activities if a.kind == "maintenance" and a.line == stop.line]
        starts = [activity.start for activity in stops if activity.end - activity.start == length]
        start = min(starts, key=lambda start: abs(abs(start - planned) - tolerance - minutes))
        return (
            f"move the stop of {stop.line} from {when(case, planned)} to {when(case, start)}, "
            f"which takes a tolerance of {tolerance + minutes:,} instead of {tolerance:,} minutes"
        )

    def eased(minutes: int) -> Case:
        return replace_stop(case, stop, replace(stop, tolerance=tolerance + minutes))

    return Easing(options, eased, text, max(planned, last_end) + MINUTES_PER_DAY)


def _raised_crew_setting(case: Case, options: Options, name: str, lines: int) -> Easing:
    now: int = getattr(case.settings, name)

    def eased(more: int) -> Case:
        raised: dict[str, Any] = {name: now + more}
        return replace(case, settings=replace(case.settings, **raised))

    most = lines * (1 if name == "setup_crews" else MINUTES_PER_DAY)
    return Easing(options, eased, lambda more, _: f"raise {name} from {now:,} to {now + more:,}", most)
