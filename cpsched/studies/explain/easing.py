"""How each stop or limit can give way, by degrees."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from cpsched.model import stop_windows
from cpsched.model.case import MINUTES_PER_DAY, Case, Stop
from cpsched.model.line_start import opens_at
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.wording import span, when
from cpsched.studies.edits import replace_stop, with_line
from cpsched.studies.explain.requirements import Requirement


@dataclass(frozen=True)
class Easing:
    """`case` is the case eased by an amount from 1 to `most`. `text` says it, given a plan that uses it."""

    options: Options
    case: Callable[[int], Case]
    text: Callable[[int, Plan], str]
    most: int = 1


def easing_of(requirement: Requirement, case: Case, options: Options, late: Plan) -> Easing:
    """For every kind but due dates and lines."""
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
