"""Jobs that were cut at a stop, when an edit takes the stop from between their pieces."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from cpsched.files.plans.edit import Row, identity
from cpsched.model.case import Case
from cpsched.model.matching import plan_matches
from cpsched.model.plan import Activity, Plan


def cut_jobs(case: Case, plan: Plan) -> dict[str | None, list[list[Activity]]]:
    """The pieces of each, by order."""
    matches = plan_matches(case, plan) if case.settings.split_at_stops else ()
    cuts = {m.order.order: [pieces for pieces in m.jobs or () if len(pieces) > 1] for m in matches}
    return {order: own for order, own in cuts.items() if own}


def rejoined(rows: Sequence[Row], pieces: Sequence[Activity]) -> list[Row] | None:
    """A line's rows with these pieces as one job; None unless only stops stand between them."""
    wanted = sorted(identity(piece)[2] for piece in pieces)
    for places in _runs(rows, pieces[0].order, len(pieces)):
        if sorted(identity(rows[place].activity)[2] for place in places) == wanted:
            first = rows[places[0]]
            whole = replace(
                first.activity, quantity=sum((p.quantity or Fraction(0) for p in pieces), Fraction(0))
            )
            rest = (row for place, row in enumerate(rows) if place > places[0] and place not in places)
            return [*rows[: places[0]], replace(first, activity=whole), *rest]
    return None


def is_intact(timed: Mapping[Activity, Activity], pieces: Sequence[Activity]) -> bool:
    """Whether the line runs the pieces in their order, with stops and nothing else between them."""
    work = [(place, identity(a)) for place, a in enumerate(timed.values()) if a.kind == "order"]
    wanted = list(map(identity, pieces))
    runs = (work[first : first + len(pieces)] for first in range(len(work)))
    return any(
        [key for _, key in run] == wanted and all(b[0] > a[0] + 1 for a, b in pairwise(run)) for run in runs
    )


def _runs(rows: Sequence[Row], order: str | None, length: int) -> Iterator[list[int]]:
    jobs = [place for place, row in enumerate(rows) if row.activity.kind == "order"]
    for first in range(len(jobs) - length + 1):
        if all(rows[place].activity.order == order for place in jobs[first : first + length]):
            yield jobs[first : first + length]
