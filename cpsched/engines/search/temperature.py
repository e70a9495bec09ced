"""How hot a round is, in the problem's own units, so that nothing needs tuning to a plant."""

import math
from dataclasses import replace

import numpy as np

from cpsched.engines.problem import Problem, Solution
from cpsched.engines.search.line_ends import MINUTE
from cpsched.engines.search.walker import Round

_FEW_JOBS = 150
_TIGHT = 0.3
"""Dates are tight where the average job is late by this share of its length."""


class Temperatures:
    """`heat` scales a round's first temperature: 1 forgets the start, and 0.2 keeps much of it."""

    def __init__(self, problem: Problem, has_many_setups: bool = False) -> None:
        self._problem, self._has_many_setups = problem, has_many_setups
        shortest = problem.duration.min(axis=1, where=problem.duration > 0, initial=problem.duration.max())
        self._minutes = float(shortest.mean())
        self._job_cost = max(1.0, self._minutes * float(problem.weight.mean()))
        setups = problem.setup_tables[problem.setup_tables > 0]
        short_setup = float(np.quantile(setups, 0.2)) if len(setups) else 0.0
        self._setup_cost = max(problem.setup_weight * short_setup, problem.move_price / 10)
        # A run of one mould moves only at the price of a change, which also delays half of a line's jobs.
        delayed = float(problem.weight.sum()) / problem.num_lines / 2
        self._change_cost = 0.0 if problem.tooling is None else (problem.setup_weight + delayed) * short_setup

    def for_lateness(self, moves: float, heat: float, target: int, lateness: int) -> Round:
        """A move changes lateness in step with the number of late jobs, which grows as its square root."""
        late = max(1, lateness - self._problem.fixed_lateness)
        scale = math.sqrt(late * self._job_cost / self._problem.num_jobs)
        return Round(moves, heat * scale, 0.015 * scale, target, lateness_only=True)

    def for_overload(self, moves: float, heat: float, target: int, lateness: int) -> Round:
        """Short moves change less, and need less heat. A few jobs with many setups do better without them."""
        plan = self.for_lateness(moves, heat, target, lateness)
        if self._has_many_setups and self._problem.num_jobs <= _FEW_JOBS:
            per_job = (lateness - self._problem.fixed_lateness) / self._problem.num_jobs
            is_tight = per_job > _TIGHT * self._job_cost
            return replace(plan, hot=1.5 * plan.hot, cold=5 * plan.cold) if is_tight else plan
        cooler = 1 if self._has_many_setups else 0.25
        return replace(plan, hot=cooler * plan.hot, cold=cooler * plan.cold, is_overloaded=True)

    def for_makespan(self, moves: float, minutes: float, best: Solution) -> Round:
        """A line's end may pass the level by about so many `minutes`, and the heat is to match."""
        reach, cost = 1.5 * minutes, MINUTE * minutes
        return Round(
            moves,
            hot=1.6 * cost,
            cold=0.35 * cost,
            target=best.lateness,
            penalty=4 * MINUTE,
            level=int(best.makespan - reach),
            steepness=2 * MINUTE / reach,
        )

    def for_objective(self, moves: float, heat: float, target: int, slack: float) -> Round:
        """A large plant sheds its long setups only while it may be late: `slack` scales how late."""
        jobs = self._problem.num_jobs
        return Round(
            moves,
            hot=heat * (max(0.25 * self._setup_cost, self._change_cost) + 0.6 * self._job_cost),
            warm=heat * max(0.03 * self._setup_cost, 0.22 * self._change_cost),
            cold=0.03 * self._job_cost,
            target=target,
            penalty=(2 * self._setup_cost + 20 * self._job_cost) / self._minutes,
            tolerance=slack * 0.15 * min(1, jobs / 1000) * jobs * self._job_cost,
        )
