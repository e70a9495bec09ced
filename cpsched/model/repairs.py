"""When the copies of a mould are away."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import accumulate, pairwise

from cpsched.model.calendars import holiday_span
from cpsched.model.case import Case, once_per_case
from cpsched.model.open_time import Span, joined


@once_per_case
def copies_away(case: Case) -> Mapping[str, tuple[Span, ...]]:
    """For each mould with a repair from minute 0 on, a span for each copy that is away.

    Repairs that overlap add up, but take no more copies than there are.
    """
    copies, changes = {row.mould: row.copies for row in case.moulds}, defaultdict[str, Counter[int]](Counter)
    for row in case.repairs:
        start, end = holiday_span(case, row)
        if row.mould in copies and end > max(0, start):
            changes[row.mould][max(0, start)] += row.copies or copies[row.mould]
            changes[row.mould][end] -= row.copies or copies[row.mould]
    away = {}
    for mould, steps in changes.items():
        minutes = sorted(steps)
        counts = list(zip(pairwise(minutes), accumulate(steps[minute] for minute in minutes), strict=False))
        layers = (joined(span for span, count in counts if count > copy) for copy in range(copies[mould]))
        away[mould] = tuple(sorted(span for layer in layers for span in layer))
    return away
