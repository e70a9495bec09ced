"""The order that a promise is asked for, held against the case."""

from fractions import Fraction

from cpsched.model.case import Case, Order, mould_for
from cpsched.model.errors import InputError, unknown
from cpsched.studies import edits
from cpsched.validation import require_plannable


def new_order(
    case: Case,
    reference: str,
    quantity: float | Fraction,
    colour: str | None,
    product: str | None,
    mould: str | None,
) -> Order:
    """What is not given is the reference's."""
    if not 0 < quantity < float("inf"):
        raise InputError(f"the quantity must be above 0, not {float(quantity):g}")
    name = edits.free_name(case, "new order")
    wanted = Order(name, reference, Fraction(str(quantity)), colour, product=product or "", mould=mould)
    enlarged = edits.add_order(case, wanted)
    in_work = {order.reference for order in case.orders}
    in_work |= {line.running_reference or "" for line in case.lines if line.running}
    own = mould_for(case, reference)
    if mould and reference in in_work and (own is None or own.mould != mould):
        has = f"mould {own.mould}" if own else "no mould"
        raise InputError(f"reference {reference} is made with {has}, so not with {mould}")
    try:
        require_plannable(enlarged)
    except InputError as error:
        require_plannable(case)
        known = in_work | set(case.colour_of)
        asked = {"colour": colour, **({"mould": mould} if case.moulds else {})}
        missing = [what for what, given in asked.items() if given is None]
        if reference in known or not missing:
            raise
        advice = f"For a new one, give its {' and its '.join(missing)}"
        raise InputError(f"{unknown('reference', reference, known)}. {advice}") from error
    return enlarged.orders[-1]
