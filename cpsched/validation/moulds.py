"""The `moulds` table against the orders and the lines."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cpsched.model.case import NO_MOULD, Case, Line, Order, mould_for
from cpsched.model.errors import Fault
from cpsched.model.quantities import is_measured
from cpsched.model.setups import running_state
from cpsched.model.wording import listing
from cpsched.validation.messages import Known, copies_of


def mould_faults(case: Case) -> Iterator[Fault]:
    if not case.moulds:
        return
    yield from _unknown_names(case)
    yield from _two_moulds(case)
    mounted = _mounted(case)
    for mould in case.moulds:
        running = [line for line in mounted[mould.mould] if line.running]
        if len(running) > mould.copies > 0:
            message = f"{copies_of(mould)}, but is running on {_names(running)}"
            yield Fault(message, running[mould.copies].origin, "running_mould")


def mould_mistakes(case: Case) -> Iterator[Fault]:
    """The warnings for a valid case."""
    if not case.moulds:
        if order := next((order for order in case.orders if order.mould), None):
            message = f"order '{order.order}' names mould '{order.mould}', but the case has no moulds"
            yield Fault(f"{message}, so nothing keeps a mould on one line", order.origin, "mould")
        return
    mounted = _mounted(case)
    for mould in case.moulds:
        lines = mounted[mould.mould]
        if len(lines) > mould.copies:
            idle = next(line for line in reversed(lines) if not line.running)
            message = f"{copies_of(mould)}, but is mounted on {_names(lines)}"
            advice = f"where it is off, set running_mould to {NO_MOULD}"
            yield Fault(f"{message}; {advice}", idle.origin, "running_mould")
        for line in (line for line in lines if not mould.fits(line.line)):
            message = f"mould '{mould.mould}' is mounted on line '{line.line}', which it does not fit"
            yield Fault(message, line.origin, "running_mould")
        if (mould.cavities is None) != (mould.cycle_seconds is None):
            has, lacks = ("cavities", "cycle_seconds")[:: 1 if mould.cavities else -1]
            message = f"mould '{mould.mould}' has {has} but no {lacks}, so it gives no rate"
            yield Fault(message, mould.origin, lacks)
    yield from _pieces_taken_for_a_measure(case)


def moulds_as_references(case: Case) -> Iterator[Fault]:
    """Rows of `rates` and `setups` go by reference, so one that names a mould would silently not apply."""
    moulds = {row.mould for row in case.moulds} | {order.mould for order in case.orders}
    moulds -= {order.reference for order in case.orders} | {line.running_reference for line in case.lines}
    if rate := next((row for row in case.rates if row.reference in moulds), None):
        message = f"'{rate.reference}' is a mould, not a reference, so its rates are not used"
        advice = "give a row for each of its references, or its cycle and lines in moulds"
        yield Fault(f"{message}; {advice}", rate.origin, "reference")
    moulds -= {*case.colour_of.values(), *(row.tone for row in case.colours)}
    for row in case.setups if moulds else ():
        for name, column in ((row.source, "from"), (row.target, "to")):
            if name in moulds:
                message = f"'{name}' is a mould, not a reference, colour or tone, so its setups are not used"
                yield Fault(f"{message}; give its change_minutes in moulds", row.origin, column)
                return


def _names(lines: Sequence[Line]) -> str:
    return listing([f"'{line.line}'" for line in lines])


def _mounted(case: Case) -> dict[str | None, list[Line]]:
    """The lines in service that have each mould on at the start."""
    mounted = defaultdict(list)
    for line in case.lines:
        if line.in_service:
            mounted[running_state(case, line).mould].append(line)
    return mounted


def _unknown_names(case: Case) -> Iterator[Fault]:
    moulds, lines = Known("mould", {row.mould for row in case.moulds}), Known("line", case.line_named)
    for mould in case.moulds:
        if mould.mould == NO_MOULD:
            yield Fault(
                f"'{NO_MOULD}' has its own meaning as a running_mould; rename it", mould.origin, "mould"
            )
        yield from (
            Fault(lines.unknown(str(name)), mould.origin, "lines")
            for name in mould.lines
            if name not in lines
        )
    for order in case.orders:
        if order.mould and order.mould not in moulds:
            yield Fault(moulds.unknown(order.mould), order.origin, "mould")
    for line in case.lines:
        if line.running_mould not in (None, NO_MOULD) and (name := line.running_mould or "") not in moulds:
            yield Fault(moulds.unknown(name), line.origin, "running_mould")


def _two_moulds(case: Case) -> Iterator[Fault]:
    """An order that names none takes its reference's, as with colours. An idle line may have any on."""
    uses: list[tuple[str | None, str | None, Order | Line, str]]
    uses = [(order.reference, order.mould, order, "mould") for order in case.orders]
    uses += [
        (line.running_reference, line.running_mould, line, "running_mould")
        for line in case.lines
        if line.running
    ]
    known = {NO_MOULD, *(row.mould for row in case.moulds)}
    seen: dict[str, tuple[str, Order | Line]] = {}
    for reference, mould, row, column in uses:
        if reference and mould and mould in known:
            other, first = seen.setdefault(reference, (mould, row))
            if other != mould:
                place = f"in order '{first.order}'" if isinstance(first, Order) else f"on line '{first.line}'"
                here = (
                    f"in order '{row.order}'" if isinstance(row, Order) else f"running on line '{row.line}'"
                )
                message = f"reference '{reference}' has mould '{mould}' {here}, but '{other}' {place}"
                yield Fault(f"{message}; a reference has one mould", row.origin, column)


def _pieces_taken_for_a_measure(case: Case) -> Iterator[Fault]:
    if not is_measured(case):
        return
    listed = {(row.line, row.reference) for row in case.rates}
    for reference, product in dict.fromkeys((order.reference, order.product) for order in case.orders):
        mould = mould_for(case, reference)
        if not mould or not mould.rate or (None, reference) in listed:
            continue
        lines = (line.line for line in case.lines_of(product) if line.in_service and mould.fits(line.line))
        if any((line, reference) not in listed for line in lines):
            unit = case.settings.unit
            message = f"the cycle of mould '{mould.mould}' gives pieces a minute, but the unit is {unit}"
            advice = f"give '{reference}' a row in rates, or let cavities be the {unit} of one cycle"
            yield Fault(f"{message}; {advice}", mould.origin, "cycle_seconds")
            return
