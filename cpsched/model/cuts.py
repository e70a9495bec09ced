"""The ways in which the settings let an order be cut into jobs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, pairwise

from cpsched.model.arithmetic import jobs, max_order, min_order
from cpsched.model.case import Case, Order
from cpsched.model.plan import Activity
from cpsched.model.quantities import piece, size


def has_splitting_option(case: Case) -> bool:
    return case.settings.split_at_stops or case.settings.split_parts > 1


def may_be_recut(case: Case) -> bool:
    """Whether the settings allow other jobs than the first cut. Engines prove things only of given jobs."""
    settings, stopping = case.settings, {case.line_named[stop.line].product for stop in case.maintenance}
    products = case.product_names if has_splitting_option(case) else ()
    return any(
        (settings.split_parts > 1 and job.order.due is not None)
        or (
            settings.split_at_stops
            and product in stopping
            and job.quantity > (pallet_of(case, job.order) or job.quantity)
        )
        for product in products
        for job in jobs(case, product)
        if job.planned is None and job.order.quantity >= 2 * min_order(case, product)
    )


def cuts_at_stops(case: Case, sequence: Sequence[Activity]) -> Iterator[tuple[Activity, Activity]]:
    """Pieces on one line that may be one job: whole pallets, a stop, then more of the same order."""
    if not case.settings.split_at_stops:
        return
    work = [(place, a) for place, a in enumerate(sequence) if a.kind != "maintenance"]
    for (place, before), (next_place, after) in pairwise(work):
        order = case.order_named.get(before.order or "")
        same_order = before.kind == after.kind == "order" and before.order == after.order
        if order and same_order and next_place > place + 1:
            pallet, quantity = pallet_of(case, order), before.quantity or Fraction(0)
            if pallet and quantity > 0 and size(round(quantity / pallet) * pallet) == size(quantity):
                yield before, after


def pallet_of(case: Case, order: Order) -> Fraction | None:
    return next((row.pallet for row in case.products if row.product == order.product), None)


def uncut(
    case: Case,
    order: Order,
    wanted: Sequence[Fraction],
    pieces: Sequence[Activity],
    resumed_by: dict[Activity, Activity],
) -> list[list[Activity]] | None:
    """Groups pieces into jobs that the settings allow in place of `wanted`, or gives None.

    `pieces` go by line and time. `resumed_by` leads from a piece before a stop to the one after it.
    """
    total = sum(wanted, Fraction(0))
    made = sum((piece.quantity or 0 for piece in pieces), Fraction(0))
    if abs(size(made) - size(total)) > len(pieces) or any(size(piece.quantity) <= 0 for piece in pieces):
        return None
    smallest = size(min_order(case, order.product))
    small = {piece for piece in pieces if size(piece.quantity) < smallest}
    # Only a whole job of the first cut may be below `min_order`: the order itself is that small.
    joins = (
        {one: other for one, other in resumed_by.items() if not small & {one, other}} if small else resumed_by
    )
    for layout in islice(_layouts(case, order, wanted, len(pieces)), 1 if small else None):
        if (groups := _grouped(pieces, joins, *layout)) is not None:
            return groups
    return None


def _layouts(
    case: Case, order: Order, wanted: Sequence[Fraction], pieces: int
) -> Iterator[tuple[Counter[int], int]]:
    """Each allowed set of job sizes, the first cut first, with how far a job may be from its size."""
    yield Counter(map(size, wanted)), 1
    total, largest = sum(wanted, Fraction(0)), max_order(case, order.product)
    if order.due is not None:
        for parts in range(min(case.settings.split_parts, pieces), 1, -1):
            if largest is None or total / parts <= largest:
                yield Counter({size(total / parts): parts}), size(piece(case))


def _grouped(
    pieces: Sequence[Activity], resumed_by: dict[Activity, Activity], sizes: Counter[int], slack: int
) -> list[list[Activity]] | None:
    """A depth-first search: two pieces around a stop may be one job, or two."""
    stack: list[tuple[int, Counter[int], list[list[Activity]]]] = [(0, sizes, [])]
    seen = set()
    while stack:
        first, left, groups = stack.pop()
        if first == len(pieces) and not left:
            return groups
        total = 0
        for last in range(first, len(pieces)):
            if last > first and resumed_by.get(pieces[last - 1]) != pieces[last]:
                break
            total += size(pieces[last].quantity)
            for job in left:
                rest = left - Counter([job])
                if abs(total - job) <= slack and (state := (last, frozenset(rest.items()))) not in seen:
                    seen.add(state)
                    stack.append((last + 1, rest, [*groups, list(pieces[first : last + 1])]))
    return None
