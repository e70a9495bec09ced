"""Which lines each order can go to."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from cpsched.model.case import Case, Line, Mould, Order, mould_for, once_per_case
from cpsched.model.errors import Fault
from cpsched.model.wording import listing


class Routes:
    """Sets of references are the bits of an int, which keeps 5,000 orders on 200 lines quick."""

    def __init__(self, case: Case) -> None:
        named = [order.reference for order in case.orders]
        named += [line.running_reference for line in case.lines if line.running_reference]
        self.references = list(dict.fromkeys(named))
        self.bit = {reference: 1 << place for place, reference in enumerate(self.references)}
        free, pinned = (defaultdict[str, int](int) for _ in range(2))
        for order in case.orders:
            if order.line is None:
                free[order.product] |= self.bit[order.reference]
            else:
                pinned[order.line] |= self.bit[order.reference]
        self.on_line = {
            line.line: (free[line.product] | pinned[line.line]) & able for line, able in self._able(case)
        }

    def _able(self, case: Case) -> Iterator[tuple[Line, int]]:
        """For each line in service, the references to which `Case.rate` gives a rate."""
        rated, barred, fitting = (defaultdict[str | None, int](int) for _ in range(3))
        for row in case.rates:
            (rated if row.rate else barred)[row.line] |= self.bit.get(row.reference, 0)
        made_by = defaultdict[Mould | None, int](int)
        for reference, bit in self.bit.items():
            made_by[mould_for(case, reference)] |= bit
        paced = 0
        for mould, references in made_by.items():
            paced |= references if mould and mould.rate else 0
            for name in mould.lines if mould and mould.lines else [None]:
                fitting[name] |= references
        for line in case.lines:
            if line.in_service:
                able = -1 if line.rate else paced
                for name in (None, line.line):
                    able = (able | rated[name]) & ~barred[name]
                yield line, able & (fitting[None] | fitting[line.line])


@once_per_case
def routes_of(case: Case) -> Routes:
    return Routes(case)


def running_faults(case: Case) -> Iterator[Fault]:
    for line in case.lines:
        if line.running and line.in_service and not case.rate(line, line.running_reference or ""):
            lack = _no_rate(case, line, line.running_reference or "") or "for which its rate is 0"
            message = f"line '{line.line}' is running '{line.running_reference}', {lack}"
            if case.moulds and line.rate is None and not mould_for(case, line.running_reference or ""):
                message += "; name its running_mould"
            yield Fault(message, line.origin, "running_reference")


def lineless_orders(case: Case, given: Collection[str] | None = None) -> dict[str, Fault]:
    """Those that no line in service can make, or none of the `given` lines. Unknown names are passed over."""
    routes, faults = routes_of(case), {}
    made, made_by_given = (dict.fromkeys(case.product_names, 0) for _ in range(2))
    for line in case.lines:
        made[line.product] |= routes.on_line.get(line.line, 0)
        if given is None or line.line in given:
            made_by_given[line.product] |= routes.on_line.get(line.line, 0)
    for order in (order for order in case.orders if order.product in made):
        subject, bit = f"order '{order.order}' (reference '{order.reference}')", routes.bit[order.reference]
        if order.line is None and not made[order.product] & bit:
            message = f"no line in service can make {subject}{_why_no_line(case, order)}"
            faults[order.order] = Fault(message, order.origin, "reference")
        elif order.line is None and not made_by_given[order.product] & bit:
            faults[order.order] = Fault(
                f"none of the given lines can make {subject}", order.origin, "reference"
            )
        elif pin := case.line_named.get(order.line or ""):
            left_out = given is not None and pin.line not in given
            if why := obstacle(case, order, pin) or "which is not among the given lines" * left_out:
                message = f"order '{order.order}' is pinned to line '{order.line}', {why}"
                faults[order.order] = Fault(message, order.origin, "line")
    return faults


def obstacle(case: Case, order: Order, line: Line) -> str | None:
    """Why the order cannot run on the line, as a clause about the line."""
    if line.product != order.product:
        return f"which makes product '{line.product}', not '{order.product}'"
    if not line.in_service:
        return "which is out of service"
    if not case.rate(line, order.reference):
        why = _no_rate(case, line, order.reference)
        return ", ".join(filter(None, (f"which cannot make '{order.reference}'", why)))
    return None


def _no_rate(case: Case, line: Line, reference: str) -> str | None:
    """Why the line cannot make it, as a clause about the reference, unless a rate of 0 says so."""
    mould = mould_for(case, reference)
    if mould and not mould.fits(line.line):
        return f"whose mould '{mould.mould}' fits only {listing(mould.lines)}"
    if line.rate is None and not (mould and mould.rate):
        return "for which neither the line, nor a row of rates, nor a mould gives a rate"
    return None


def _why_no_line(case: Case, order: Order) -> str:
    lines = [line for line in case.lines_of(order.product) if line.in_service]
    mould = mould_for(case, order.reference)
    fitting = [line for line in lines if not mould or mould.fits(line.line)]
    if mould and lines and not fitting:
        return f": its mould '{mould.mould}' fits only {listing(mould.lines)}"
    if not lines and order.product:
        return f": every line of product '{order.product}' is out of service"
    if any(line.rate is None for line in fitting) and not (mould and mould.rate):
        cycle = f"give mould '{mould.mould}' both cavities and cycle_seconds, " if mould else ""
        if case.moulds and not mould:
            cycle = "name its mould, "
        return f": it has no rate; {cycle}give a line a rate, or add a row to rates"
    return ""
