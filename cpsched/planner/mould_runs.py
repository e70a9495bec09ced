"""When a sequence holds moulds."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby

from cpsched.model.case import Case, mould_for
from cpsched.model.plan import Activity


@dataclass(frozen=True)
class MouldRun:
    """Work that follows on a line with one mould. One that `carries_on` finds it mounted, and cannot wait."""

    mould: str
    work: tuple[Activity, ...]
    start: int
    carries_on: bool

    @property
    def end(self) -> int:
        return self.work[-1].end


def mould_runs(
    sequence: Iterable[Activity],
    mould_of: Callable[[Activity], str | None],
    mounted: str | None,
    since: int = 0,
) -> Iterator[MouldRun]:
    """Those of one line, which has had a mould `mounted` since that minute."""
    for place, (mould, group) in enumerate(groupby(sequence, mould_of)):
        if mould is not None:
            work = tuple(group)
            carries_on = work[0].kind == "running" or (place == 0 and mould == mounted)
            yield MouldRun(mould, work, since if carries_on else begins_at(work[0]), carries_on)


def begins_at(activity: Activity) -> int:
    """A setup of 0 minutes has no place of its own."""
    return activity.setup_start if activity.setup else activity.start


def job_mould(case: Case, activity: Activity) -> str | None:
    """That of a job; None for anything else."""
    order = case.order_named.get(activity.order or "") if activity.kind == "order" else None
    mould = mould_for(case, order.reference) if order else None
    return mould.mould if mould else None


def most_held(runs: Iterable[MouldRun]) -> dict[str, int]:
    """The most copies of each mould that are held at once."""
    steps: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for run in runs:
        steps[run.mould] += [(run.start, 1), (run.end, -1)]
    return {mould: max(accumulate(step for _, step in sorted(own))) for mould, own in steps.items()}
