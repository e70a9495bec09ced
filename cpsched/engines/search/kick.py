"""On a long line, which jobs wait longest is settled early and by chance, and no single move can undo it."""

import numpy as np

from cpsched.engines.construct import construct
from cpsched.engines.problem import Problem, Solution

_CHEAP_SHARE = 0.04


def kicked(problem: Problem, solution: Solution, random: np.random.Generator) -> Solution:
    """A few of the latest jobs go to their due dates, and one that is cheap to delay is put off."""
    jobs, times = problem.num_jobs, np.array(solution.end)
    late = problem.weight * np.maximum(0.0, times[:jobs] - problem.due)
    if not late.any():
        return solution
    last = int(times.max())
    if not problem.setup_tables.any():  # Jobs that are on time then leave most slack in order of due date.
        times[:jobs] = np.maximum(times[:jobs], problem.due)
    hurried = random.choice(jobs, random.integers(1, 4), p=late / late.sum())
    times[hurried] = problem.due[hurried]
    by_ratio = np.argsort(problem.weight / problem.duration.max(axis=1), kind="stable")
    cheap = by_ratio[random.integers(1 + int(_CHEAP_SHARE * jobs))]
    times[cheap] = random.integers(times[cheap], max(times[cheap], last) + 1)
    return construct(problem, [sorted(nodes, key=times.tolist().__getitem__) for nodes in solution.sequences])
