"""Plays a sequence out in time. A `Floor` says how its setups and its work go."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from cpsched.engines.problem import Floats
from cpsched.model.plan import Activity

Time = TypeVar("Time", int, Floats)
"""A minute, or one for each of many runs."""


@dataclass(frozen=True)
class Step:
    """An activity as it is to be played: `setup` minutes of setup, then `minutes` of its own."""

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

    def run(self, step: Step, start: Time) -> Time:
        """The end of the step's own minutes."""


def play(steps: Iterable[Step], floor: Floor[Time], free: Time) -> Iterator[Played[Time]]:
    """Each step as early as it can be, on lines that are `free` from then on. Steps are taken one by one."""
    ends: dict[str, Time] = {}
    for step in steps:
        ready = _later(ends.get(step.activity.line, free), step.setup_from)
        begins, ready = floor.set_up(step, ready) if step.setup else (ready, ready)
        start = _later(ready, step.start_from)
        end = ends[step.activity.line] = floor.run(step, start)
        yield Played(step, begins, ready, start, end)


def _later(time: Time, minute: int) -> Time:
    return max(time, minute) if isinstance(time, int) else np.maximum(time, minute)
