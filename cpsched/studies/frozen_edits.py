"""Frozen jobs give way to a what-if that they cannot outlast."""

from collections.abc import Callable, Collection
from dataclasses import replace

from cpsched.model.calendars import open_time
from cpsched.model.case import Case, PlannedJob
from cpsched.model.line_start import frozen_minutes
from cpsched.model.setups import STOPPED, Setups, state_for
from cpsched.validation.jobs import misfit_lines


def cleared_of_frozen_jobs(
    case: Case, in_the_way: Callable[[PlannedJob, int, int], bool], lines: Collection[str]
) -> Case:
    """Frees those that are in the way, and then all on any of these lines where they no longer fit.

    `in_the_way` is given a job, the start of its setup on a clean line, and the end of its purge.
    """
    setups = Setups(case)

    def must_go(job: PlannedJob) -> bool:
        line, reference = case.line_named[job.line or ""], case.order_named[job.order].reference
        if not case.rate(line, reference):
            return True
        time, state, start = (
            open_time(case, line.line),
            state_for(case, reference),
            case.minute(job.start or 0),
        )
        setup, purge = (
            setups.minutes(line.line, *pair) or 0 for pair in ((STOPPED, state), (state, STOPPED))
        )
        end = time.finish(start, frozen_minutes(case, job) + purge)
        return in_the_way(job, time.latest_start(start, setup), end)

    case = _unfrozen(case, must_go)
    misfits = misfit_lines(case)
    return _unfrozen(case, lambda job: job.line in misfits and job.line in lines)


def _unfrozen(case: Case, chosen: Callable[[PlannedJob], bool]) -> Case:
    jobs = (replace(job, frozen=False) if job.frozen and chosen(job) else job for job in case.jobs)
    return replace(case, jobs=tuple(jobs))
