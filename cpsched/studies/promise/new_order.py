"""The order that a promise is asked for, held against the case."""

from collections.abc import Collection
from fractions import Fraction

from cpsched.model.case import Case, Order, mould_for
from cpsched.model.errors import InputError, unknown
from cpsched.model.unplanned import unused_name, without_orders
from cpsched.studies import edits
from cpsched.validation import require_plannable


def new_name(case: Case, made: Collection[str], wanted: str | None) -> str:
    """It is not that of an order that is running, or that an earlier plan has `made`."""
    taken = {*case.order_named, *made, *(line.running_order or "" for line in case.lines)}
    if wanted is None:
        return unused_name("new order", taken)
    if not (name := wanted.strip()):
        raise InputError("the new order's name is blank")
    if name in taken:
        raise InputError(f"there is already an order '{name}'")
    return name


def new_order(
    case: Case,
    reference: str,
    quantity: float | Fraction,
    colour: str | None,
    product: str | None,
    mould: str | None,
    name: str,
    unplanned: Collection[str] = (),
) -> Order:
    """What is not given is the reference's. The `unplanned` orders need not be plannable."""
    if not 0 < quantity < float("inf"):
        raise InputError(f"the quantity must be above 0, not {float(quantity):g}")
    wanted = Order(name, reference, Fraction(str(quantity)), colour, product=product or "", mould=mould)
    enlarged = edits.add_order(case, wanted)
    in_work = {order.reference for order in case.orders}
    in_work |= {line.running_reference or "" for line in case.lines if line.running}
    own = mould_for(case, reference)
    if mould and reference in in_work and (own is None or own.mould != mould):
        has = f"mould {own.mould}" if own else "no mould"
        raise InputError(f"reference {reference} is made with {has}, so not with {mould}")
    try:
        require_plannable(without_orders(enlarged, unplanned))
    except InputError as error:
        require_plannable(without_orders(case, unplanned))
        known = in_work | set(case.colour_of)
        asked = {"colour": colour, **({"mould": mould} if case.moulds else {})}
        missing = [what for what, given in asked.items() if given is None]
        if reference in known or not missing:
            raise
        advice = f"For a new one, give its {' and its '.join(missing)}"
        raise InputError(f"{unknown('reference', reference, known)}. {advice}") from error
    return enlarged.orders[-1]
