"""Which of two like jobs may as well go first."""

import numpy as np

from cpsched.engines.linear import Bools
from cpsched.engines.problem import Ints, Problem


def goes_first(problem: Problem, line: int, jobs: Ints) -> Bools:
    """By two jobs: if the one came directly after the other on this line, they could swap at no loss.

    They have one state, so no setup and no hold on a mould changes. The one is no longer, no lighter, and
    neither released nor due later (Emmons, 1969). A job with a home would pay for being moved.
    """
    keys = problem.duration[jobs, line], -problem.weight[jobs], problem.release[jobs], problem.due[jobs]
    state, rank = problem.state[jobs], np.argsort(np.lexsort(keys))
    first: Bools = (state[:, None] == state) & (rank[:, None] < rank)
    for key in keys:
        first &= key[:, None] <= key
    may_move = (problem.home_line[jobs] < 0) | (problem.move_price == 0)
    return first & may_move & may_move[:, None]
