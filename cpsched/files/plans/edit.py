"""A plan that a planner changed, as far as it counts: what each line is to do, and in what order."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cpsched.model.errors import Origin
from cpsched.model.plan import Activity, Plan
from cpsched.model.quantities import size

TIMES = ("setup_start", "start", "end")


@dataclass(frozen=True)
class Row:
    """An activity as it was typed. Its `blank` times stand at its start, or at 0."""

    activity: Activity
    blank: tuple[str, ...]
    origin: Origin


@dataclass(frozen=True)
class Edit:
    """`typed` has the activities as they stand, under the figures of the unedited plan if those are known.

    `issued` is that plan, where the file records it. Rows that have one start are in doubt `by_starts`.
    """

    typed: Plan
    sequences: Mapping[str, Sequence[Row]]
    issued: Plan | None = None
    notices: tuple[str, ...] = ()
    by_starts: bool = False


def edit_by_starts(plan: Plan, file: str | None = None) -> Edit:
    """Each row's origin is its path in plan.json."""
    sequences = defaultdict(list)
    for part, product in enumerate(plan.products):
        for number, activity in sorted(enumerate(product.activities), key=lambda pair: pair[1].start):
            place = ", ".join(filter(None, (file, f"products[{part}].activities[{number}]")))
            sequences[activity.line].append(Row(activity, (), Origin(place)))
    return Edit(plan, dict(sequences), by_starts=True)


def identity(activity: Activity) -> tuple[str, str | None, int]:
    """What an edit leaves as it is. Jobs of one order and size are alike, and so are a line's stops."""
    if activity.kind == "order":
        return activity.kind, activity.order, size(activity.quantity)
    return activity.kind, activity.line, 0
