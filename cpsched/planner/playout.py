"""Plays a sequence out in time. A `Floor` says how its setups and its work go."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from cpsched.engines.problem import Floats
from cpsched.model.plan import Activity
from cpsched.planner.mould_runs import MouldRun

Time = TypeVar("Time", int, Floats)
"""A minute, or one for each of many runs."""


@dataclass(frozen=True)
class Step:
    """An activity as it is to be played: `setup` minutes of setup, then `minutes` of its own.

    Both are open minutes, but for those of a stop.
    """

    activity: Activity
    setup: int
    minutes: int
    setup_from: int = 0
    start_from: int = 0


@dataclass(frozen=True)
class Played(Generic[Time]):
    step: Step
    setup_start: Time
    setup_end: Time
    start: Time
    end: Time

    def activity(self: "Played[int]") -> Activity:
        step = self.step
        return replace(
            step.activity, setup=step.setup, setup_start=self.setup_start, start=self.start, end=self.end
        )


class Floor(Protocol[Time]):
    def set_up(self, step: Step, ready: Time) -> tuple[Time, Time]:
        """The start and the end of a setup of more than 0 minutes, for which the line is `ready`."""

    def run(self, step: Step, ready: Time) -> tuple[Time, Time]:
        """The start and the end of the step's own minutes."""


class MouldQueue(Generic[Time]):
    """Hands out the copies of each mould to runs in the order in which they are played.

    Each takes the copy that is free first, of those whose runs have been played to their end.
    """

    def __init__(self, runs: Sequence[MouldRun], copies: Mapping[str, int], free: Time) -> None:
        self._firsts = {run.work[0]: run.mould for run in runs if not run.carries_on}
        self._lasts = {run.work[-1]: run.mould for run in runs}
        mounted = Counter(run.mould for run in runs if run.carries_on)
        self._free: dict[str, list[Time]] = {
            mould: [free] * (min(count, copies[mould]) - mounted[mould])
            for mould, count in Counter(run.mould for run in runs).items()
        }

    def take(self, activity: Activity, ready: Time) -> Time:
        """When the activity's setup may begin."""
        free = self._free.get(self._firsts.get(activity, ""))
        return _later(ready, free.pop(0)) if free else ready

    def give_back(self, activity: Activity, end: Time) -> None:
        if activity in self._lasts:
            free = self._free[self._lasts[activity]]
            for place, other in enumerate(free):  # They stay sorted in every run.
                free[place], end = -_later(-other, -end), _later(other, end)
            free.append(end)


def play(
    steps: Iterable[Step], floor: Floor[Time], free: Time, moulds: MouldQueue[Time] | None = None
) -> Iterator[Played[Time]]:
    """Each step as early as it can be, on lines that are `free` from then on. Steps are taken one by one."""
    ends: dict[str, Time] = {}
    for step in steps:
        ready = _later(ends.get(step.activity.line, free), step.setup_from)
        ready = moulds.take(step.activity, ready) if moulds else ready
        begins, ready = floor.set_up(step, ready) if step.setup else (ready, ready)
        start, end = floor.run(step, _later(ready, step.start_from))
        ends[step.activity.line] = end
        if moulds:
            moulds.give_back(step.activity, end)
        yield Played(step, begins, ready, start, end)


def _later(time: Time, other: Time | int) -> Time:
    return max(time, other) if isinstance(time, int) else np.maximum(time, other)
