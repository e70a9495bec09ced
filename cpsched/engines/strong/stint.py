"""The jobs of one stretch, in outline."""

from typing import NamedTuple

import numpy as np

from cpsched.engines.hours import worked_by_each
from cpsched.engines.linear import ABSENT, Bools, Linear, Term
from cpsched.engines.problem import Floats, Ints, Problem
from cpsched.engines.stretches import Stretch
from cpsched.engines.strong.pairs import PairCosts
from cpsched.engines.strong.tolls import Tolls


class Detail(NamedTuple):
    """How finely an outline is drawn. With `job_by_job`, each job has a row for each group that it enters."""

    job_by_job: bool
    dates: int
    bands: int
    tangents: int


class Stint:
    """W(j): job j is `within` the stretch. E(g): it enters group g. U and C bound its `setups` and `ends`.

    Each of the `jobs` that fit ends there from `soonest` to `last`, on the line's clock; or at `if_first`,
    plus the work before it.
    """

    def __init__(
        self,
        linear: Linear,
        problem: Problem,
        stretch: Stretch,
        name: str,
        jobs: Ints,
        latest: Ints,
        tolls: Tolls,
        detail: Detail,
    ) -> None:
        self._detail = detail
        self.stretch, self._linear, self.name, self._tolls = stretch, linear, name, tolls.minutes
        line, time = stretch.line, problem.open_time(stretch.line)
        start, end = time.worked_by(stretch.start), time.worked_by(stretch.end)
        forced, before, because = _entries(problem, stretch, tolls.members)
        self._forced = int(tolls.minutes @ forced)
        minutes = problem.duration[:, line]
        if_first = tolls.minutes @ before + minutes
        opens = worked_by_each(time, np.maximum(problem.release, problem.heads[line].opens))
        soonest = np.maximum(start + if_first, opens + minutes)
        last = np.minimum(worked_by_each(time, latest), end)
        fits = (soonest <= last) & (start + self._forced + tolls.minutes @ because + minutes <= end)
        self.jobs = jobs = jobs[fits[jobs]]
        self.by_job = linear.whole(f"W_{name}", np.isin(np.arange(problem.num_jobs), jobs))
        self.within, self.soonest, self.last = self.by_job[jobs], soonest[jobs], last[jobs]
        self.minutes, self._because = minutes[jobs], because[:, jobs]

        self._groups_are_entered()
        self._work_fits_by_each_date(start)
        if stretch.target is not None:
            linear.row("room", [(self.minutes, self.within), (1, self.setups)], upper=end - start)
        counted, weight = problem.plant_clock(line).worked_by(stretch.start), problem.weight[jobs]
        self.if_first, self.counted_if_first = start + if_first[jobs], counted + if_first[jobs]
        self._if_first = weight * self.counted_if_first
        self._if_soonest = weight * (counted + self.soonest - start)
        self._jobs_wait_for_each_other(weight, int(self.last.max(initial=start)) - start)

    def _groups_are_entered(self) -> None:
        linear, forced = self._linear, self._forced
        self.entered = linear.whole(f"E_{self.name}", self._because.any(axis=1))
        if self._detail.job_by_job:
            group, job = np.nonzero(self._because)
            linear.rows("enter", [(1, self.entered[group]), (-1, self.within[job])], lower=0)
        else:
            used = self.entered != ABSENT
            work = self._because[used] * self.minutes
            linear.rows(
                "enter", [(work.sum(axis=1), self.entered[used]), (-work, self.within[None])], lower=0
            )
        self.setups = linear.continuous(f"U_{self.name}", True, forced, forced + self._tolls.sum())
        linear.row("tolls", [(1, self.setups), (-self._tolls, self.entered)], forced, forced)

    def _work_fits_by_each_date(self, start: int) -> None:
        """So does that of a group, which has no room at all unless it is entered."""
        dates = np.unique(self.last)
        dates = dates[:: -(1 + len(dates) // self._detail.dates)]
        work, room = (self.last <= dates[:, None]) * self.minutes, dates - start
        binds = work.sum(axis=1) > room
        self._linear.rows("load", [(work[binds], self.within[None])], upper=room[binds])
        for group in np.flatnonzero(self._because.sum(axis=1) > 1).tolist():
            own = work * self._because[group]
            totals = own.sum(axis=1)
            if (binds := (totals > room) & (totals > np.append(totals[1:], 0))).any():
                terms: list[Term] = [(own[binds], self.within[None]), (-room[binds], self.entered[group])]
                self._linear.rows("group_load", terms, upper=0)

    def _jobs_wait_for_each_other(self, weight: Ints, room: int) -> None:
        linear, counts = self._linear, weight > 0
        self.ends = linear.continuous(f"C_{self.name}", True, 0, (self._if_soonest + weight * room).sum())
        linear.row("soonest_ends", [(-1, self.ends), (self._if_soonest, self.within)], upper=0)
        self._pairs = None
        if counts.sum() > 1:
            own = self.within[counts], weight[counts], self.minutes[counts]
            pairs = self._pairs = PairCosts(
                linear, self.name, *own, room, self._detail.bands, self._detail.tangents
            )
            terms: list[Term] = [(-pairs.divisor, self.ends), (pairs.divisor * self._if_first, self.within)]
            linear.row("ends", [*terms, *pairs.terms], upper=0)

    def hint(self, values: Floats) -> None:
        """`values` has those of `within`, and gains the rest."""
        within = values[self.within]
        entered = self._because @ within > 0
        values[self.entered[entered]] = 1
        values[self.setups] = self._forced + self._tolls @ entered
        waits = 0 if self._pairs is None else self._pairs.hint(values)
        values[self.ends] = max(self._if_soonest @ within, self._if_first @ within + waits)


def _entries(problem: Problem, stretch: Stretch, members: Bools) -> tuple[Bools, Bools, Bools]:
    """The groups that the stretch enters anyway; and by job, those entered before it, and because of it."""
    line = stretch.line
    given = [problem.heads[line].state, *problem.node_state[list(problem.line_fixtures[line])]]
    begins_in = members[:, given if stretch.source is None else [stretch.source]].any(axis=1, keepdims=True)
    ends_in = members[:, [] if stretch.target is None else [stretch.target]].any(axis=1, keepdims=True)
    forced, has_job = ends_in & ~begins_in, members[:, problem.state]
    before = has_job & ~begins_in
    comes_back = ~has_job & begins_in & ends_in
    return forced.ravel(), before, before & ~forced | comes_back
