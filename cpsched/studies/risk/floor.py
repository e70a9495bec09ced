"""The floor by chance, in all runs at once."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from cpsched.engines.problem import Floats
from cpsched.formulation.resources import crews_of
from cpsched.model import limits
from cpsched.model.calendars import has_crew_rules, open_time, shift_spans
from cpsched.model.case import MINUTES_PER_DAY, Case
from cpsched.model.open_time import WEEK, OpenTime, within
from cpsched.planner.playout import Step

if TYPE_CHECKING:
    from cpsched.studies.risk.study import Variation

_NEVER = 1e9


class ChanceFloor:
    """Crews serve the setups in the order in which they are played."""

    def __init__(self, case: Case, variation: "Variation", runs: int, seed: int) -> None:
        self._case, self._variation, self._runs = case, variation, runs
        self._random = np.random.default_rng(seed)
        self._setup_times = cache(self._laid_out)
        self._crews_free = np.zeros((min(case.settings.setup_crews or 0, len(case.lines)), runs))
        for crew, end in zip(self._crews_free, crews_of(case, 0).busy_until, strict=False):
            crew[:] = end

    def set_up(self, step: Step, ready: Floats) -> tuple[Floats, Floats]:
        length = step.setup * self._factor(self._variation.setup_spread)
        time = open_time(self._case, step.activity.line)
        if not has_crew_rules(self._case):
            return ready, finishes(time, ready, length)
        if not len(self._crews_free):
            start = self._unbroken(time, ready, step.setup)
        else:
            first_free = self._crews_free.argmin(axis=0), np.arange(self._runs)
            start = self._unbroken(time, np.maximum(ready, self._crews_free[first_free]), step.setup)
            self._crews_free[first_free] = start + length
        return start, start + length

    def run(self, step: Step, ready: Floats) -> tuple[Floats, Floats]:
        """Breakdowns come only while the line runs, and repairs go on only while it is open."""
        if step.activity.kind == "maintenance":
            return ready, ready + step.minutes
        variation = self._variation
        running = step.minutes / self._factor(variation.rate_spread)
        if variation.mtbf_hours:
            breakdowns = self._random.poisson(running / (60 * variation.mtbf_hours))
            running += self._random.gamma(breakdowns, variation.repair_minutes)
        return ready, finishes(open_time(self._case, step.activity.line), ready, running)

    def _unbroken(self, time: OpenTime, ready: Floats, minutes: int) -> Floats:
        """A crew begins a setup only if its usual length fits the shifts and the hours, then finishes it."""
        if time.is_always and not self._case.shifts:
            return ready
        last = int(ready.max(where=ready < limits.DISTANCE, initial=time.repeats_from))
        spans = self._setup_times(time, 1 << (last + minutes + 8 * MINUTES_PER_DAY).bit_length())
        opens, closes = spans[spans[:, 1] - spans[:, 0] >= minutes].T
        first: Floats = np.append(opens, _NEVER)[np.searchsorted(closes, np.floor(ready) + minutes)]
        return np.maximum(ready, first)

    def _laid_out(self, time: OpenTime, until: int) -> Floats:
        shifts = shift_spans(self._case, until) if self._case.shifts else ((0, until),)
        spans = within(shifts, time.open_spans(0, shifts[-1][1])) if shifts else ()
        return np.array(spans, float).reshape(-1, 2)

    def _factor(self, spread: float) -> Floats:
        return self._random.lognormal(0.0, spread, self._runs)


def finishes(time: OpenTime, starts: Floats, minutes: Floats) -> Floats:
    """`OpenTime.finish` for many runs, each with more than 0 minutes, and with fractions of a minute."""
    if time.is_always:
        return starts + minutes
    opens, worked = np.array([*time.opens, _NEVER], float), np.array(time.worked, float)
    weeks = np.maximum(0, (starts - time.repeats_from) // WEEK)
    within_week = starts - weeks * WEEK
    span = np.maximum(0, np.searchsorted(opens, within_week, side="right") - 1)
    done = np.clip(worked[span] + within_week - opens[span], 0, np.append(worked, worked[-1])[span + 1])
    done += weeks * time.weekly + minutes
    weeks = np.maximum(0, np.ceil((done - worked[-1]) / time.weekly)) if time.weekly else 0 * done
    done -= weeks * time.weekly
    span = np.searchsorted(worked, done) - 1  # Past the last span of a calendar that ends, that is never.
    ends: Floats = opens[span] + done - worked[span] + weeks * WEEK
    return ends
