"""What moved between two plans, job by job."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from difflib import SequenceMatcher
from fractions import Fraction
from typing import Literal, TypeAlias

from cpsched.model.plan import Activity, Plan
from cpsched.model.wording import ungrouped

ChangeKind: TypeAlias = Literal["added", "dropped", "line", "resized", "resequenced", "later", "earlier"]
_Pair: TypeAlias = tuple[Activity | None, Activity | None]

# Jobs of one order have no names, so the most alike are taken to be the same job.
_LIKENESS: tuple[Callable[[Activity], Hashable], ...] = (
    lambda job: (job.quantity, job.line, job.start),
    lambda job: (job.quantity, job.line),
    lambda job: job.quantity,
    lambda job: job.line,
    lambda job: None,
)


@dataclass(frozen=True)
class Change:
    """A job in two plans, both in minutes from the start of the second. `kind` is the first that applies."""

    kind: ChangeKind
    order: str
    before: Activity | None
    after: Activity | None

    @property
    def delay(self) -> int:
        """How many minutes later the job ends; negative if earlier, 0 if added or dropped."""
        return self.after.end - self.before.end if self.before and self.after else 0

    def __str__(self) -> str:
        return f"{self.order}: {self.description}"

    @property
    def description(self) -> str:
        if self.before is None or self.after is None:
            return f"added on {self.after.line}" if self.after else "dropped"
        parts = []
        if self.before.line != self.after.line:
            parts.append(f"moves from {self.before.line} to {self.after.line}")
        if self.before.quantity != self.after.quantity:
            parts.append(f"makes {_quantity(self.after)} instead of {_quantity(self.before)}")
        if self.kind == "resequenced":
            parts.append(f"changes place on {self.after.line}")
        if minutes := self.delay or self.after.start - self.before.start:
            verb = "ends" if self.delay else "starts"
            parts.append(f"{verb} {abs(minutes):,} min {'later' if minutes > 0 else 'earlier'}")
        return ", ".join(parts)

    def to_json(self) -> dict[str, object]:
        return {
            "kind": self.kind,
            "order": self.order,
            "before": _place(self.before),
            "after": _place(self.after),
            "delay": self.delay,
        }


def changes(before: Plan, after: Plan) -> tuple[Change, ...]:
    """The jobs that differ, by line and time.

    Where `after` starts later, a job that was to begin in between and is gone counts as made, not dropped.
    """
    offset = (after.start - before.start) // timedelta(minutes=1) if before.start and after.start else 0
    jobs: dict[str, tuple[list[Activity], list[Activity]]] = defaultdict(lambda: ([], []))
    for side, plan, shift in ((0, before, offset), (1, after, 0)):
        for job in sorted(plan.activities, key=lambda job: job.start):
            if job.kind == "order" and job.order is not None:
                times = job.setup_start - shift, job.start - shift, job.end - shift
                jobs[job.order][side].append(replace(job, setup_start=times[0], start=times[1], end=times[2]))
    pairs = [(order, pair) for order, sides in jobs.items() for pair in _paired(*sides)]
    resequenced = _resequenced([pair for _, pair in pairs])
    found = [Change(kind, order, *pair) for order, pair in pairs if (kind := _kind(*pair, resequenced))]
    return tuple(sorted(found, key=_position))


def _paired(old: list[Activity], new: list[Activity]) -> Iterator[_Pair]:
    old = sorted(old, key=lambda job: job.start < 0)  # What is still to make is matched first.
    for likeness in _LIKENESS:
        for job in list(new):
            twin = next((other for other in old if likeness(other) == likeness(job)), None)
            if twin is not None:
                old.remove(twin)
                new.remove(job)
                yield twin, job
    yield from ((job, None) for job in old if job.start >= 0)
    yield from ((None, job) for job in new)


def _resequenced(pairs: list[_Pair]) -> set[Activity]:
    """Jobs that keep their line, but not their place among the others that do."""
    staying = defaultdict(list)
    for old, new in pairs:
        if old and new and old.line == new.line:
            staying[old.line].append((old, new))
    displaced: set[Activity] = set()
    for jobs in staying.values():
        was = [new for _, new in sorted(jobs, key=lambda pair: pair[0].start)]
        now = sorted(was, key=lambda job: job.start)
        blocks = SequenceMatcher(None, was, now, autojunk=False).get_matching_blocks()
        displaced |= set(now) - {job for _, first, size in blocks for job in now[first : first + size]}
    return displaced


def _kind(old: Activity | None, new: Activity | None, resequenced: set[Activity]) -> ChangeKind | None:
    if old is None or new is None:
        return "added" if new else "dropped"
    if old.line != new.line:
        return "line"
    if old.quantity != new.quantity:
        return "resized"
    if new in resequenced:
        return "resequenced"
    if minutes := new.end - old.end or new.start - old.start:
        return "later" if minutes > 0 else "earlier"
    return None


def _position(change: Change) -> tuple[str, int]:
    job = change.after or change.before
    return (job.line, job.start) if job else ("", 0)


def _quantity(job: Activity) -> str:
    return ungrouped(round(job.quantity or Fraction(0), 3))


def _place(job: Activity | None) -> dict[str, object] | None:
    if job is None:
        return None
    return {"line": job.line, "quantity": float(job.quantity or 0), "start": job.start, "end": job.end}
