"""Dates under `max_days_early`, where a later date also holds back the start.

One date may then fail where an earlier one holds, so none can be found by bisection alone.
"""

from dataclasses import replace
from itertools import count
from math import floor

from cpsched.engines.run import Budget
from cpsched.model import arithmetic
from cpsched.model.calendars import open_time
from cpsched.model.case import MINUTES_PER_DAY, Case
from cpsched.model.deadlines import deadline, release
from cpsched.model.open_time import WEEK
from cpsched.model.options import Options
from cpsched.model.plan import Activity, Plan
from cpsched.model.repairs import copies_away
from cpsched.studies.edits import change_order
from cpsched.studies.probing import Least, on_time, tightest

_EXACT_ROUNDS = 20
_LONGEST_LEAP = 6 * 60


def with_fixed_releases(case: Case) -> Case:
    """The same rules, with `max_days_early` written into the releases. Then dates can move by themselves."""
    if case.settings.max_days_early is None:
        return case
    orders = tuple(replace(order, release=case.clock(release(case, order))) for order in case.orders)
    return replace(case, orders=orders, settings=replace(case.settings, max_days_early=None))


def early_minutes(case: Case) -> int | None:
    days = case.settings.max_days_early
    return None if days is None else floor(days * MINUTES_PER_DAY)


def first_start(plan: Plan, order: str) -> int:
    return min(job.start for job in plan.activities if job.kind == "order" and job.order == order)


def last_job(plan: Plan, order: str) -> Activity:
    own = (job for job in plan.activities if job.kind == "order" and job.order == order)
    return max(own, key=lambda job: job.end)


def earliest_date(
    case: Case,
    options: Options,
    order: str,
    window: int | None,
    plan: Plan,
    budget: Budget,
    least: int | None = None,
) -> Least | None:
    """`tightest` for one order, all of which must be made in the `window` minutes before its deadline.

    The case is `with_fixed_releases`. None is returned if no date is found.

    With the start held back as for one date, the earliest end is a date before which no later one holds.
    That is the next to try, until the two agree.
    """
    if window is None:
        return tightest(case, options, [order], plan, budget, least)
    due = deadline(case, case.order_named[order]) or 0
    own = release(case, case.order_named[order])
    bound = trial = first_fit(case, options, order, window, 0 if least is None else due + least)
    frozen = [case.minute(job.start or 0) for job in case.jobs if job.frozen and job.order == order]
    last = min([_repeats_from(case, plan) + window + WEEK, *(start + window for start in frozen)])
    for number in count():
        if bound is None or trial is None or trial > last:
            break
        opens = max(own, trial - window)
        held = change_order(case, order, release=case.clock(opens))
        if first_start(plan, order) < opens:
            found = on_time(change_order(held, order, due=None), options, plan, budget.share(0.3)).plan
            if found is None:
                break
            plan = found
        best = tightest(held, options, [order], plan, budget.share(0.7), trial - due)
        plan, date = best.plan, due + best.shift
        bound = due + best.bound if bound == trial else bound
        if first_start(plan, order) >= date - window:
            return Least(best.shift, bound - due, plan)
        if budget.over():
            break
        # An order that is just too long for its window would creep on by minutes.
        leap = min(2 ** (number - _EXACT_ROUNDS), _LONGEST_LEAP) if number >= _EXACT_ROUNDS else 0
        trial = first_fit(case, options, order, window, date + leap)
        bound = trial if bound == date and not leap else bound
    return None


def first_fit(case: Case, options: Options, order: str, window: int, date: int) -> int | None:
    """The first date from this one for which some line is open long enough, in the window, for each job."""
    row = case.order_named[order]
    jobs = (job for job in arithmetic.jobs(case, row.product) if job.order.order == order)
    # However the order is cut, some job is this large. Pieces around a stop are on one line.
    size = max(job.quantity / (1 if job.planned else case.settings.split_parts) for job in jobs)
    work = {
        (open_time(case, line.line), arithmetic.duration(case, size, rate))
        for line in case.lines_of(row.product)
        if line.line in (options.lines or ()) and (rate := case.rate(line, row.reference))
    }
    work = {(time, minutes) for time, minutes in work if minutes <= window}
    last = max([date, *(time.repeats_from + window for time, _ in work)]) + WEEK
    while work and date <= last:
        end = min(time.finish(max(0, date - window), minutes) for time, minutes in work)
        if end <= date:
            return date
        date = end
    return None


def _repeats_from(case: Case, plan: Plan) -> int:
    """From then on the plant is empty, and one week is like the next."""
    ends = [activity.end for activity in plan.activities]
    ends += [end for spans in copies_away(case).values() for _, end in spans]
    return max(*ends, *(open_time(case, line).repeats_from for line in plan.lines))
