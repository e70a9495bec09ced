"""Each line's rows, made ready to be timed: old times stay as far as the edit leaves the line as it was."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import takewhile

from cpsched.files.plans.edit import Row, identity
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError
from cpsched.model.line_start import LineStart
from cpsched.model.plan import Activity
from cpsched.model.quantities import size
from cpsched.model.stop_windows import paired, unpaired
from cpsched.model.wording import when


@dataclass(frozen=True)
class LineEdit:
    """What a line is to do after what is under way. The times of `sequence` only say whose turn it is.

    The first so many are `kept`: they are the old plan's. `rows` has the row behind each job.
    """

    sequence: tuple[Activity, ...]
    kept: int
    frozen: frozenset[Activity]
    rows: Mapping[Activity, Row]
    is_touched: bool


def line_edit(
    case: Case, start: LineStart, rows: Sequence[Row], old: Sequence[Activity], is_sound: bool
) -> LineEdit:
    """`old` is all that the line did. Unless that `is_sound`, it is timed again even if it is the same."""
    old = [activity for activity in old if not _is_under_way(start, activity)]
    typed = _with_stops(case, start, [row for row in rows if not _is_under_way(start, row.activity)], old)
    new = [activity for activity, _ in typed]
    were_frozen = _frozen_starts(case, start.line, old)
    starts = _frozen_starts(case, start.line, new, were_frozen)
    if new == old and is_sound:
        held = frozenset(old[place] for place in starts)
        return LineEdit(tuple(old), len(old), held, {job: row for job, row in typed if row}, False)
    was = [(identity(activity), were_frozen.get(place)) for place, activity in enumerate(old)]
    now = [(identity(activity), starts.get(place)) for place, activity in enumerate(new)]
    kept = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(was, now, strict=False))))
    blocks = SequenceMatcher(None, was[kept:], now[kept:], autojunk=False).get_matching_blocks()
    twins = {kept + b + step: old[kept + a + step] for a, b, length in blocks for step in range(length)}
    twins |= dict(enumerate(old[:kept]))
    sequence, free = [], start.free
    for place, activity in enumerate(new):
        twin = twins.get(place) if activity.kind == "order" else activity
        # A job that stays in line keeps its turn at a mould, and one that was moved asks as soon as it can.
        turn, free = (twin.setup_start, twin.end) if twin else (free, free)
        is_held = activity.kind != "order" or (
            twin.start == starts[place] if twin and place in starts else place < kept
        )
        at = starts.get(place, turn)
        untimed = replace(activity, setup=None, setup_start=at, start=at, end=at + place + 1)
        sequence.append(twin if twin and is_held else untimed)
    frozen = frozenset(sequence[place] for place in starts)
    own = {job: row for job, (_, row) in zip(sequence, typed, strict=True) if row}
    return LineEdit(tuple(sequence), kept, frozen, own, was != now or not is_sound)


def _is_under_way(start: LineStart, activity: Activity) -> bool:
    begun = (stop.start for stop in start.under_way if stop.kind == "maintenance")
    return activity.kind == "running" or (
        activity.kind == "maintenance" and activity.start < activity.end and activity.start in begun
    )


def _with_stops(
    case: Case, start: LineStart, rows: Sequence[Row], old: Sequence[Activity]
) -> list[tuple[Activity, Row | None]]:
    """The case's stops take the places of their rows in turn. One that has no row goes by its time."""
    known = paired(start.stops, (activity for activity in old if activity.kind == "maintenance"))
    stops = [*known, *(w.activity(max(w.planned, w.earliest)) for w in unpaired(start.stops, known))]
    stops.sort(key=lambda stop: stop.start)
    places = [place for place, row in enumerate(rows) if row.activity.kind == "maintenance"]
    for _ in (stop for stop in start.under_way if stop.kind == "maintenance"):
        if len(places) > len(stops) and rows[places[0]].blank:
            places.pop(0)
    if len(places) > len(stops):
        starts = {stop.start for stop in stops}
        stranger = min((rows[place] for place in places), key=lambda row: row.activity.start in starts)
        message = f"stop: the case has no such stop on {start.line}; a stop cannot be added or change line"
        raise InputError(Fault(message, stranger.origin))
    placed: dict[int, Activity] = {}
    for number, place in enumerate(places):
        choices = stops[: len(stops) - (len(places) - number - 1)]
        later = [stop for stop in choices if not placed or stop.start > placed[places[number - 1]].start]
        placed[place] = min(later, key=lambda stop: abs(stop.start - rows[place].activity.start))
    typed: list[tuple[Activity, Row | None]] = [
        (row.activity, row) if row.activity.kind == "order" else (placed[place], None)
        for place, row in enumerate(rows)
        if row.activity.kind == "order" or place in placed
    ]
    for stop in (stop for stop in stops if stop not in placed.values()):
        after = (place for place, (activity, _) in enumerate(typed) if activity.start > stop.start)
        typed.insert(next(after, len(typed)), (stop, None))
    return typed


def _frozen_starts(
    case: Case, line: str, sequence: Sequence[Activity], likely: Container[int] = ()
) -> dict[int, int]:
    """By place. Of jobs that are alike, the frozen one has its start, or else a `likely` place."""
    starts: dict[int, int] = {}
    for name, quantity, start in _frozen_on(case, line):
        wanted = ("order", name, quantity)
        if alike := [at for at, job in enumerate(sequence) if at not in starts and identity(job) == wanted]:
            starts[min(alike, key=lambda at: (sequence[at].start != start, at not in likely))] = start
    return starts


def _frozen_on(case: Case, line: str) -> list[tuple[str, int, int]]:
    rows = (row for row in case.jobs if row.frozen and row.line == line)
    return sorted(((r.order, size(r.quantity), case.minute(r.start or 0)) for r in rows), key=lambda r: r[2])


def frozen_elsewhere(case: Case, sequences: Mapping[str, Sequence[Row]]) -> Iterator[Fault]:
    """For jobs that have left the line on which they are frozen."""
    for line in dict.fromkeys(row.line for row in case.jobs if row.frozen and row.line):
        here = [identity(row.activity) for row in sequences.get(line, ())]
        for name, quantity, start in _frozen_on(case, line):
            if (wanted := ("order", name, quantity)) in here:
                here.remove(wanted)
                continue
            others = (row for other, own in sequences.items() if other != line for row in own)
            alike = [row for row in others if identity(row.activity) == wanted]
            if row := min(alike, key=lambda row: row.activity.start != start, default=None):
                message = f"frozen: order {name}: it is frozen on {line} at {when(case, start)}"
                yield Fault(message, row.origin)
