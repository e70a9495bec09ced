"""The lines' calendars, as the engines' clocks."""

from collections.abc import Sequence
from dataclasses import dataclass

from cpsched.model.calendars import open_time, plant_clock
from cpsched.model.case import Case, Line
from cpsched.model.open_time import ALWAYS, WEEK, OpenTime, open_in


@dataclass(frozen=True)
class Clocks:
    """The `distinct` ones, and by line the places of its `own` and of its `plant` clock among them."""

    distinct: tuple[OpenTime, ...]
    own: tuple[int, ...]
    plant: tuple[int, ...]


def clocks_of(case: Case, lines: Sequence[Line], last_stop: int) -> Clocks:
    """One that closes for good opens again, so that any sequence can be timed. `LastDays` bars jobs.

    It does so only after the `last_stop` has ended, whose end and whose purge must be on the true clock.
    """
    plants = {line.product: _reopened(plant_clock(case, line.product), ALWAYS, last_stop) for line in lines}
    own = [_reopened(open_time(case, line.line), plants[line.product], last_stop) for line in lines]
    places = {time: place for place, time in enumerate(dict.fromkeys([ALWAYS, *own, *plants.values()]))}
    return Clocks(
        tuple(places),
        tuple(places[time] for time in own),
        tuple(places[plants[line.product]] for line in lines),
    )


def _reopened(time: OpenTime, like: OpenTime, not_before: int) -> OpenTime:
    if time.weekly:
        return time
    opens = max(time.last_minute, not_before)
    repeats_from = max(opens, like.repeats_from)
    return open_in([*time.spans, *like.open_spans(opens, repeats_from + WEEK)], repeats_from)
