"""CP-SAT on a few jobs at a time, for problems too large for one model."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from cpsched.engines.cpsat.sequence import sequence
from cpsched.engines.outcome import Outcome
from cpsched.engines.problem import Problem, Solution
from cpsched.engines.run import Run
from cpsched.engines.timing import timed

_JOBS_FREED = 10
_SECONDS_EACH = 0.3


def improve_nearby(
    problem: Problem, solution: Solution, random: np.random.Generator, run: Run
) -> Solution | None:
    """Free the jobs that run near a random one, on its line and on that of a job of its family."""
    line_of = np.array(solution.line)
    job, family = int(random.integers(problem.num_jobs)), problem.family[problem.state]
    kin = np.flatnonzero(family == family[job])
    open_lines = sorted({int(line_of[job]), int(line_of[random.choice(kin)])})
    near = np.flatnonzero(np.isin(line_of[: problem.num_jobs], open_lines))
    freed = near[np.argsort(np.abs(np.array(solution.start)[near] - solution.start[job]))[:_JOBS_FREED]]

    lines = open_lines if problem.lines_are_independent else list(range(problem.num_lines))
    jobs = np.flatnonzero(np.isin(line_of[: problem.num_jobs], lines))
    part, nodes_of = problem.part(jobs.tolist(), lines)
    is_free = np.isin(nodes_of, freed)
    allowed = np.where(is_free[: len(jobs), None], np.isin(lines, open_lines), line_of[jobs, None] == lines)
    part = replace(part, duration=part.duration * allowed)
    own = {node: number for number, node in enumerate(nodes_of)}
    sequences = [[own[node] for node in solution.sequences[line]] for line in lines]
    follows = {b: a for nodes in sequences for a, b in pairwise(nodes) if not is_free[a] and not is_free[b]}
    start = timed(part, sequences, [solution.setup_start[node] for node in nodes_of])
    found = sequence(part, run.share(1, _SECONDS_EACH).unwatched(), Outcome(start), follows).solution
    if found is None or found is start:
        return None
    whole, setup_starts = list(solution.sequences), list(solution.setup_start)
    for line, nodes in zip(lines, found.sequences, strict=True):
        whole[line] = tuple(nodes_of[node] for node in nodes)
    for number, node in enumerate(nodes_of):
        setup_starts[node] = found.setup_start[number]
    return timed(problem, whole, setup_starts)
