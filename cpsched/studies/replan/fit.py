"""Whether the case is the one that the old plan was made from. With another, work would be made twice."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError
from cpsched.model.plan import Plan
from cpsched.model.quantities import size, spell
from cpsched.model.wording import stamp
from cpsched.validation import raise_any
from cpsched.validation.names import name_faults
from cpsched.validation.ranges import range_faults
from cpsched.validation.stops import stop_faults

_ADVICE = "edit the case that the plan was made from; after a re-plan, that is the folder `case` beside it"


def require_fit(case: Case, old: Plan) -> None:
    # Whether each order still has a line is asked of the updated case: the finished ones need none.
    raise_any([*range_faults(case), *name_faults(case), *stop_faults(case)])
    if case.settings.start is None:
        raise InputError("neither the case nor the plan has a start; give it with --set start=TIME")
    if old.start not in (None, case.start):
        starts = f"the plan starts at {stamp(old.start)}, the case at {stamp(case.start)}"
        raise InputError(f"{starts}. Leave `start` as it was, and {_ADVICE}")
    raise_any([*_senseless(old), *_running(case, old), *_made_before(case, old)])


def _senseless(old: Plan) -> Iterator[Fault]:
    for job in old.activities:
        sized = job.kind == "maintenance" or (job.quantity or 0) > 0
        if job.end <= job.start or not sized or (job.kind == "order" and not job.order):
            where = f"on {job.line} at minute {job.start}"
            yield Fault(f"the old plan has an activity {where} without a length, a quantity or an order")


def _running(case: Case, old: Plan) -> Iterator[Fault]:
    planned = {activity.line: activity for activity in old.activities if activity.kind == "running"}
    for line in case.lines:
        was = planned.get(line.line)
        same = was and size(was.quantity) == size(line.running_quantity)
        if line.running and not (was and same and was.reference in (None, line.running_reference)):
            had = " of ".join(filter(None, (spell(was.quantity), was.reference))) if was else "nothing"
            message = (
                f"line '{line.line}' is running {spell(line.running_quantity)} of {line.running_reference}, "
                f"but the plan starts with {had} there. Its running columns are as at the old start: "
                f"{_ADVICE}"
            )
            yield Fault(message, line.origin, "running_quantity")


def _made_before(case: Case, old: Plan) -> Iterator[Fault]:
    planned = defaultdict[str | None, Fraction](Fraction)
    for job in old.activities:
        if job.kind == "order":
            planned[job.order] += job.quantity or 0
    for order in case.orders:
        made, left = old.made.get(order.order), planned[order.order]
        if made and (not left or size(order.quantity) == size(made + left)):
            fix = f"{spell(left)} is left" if left else "delete the row, or give further work a new name"
            message = (
                f"{spell(made)} of order '{order.order}' was made or begun before this plan started; {fix}"
            )
            yield Fault(message, order.origin, "quantity")
