"""Splits a case into what can be made, and the orders that are stranded."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from cpsched.formulation.requested_lines import given_lines, respelled
from cpsched.model.case import Case, Order
from cpsched.model.errors import Fault, InputError
from cpsched.model.options import Options
from cpsched.model.plan import Plan
from cpsched.model.quantities import spell
from cpsched.model.unplanned import lines_down, remainder_names, taken_off, without_orders
from cpsched.validation import case_faults, raise_any, require_plannable
from cpsched.validation.calendars import overlong_orders
from cpsched.validation.routes import lineless_orders


@dataclass(frozen=True)
class Split:
    """`whole` has every order, with the work of lines out of service handed back; `rest` lacks the stranded.

    `reasons` says why each of those is stranded, in the order of the case. `options` are for `rest`.
    """

    whole: Case
    rest: Case
    options: Options
    reasons: Mapping[str, str]
    notices: tuple[str, ...] = ()

    def listed_in(self, plan: Plan) -> Plan:
        """A plan of `rest`, as a plan of the case."""
        return replace(
            plan,
            unplanned_orders=tuple(self.reasons),
            unplanned_reasons=self.reasons,
            lines_given=bool(self.reasons) and self.options.lines not in (None, "all"),
            notices=tuple(dict.fromkeys((*self.notices, *plan.notices))),
        )

    def restored(self, rest: Case) -> Case:
        """`rest` with other settings and jobs, as a re-plan leaves it, and the stranded orders back in it."""
        rows = (row for row in self.whole.jobs if row.order in self.reasons)
        return replace(rest, orders=self.whole.orders, jobs=(*rest.jobs, *rows)) if self.reasons else rest


def split(case: Case, options: Options) -> Split:
    """Whatever `options.plan_the_rest` says. InputError names what makes the tables senseless."""
    case = case.anchored()
    raise_any(case_faults(case))
    options, down = respelled(case, options), lines_down(case)
    notices = list(_taken_off(case, down))
    lines = None if options.lines == "all" else options.lines
    if lines is not None:
        notices += [f"{name} is out of service, so --lines goes without it" for name in lines if name in down]
        options = replace(options, lines=(lines := tuple(name for name in lines if name not in down)))
    whole = taken_off(case, down)
    stranded = lineless_orders(whole, lines)
    stranded |= overlong_orders(without_orders(whole, stranded), lines)
    reasons = {row.order: _reason(row, stranded[row.order]) for row in whole.orders if row.order in stranded}
    return Split(whole, without_orders(whole, stranded), options, reasons, tuple(notices))


def split_if_asked(case: Case, options: Options) -> Split:
    """Without `plan_the_rest`, nothing is left out."""
    return split(case, options) if options.plan_the_rest else Split(case, case, options, {})


def _reason(order: Order, fault: Fault) -> str:
    """It stands beside the order's name, so it need not repeat that."""
    name = f"order '{order.order}'"
    return fault.message.replace(f"{name} (reference '{order.reference}')", name).replace(name, "it")


def _taken_off(case: Case, down: set[str]) -> Iterator[str]:
    for name, order in remainder_names(case, down).items():
        line = case.line_named[name]
        amount = f"{spell(line.running_quantity)} of {line.running_reference}"
        yield f"{name} is out of service, so the {amount} that it was running is now order '{order}'"
    for row in case.jobs:
        if row.frozen and row.line in down:
            yield f"{row.line} is out of service, so order {row.order} is no longer frozen on it"


@contextmanager
def suggesting_the_rest(case: Case, options: Options) -> Iterator[None]:
    """A refusal within the block names `--plan-the-rest`, if that would lift it."""
    try:
        yield
    except InputError as error:
        if options.plan_the_rest or not _would_help(case, options):
            raise
        *others, last = error.faults
        advice = "; with --plan-the-rest, solve and replan plan what can be made"
        raise type(error)([*others, replace(last, message=last.message + advice)]) from None


def _would_help(case: Case, options: Options) -> bool:
    try:
        parts = split(case, options)
        if not (parts.reasons or parts.notices):
            return False
        require_plannable(parts.rest)
        given_lines(parts.rest, parts.options)
    except InputError:
        return False
    return True
