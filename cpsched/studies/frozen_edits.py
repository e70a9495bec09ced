"""Frozen jobs give way to a what-if that they cannot outlast."""

from collections.abc import Callable, Collection
from dataclasses import replace

from cpsched.model.calendars import has_crew_rules, open_time, shift_spans
from cpsched.model.case import Case, PlannedJob
from cpsched.model.line_start import frozen_minutes, purged_by
from cpsched.model.open_time import within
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
        name, state, start = line.line, state_for(case, reference), case.minute(job.start or 0)
        begins = last_setup_start(case, name, start, setups.minutes(name, STOPPED, state) or 0)
        end = open_time(case, name).finish(start, frozen_minutes(case, job))
        return in_the_way(job, begins, purged_by(case, name, end, state, setups))

    case = _unfrozen(case, must_go)
    misfits = misfit_lines(case)
    return _unfrozen(case, lambda job: job.line in misfits and job.line in lines)


def last_setup_start(case: Case, line: str, end: int, minutes: int) -> int:
    """For it to be done by `end`; 0 or less where there is no room."""
    time = open_time(case, line)
    if not minutes or not has_crew_rules(case):
        return time.latest_start(end, minutes)
    spans = within(time.open_spans(0, end), shift_spans(case, end) if case.shifts else [(0, end)])
    return max((closes - minutes for opens, closes in spans if opens + minutes <= closes), default=0)


def _unfrozen(case: Case, chosen: Callable[[PlannedJob], bool]) -> Case:
    jobs = (replace(job, frozen=False) if job.frozen and chosen(job) else job for job in case.jobs)
    return replace(case, jobs=tuple(jobs))
