"""Bounds that take little time at any size."""

import numpy as np

from cpsched.engines.bound.setups import SetupFloor, Workload
from cpsched.engines.hours import start_of_each, worked_by_each
from cpsched.engines.memory import once_per_problem
from cpsched.engines.problem import CLEAN_STATE, NEVER, Floats, Ints, Problem
from cpsched.engines.relaxation import earliest_ends_by_line
from cpsched.engines.timing import latest_ends
from cpsched.model.open_time import any_open


def heads_and_fixtures(problem: Problem) -> int:
    """The least that their ends add to the objective."""
    fixtures = sum(
        fixture.weight * problem.plant_clock(fixture.line).worked_by(problem.ends_of(fixture)[0])
        for fixture in problem.fixtures
    )
    return problem.fixed_objective + fixtures


def objective_floor(problem: Problem, lateness: int | None = None) -> int:
    """End times and setups, each bounded apart; with `lateness`, for solutions that are no later."""
    price = min((problem.setup_price(line) for line in range(problem.num_lines)), default=0)
    workload = None
    if lateness is not None and problem.num_jobs:
        workload = Workload(latest_ends(problem, lateness), *_work_and_speed(problem))
    return heads_and_fixtures(problem) + _least_ends(problem) + price * SetupFloor(problem, workload).minutes


def lateness_floor(problem: Problem) -> int:
    """Each job alone on its best line; or the work that is due before the lines can do it."""
    weighted = np.flatnonzero(problem.weight > 0)
    if not len(weighted):
        return problem.fixed_lateness
    alone = int((problem.weight * np.maximum(0, _soonest_ends(problem)[0] - problem.due)).sum())
    by_due = weighted[np.argsort(problem.due[weighted])]
    work, speed = _work_and_speed(problem)
    # Of the jobs due by some date, one ends no sooner than the lines together can do them all.
    ends = _done_by(problem, np.cumsum(work[by_due]), speed)
    late = np.minimum.accumulate(problem.weight[by_due]) * np.maximum(0, ends - problem.due[by_due])
    return problem.fixed_lateness + max(alone, int(late.max()))


def makespan_floor(problem: Problem) -> int:
    """Each job alone on its best line; all the work, shared perfectly; or a mould's, shared by its copies."""
    ends = [problem.ends_of(fixture)[0] for fixture in problem.fixtures if fixture.state != CLEAN_STATE]
    if problem.num_jobs:
        work, speed = _work_and_speed(problem)
        ends += [_soonest_ends(problem)[0].max(), *_done_by(problem, work.sum(keepdims=True), speed)]
        mould_of, free = problem.mould_of[problem.state], _free_times(problem)
        for mould, copies in enumerate(problem.moulds.copies if problem.moulds else ()):
            jobs = mould_of == mould
            if len(lines := np.flatnonzero(problem.duration[jobs].any(axis=0))):
                time = any_open(map(problem.open_time, lines.tolist()))
                minutes = -(-int(work[jobs].sum()) // copies)
                ends.append(time.finish(int(free[lines].min()), minutes))
    return int(max(ends, default=0))


def _done_by(problem: Problem, work: Floats, speed: Floats) -> Ints:
    """The same as `_time_to_do`, on the wall clock."""
    time = any_open(map(problem.open_time, range(problem.num_lines)))
    return start_of_each(time, _time_to_do(work, speed, worked_by_each(time, _free_times(problem))) - 1) + 1


def _free_times(problem: Problem) -> Ints:
    return np.array([max(head.free_at, head.opens) for head in problem.heads], np.int64)


@once_per_problem
def _soonest_ends(problem: Problem) -> tuple[Ints, Ints]:
    """Of each job alone on its best line: on the wall clock, and on the plant clock."""
    wall, counted = np.full((2, problem.num_jobs), NEVER, np.int64)
    for line, (jobs, ends) in enumerate(earliest_ends_by_line(problem)):
        wall[jobs] = np.minimum(wall[jobs], ends)
        if problem.lines_close:
            counted[jobs] = np.minimum(counted[jobs], worked_by_each(problem.plant_clock(line), ends))
    return wall, counted if problem.lines_close else wall


@once_per_problem
def _work_and_speed(problem: Problem) -> tuple[Floats, Floats]:
    """Sizes of jobs and speeds of lines such that no duration is below size / speed."""
    duration = np.where(problem.duration > 0, problem.duration, np.inf)
    shortest = duration.min(axis=1)
    speed = np.divide(shortest[:, None], duration, out=duration).max(axis=0)
    return shortest, speed


def _time_to_do(work: Floats, speed: Floats, free: Ints) -> Ints:
    """When the lines, sharing perfectly, have done these amounts of work; rounded down for safety."""
    order = np.argsort(free)
    order = order[speed[order] > 0]
    times: Floats = np.full(len(work), np.inf)
    for total, head_start in zip(np.cumsum(speed[order]), np.cumsum((speed * free)[order]), strict=True):
        times = np.minimum(times, (work + head_start) / total)
    return np.ceil(times * (1 - 1e-9)).astype(np.int64)


def _least_ends(problem: Problem) -> int:
    """After Eastman, Even and Isaacs (1964), for lines of different speeds.

    A job's end is the middle of its run plus half its duration. The middles can be no sooner than on one
    line as fast as all together, taking jobs in Smith's order.
    """
    if not problem.num_jobs:
        return 0
    work, speed = _work_and_speed(problem)
    smith = np.argsort(-problem.weight / work)
    free, ends = _free_times(problem), _soonest_ends(problem)[1]
    for line in range(problem.num_lines) if problem.lines_close else ():
        free[line] = problem.plant_clock(line).worked_by(int(free[line]))
    middles = _time_to_do(np.cumsum(work[smith]) - work[smith] / 2, speed, np.zeros_like(free))
    shared = (problem.weight[smith] * (middles - 1 + free.min() + work[smith] / 2)).sum()
    return max(int(shared * (1 - 1e-9)), int((problem.weight * ends).sum()))
