"""A line's time, cut at its fixtures."""

from typing import NamedTuple

from cpsched.engines.problem import NEVER, Problem


class Stretch(NamedTuple):
    """Jobs run from `start` to `end` at the widest, between the states `source` and `target`.

    A line's last has no target. Where its fixtures may change places, a line is one stretch with no source.
    """

    line: int
    start: int
    end: int
    source: int | None
    target: int | None


def has_fixed_order(problem: Problem, line: int) -> bool:
    fixtures = [problem.fixture(node) for node in problem.line_fixtures[line]]
    return all(
        later.earliest + later.length > first.latest
        for number, first in enumerate(fixtures)
        for later in fixtures[number + 1 :]
    )


def stretches_of(problem: Problem, line: int) -> list[Stretch]:
    start, state = problem.heads[line].free_at, problem.heads[line].state
    if not has_fixed_order(problem, line):
        return [Stretch(line, start, NEVER, None, None)]
    stretches = []
    for fixture in map(problem.fixture, problem.line_fixtures[line]):
        stretches.append(Stretch(line, start, fixture.latest, state, fixture.state))
        start, state = max(start, problem.ends_of(fixture)[0]), fixture.state
    return [*stretches, Stretch(line, start, NEVER, state, None)]
