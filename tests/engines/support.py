"""Problems that the tests of the bounds share."""

from dataclasses import replace

from cpsched.engines.stretches import has_fixed_order
from tests.oracle import random_problem


def in_fixed_order(seed, **size):
    """A random problem to which column generation applies; half of them with few rules, and many ties."""
    problem = random_problem(seed, moves=seed % 5 == 0, **size)
    kept = [
        nodes if has_fixed_order(problem, line) else nodes[:1]
        for line, nodes in enumerate(problem.line_fixtures)
    ]
    problem = replace(problem, fixtures=tuple(problem.fixture(node) for nodes in kept for node in nodes))
    if seed % 2:
        problem = replace(problem, release=0 * problem.release, duration=-(-problem.duration // 15) * 15)
    return problem
