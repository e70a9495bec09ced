"""The outline solved alone: far smaller than a model of step 2, so its bound comes far sooner."""

import numpy as np

from cpsched.engines.bound.floor import heads_and_fixtures
from cpsched.engines.linear import Linear
from cpsched.engines.problem import Floats, Problem, Solution
from cpsched.engines.strong.outline import Outline
from cpsched.engines.timing import latest_ends


def outline_alone(problem: Problem, start: Solution, is_whole: bool) -> tuple[Linear, Floats]:
    """A model whose optimum bounds the objective of solutions that are no later than `start`, and a hint."""
    linear = Linear(is_whole)
    on = linear.whole("Y", problem.duration > 0)
    linear.rows("one_line", [(1, on)], 1, 1)
    outline = Outline(linear, problem, on, latest_ends(problem, *start.cost), with_orders=False)
    linear.minimise([*outline.ends, *outline.setup_costs], heads_and_fixtures(problem))
    hint = np.zeros(linear.num_columns)
    outline.hint(start, hint)
    return linear, hint
