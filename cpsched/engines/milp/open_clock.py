"""The one clock that the MILP's lines share. Its times are in open minutes, where work simply adds up."""

import numpy as np

from cpsched.engines.hours import start_of_each, worked_by_each
from cpsched.engines.problem import NEVER, Ints, Problem
from cpsched.model.open_time import ALWAYS, OpenTime


def shared_time(problem: Problem) -> OpenTime:
    return problem.open_time(0) if problem.heads else ALWAYS


def open_by(problem: Problem, minutes: Ints | list[int]) -> Ints:
    """The open minutes before each of these. NEVER stays NEVER."""
    wall = np.asarray(minutes, np.int64)
    return np.where(wall < NEVER, worked_by_each(shared_time(problem), wall), wall)


def last_open_start(problem: Problem, minutes: Ints) -> Ints:
    """The last open minute in which work may start, to start by each of these."""
    return open_by(problem, minutes + 1) - 1


def wall_ends(problem: Problem, ends: Ints) -> Ints:
    """When work that ends after so many open minutes ends on the wall clock."""
    return start_of_each(shared_time(problem), ends - 1) + 1


def plant_clock_of(problem: Problem, node: int) -> OpenTime:
    """All the lines that may take a node have one."""
    return problem.plant_clock(int(problem.node_length[node].argmax()))
