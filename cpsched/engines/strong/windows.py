"""Windows that every solution keeps to anyway, said outright."""

from dataclasses import replace

import numpy as np

from cpsched.engines.hours import start_of_each, worked_by_each
from cpsched.engines.problem import NEVER, Problem
from cpsched.engines.relaxation import earliest_ends
from cpsched.engines.timing import latest_ends


def narrowed(problem: Problem, lateness: int | None) -> Problem:
    """With the same solutions of at most this lateness, at the same times and costs.

    No job is released before it could start, nor left a line on which it would be too late.
    """
    ends = earliest_ends(problem)
    if lateness is not None and problem.num_jobs:
        least = problem.weight * np.maximum(0, ends.min(axis=1) - problem.due)
        in_time = ends <= latest_ends(problem, lateness - least.sum() + least)[:, None]
        in_time[~in_time.any(axis=1)] = True  # It is for the model to find that there is no solution.
        ends = np.where(in_time, ends, NEVER)
    release = np.full(problem.num_jobs, NEVER, np.int64)
    for line in range(problem.num_lines):
        time, jobs = problem.open_time(line), ends[:, line] < NEVER
        starts = start_of_each(time, worked_by_each(time, ends[jobs, line]) - problem.duration[jobs, line])
        release[jobs] = np.minimum(release[jobs], starts)
    return replace(problem, duration=problem.duration * (ends < NEVER), release=release)
