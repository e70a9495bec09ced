"""The order of each line's work, from the rows of the edited sheet.

Rows count from top to bottom. One that was left in its place, and given another start or line, goes by its
start instead: that is how `check` reads it.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from cpsched.files.plans.edit import Row, identity
from cpsched.files.plans.record import Record
from cpsched.model.errors import Fault
from cpsched.model.plan import Activity, Plan

_LIKENESS: tuple[Callable[[Activity], Hashable], ...] = (
    lambda activity: (activity.line, activity.start),
    lambda activity: activity.start,
    lambda activity: activity.line,
    lambda activity: None,
)


def is_as_issued(activities: Iterable[Activity], issued: Plan) -> bool:
    def places(own: Iterable[Activity]) -> Counter[Hashable]:
        return Counter((identity(a), a.line, a.setup_start, a.start, a.end) for a in own)

    return places(activities) == places(issued.activities)


def sequences_of(rows: Sequence[Row], record: Record) -> tuple[dict[str, list[Row]], list[str]]:
    """By line, and with notices."""
    sheet = _Sheet(rows, _as_written(record))
    places = defaultdict(list)
    for place, row in enumerate(rows):
        places[row.activity.line].append(place)
    return {line: sheet.sequence(own) for line, own in places.items()}, list(sheet.notices())


def _as_written(record: Record) -> list[Activity]:
    products = list(dict.fromkeys(record.products.values()))
    lines = sorted(record.products, key=lambda line: products.index(record.products[line]))
    rank = {line: number for number, line in enumerate(lines)}
    activities = record.issued.activities if record.issued else ()
    return sorted(activities, key=lambda a: (rank.get(a.line, 0), a.start, a.end))


class _Sheet:
    """Rows are known by their place. `_was` has the places in which they were written."""

    def __init__(self, rows: Sequence[Row], written: Sequence[Activity]) -> None:
        self._rows, self._written = rows, written
        self._now = [row.activity for row in rows]
        self._was = _old_places(self._now, written)
        self._retyped = {
            place
            for place, old in self._was.items()
            if "start" not in rows[place].blank
            and (self._now[place].line, self._now[place].start) != (written[old].line, written[old].start)
        }
        self._unmoved = _rising({at: old for at, old in self._was.items() if at not in self._retyped})

    def sequence(self, places: Sequence[int]) -> list[Row]:
        loose = [place for place in places if self._goes_by_start(place, places)]
        if any(self._was[one] > self._was[other] for one, other in pairwise(loose)):
            loose = []
        # A row that was added below the others has only its start to go by.
        loose += [place for place in places if self._is_added(place)]
        fixed = [place for place in places if place not in loose]

        def position(place: int) -> tuple[int, int, int]:
            start = self._now[place].start
            later = (number for number, other in enumerate(fixed) if self._now[other].start >= start)
            return next(later, len(fixed)), 0, start

        positions = {place: (number, 1, 0) for number, place in enumerate(fixed)}
        positions |= {place: position(place) for place in loose}
        return [self._rows[place] for place in sorted(places, key=positions.__getitem__)]

    def notices(self) -> Iterator[str]:
        """On a job that was moved to the rows of another line, but not given that line."""
        unmoved = set(self._unmoved)
        if all(one.start <= other.start for one, other in pairwise(self._now)):
            return
        for place, job in enumerate(self._now):
            if job.kind == "order" and place not in self._retyped and {place - 1, place + 1} <= unmoved:
                around = {self._now[place - 1].line, self._now[place + 1].line}
                if len(around) == 1 and job.line not in around:
                    message = (
                        f"{job.order} stands among the rows of {around.pop()}, but its line is {job.line}"
                    )
                    yield str(Fault(message, self._rows[place].origin))

    def _is_added(self, place: int) -> bool:
        is_last = bool(self._unmoved) and place > self._unmoved[-1]
        return is_last and place not in self._was and "start" not in self._rows[place].blank

    def _goes_by_start(self, place: int, line: Sequence[int]) -> bool:
        if place not in self._retyped:
            return False
        at, job = bisect_left(self._unmoved, place), self._now[place]
        above, below = self._unmoved[max(0, at - 1) : at], self._unmoved[at : at + 1]
        if any(self._was[one] > self._was[other] for one, other in pairwise([*above, place, *below])):
            return False
        if job.start != self._written[self._was[place]].start:
            return True
        # The last row of one line is also the row above the first of the next, with no need to move it.
        adjoins = any(other in line for other in (*above, *below))
        others = (self._now[other] for other in line if other != place)
        return not adjoins or all(job.end <= other.start or other.end <= job.start for other in others)


def _old_places(activities: Sequence[Activity], written: Sequence[Activity]) -> dict[int, int]:
    places: dict[int, int] = {}
    left = dict(enumerate(written))
    for likeness in _LIKENESS:
        alike = defaultdict(list)
        for old, activity in left.items():
            alike[identity(activity), likeness(activity)].append(old)
        for place, activity in enumerate(activities):
            if place not in places and (olds := alike[identity(activity), likeness(activity)]):
                places[place] = olds.pop(0)
                del left[places[place]]
    return places


def _rising(values: Mapping[int, int]) -> list[int]:
    """The most keys, in order, whose values rise."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for key in sorted(values):
        length = bisect_left(ends, values[key], key=values.__getitem__)
        before[key] = ends[length - 1] if length else None
        ends[length : length + 1] = [key]
    chain = ends[-1:]
    while chain and (key_before := before[chain[-1]]) is not None:
        chain.append(key_before)
    return chain[::-1]
