"""The last job's end: a limit on it, said in the terms that the engines know, and the scale of it."""

from dataclasses import replace

import numpy as np

from cpsched.engines.problem import NEVER, Problem, Solution
from cpsched.engines.resources import LastDays


def ending_by(problem: Problem, solution: Solution) -> Problem:
    """Its solutions that are no later than this one are those of the problem that also end no later.

    They cost the same in both. Due dates are the quicker way to say so, where they can.
    """
    if solution.lateness == problem.fixed_lateness and problem.weight.all():
        return replace(problem, due=np.minimum(problem.due, solution.makespan))
    closes = problem.last_days.closes if problem.last_days else (NEVER,) * problem.num_lines
    others = (resource for resource in problem.resources if resource is not problem.last_days)
    last_days = LastDays(tuple(min(minute, solution.makespan) for minute in closes))
    return replace(problem, resources=(*others, last_days))


def minutes_per_job(problem: Problem, solution: Solution) -> float:
    """What a job takes in this solution, with its setup, on average."""
    jobs = np.arange(problem.num_jobs)
    minutes = problem.duration[jobs, solution.line[: len(jobs)]] + solution.setup[: len(jobs)]
    return float(minutes.mean())
