"""Whether an activity and its setup have the open minutes that they need. Each fault has its rule."""

from collections.abc import Iterator
from math import ceil
from typing import TypeAlias

from cpsched.checker.calendar import Calendar
from cpsched.model.case import MINUTES_PER_DAY, Case, Order
from cpsched.model.plan import Activity
from cpsched.model.quantities import spell

Faults: TypeAlias = Iterator[tuple[str, str]]


def job_faults(calendar: Calendar, job: Activity, needed: int) -> Faults:
    clock, at = calendar.of_line(job.line), calendar.spell
    worked = clock.between(job.start, job.end)
    if not clock.is_open(job.start):
        opens = clock.next_open(job.start)
        until = "for good" if opens is None else f"until {at(opens)}"
        yield "closed", f"it starts at {at(job.start)}, when the line is closed {until}"
    elif worked == job.end - job.start:
        if worked != needed:
            yield "duration", f"a job of {spell(job.quantity)} takes {needed} minutes, not {worked}"
    elif worked != needed or not clock.is_open(job.end - 1):
        end = clock.finish(job.start, needed)
        ends = "the line closes for good before it is done" if end is None else f"it ends at {at(end)}"
        takes = f"a job of {spell(job.quantity)} takes {needed}"
        has = f"from {at(job.start)} to {at(job.end)} the line is open for {worked}"
        yield "duration" if worked > needed else "closed", f"{takes} open minutes, and {has}; {ends}"


def early_faults(case: Case, calendar: Calendar, order: Order, job: Activity) -> Faults:
    days = case.settings.max_days_early
    due = None if days is None else case.due_minute(order)
    if days is not None and due is not None and job.start < (first := ceil(due - days * MINUTES_PER_DAY)):
        allowed = f"max_days_early, {spell(days)}, allows {calendar.spell(first)} at the earliest"
        yield "early", f"it starts at {calendar.spell(job.start)}; {allowed}"


def gap_faults(case: Case, calendar: Calendar, before: Activity | None, activity: Activity) -> Faults:
    """Of the time from the end of the activity before."""
    free, name, at = before.end if before else 0, _name(activity), calendar.spell
    if before and activity.start < free:
        yield "overlap", f"{name} starts at {at(activity.start)}, before {_name(before)} ends at {at(free)}"
    elif activity.kind == "order" and activity.start < 0:
        yield "start", f"{name} starts at {at(activity.start)}, before the plan does"
    elif activity.setup:
        yield from _setup_faults(calendar, free, activity, activity.setup)
    available = case.line_named[activity.line].available_from
    if activity.kind == "order" and available is not None:
        begins, opens = activity.setup_start if activity.setup else activity.start, case.minute(available)
        if calendar.of_line(activity.line).between(begins, opens) > 0:
            yield "available", f"work starts at {at(begins)}, before the line is available at {at(opens)}"


def _setup_faults(calendar: Calendar, free: int, activity: Activity, setup: int) -> Faults:
    clock, at, name = calendar.of_line(activity.line), calendar.spell, _name(activity)
    begins, start = activity.setup_start, activity.start
    if start - free < setup:
        yield (
            "setup",
            f"{name} needs a setup of {setup} minutes before {at(start)}, and has {start - free}",
        )
    elif not free <= begins <= start - setup:
        allowed = f"from {at(free)} to {at(start - setup)}"
        yield "setup", f"the setup for {name} starts at {at(begins)}; it must start {allowed}"
    elif (worked := clock.between(begins, start)) < setup:
        has = f"from {at(begins)} to {at(start)} the line is open for {worked}"
        yield "closed", f"the setup for {name} takes {setup} open minutes, and {has}"
    elif calendar.unbroken_setups and not clock.is_open(begins, setup):
        subject = f"the setup for {name}, from {at(begins)} to {at(begins + setup)},"
        yield "closed", f"{subject} is not all in open time; under crew rules a setup does not pause"


def _name(activity: Activity) -> str:
    if activity.kind == "order":
        return f"the job of {activity.order}"
    return "the running order" if activity.kind == "running" else "the stop"
