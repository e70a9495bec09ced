"""The rules of a problem that some peer does not model, by the names that the user knows."""

from collections.abc import Collection, Iterator

from cpsched.engines.problem import CLEAN_STATE, Problem
from cpsched.model.errors import Fault, InputError

MOVES = "move_price"
EARLY_STOPS = "a stop before a line's available_from"


def refuse_rules(peer: str, problem: Problem, modelled: Collection[str] = ()) -> None:
    rules = {
        "limits on setup crews": problem.crews is not None,
        "moulds": problem.moulds is not None,
        "a calendar or holidays": problem.lines_close,
        "a calendar that ends": problem.last_days is not None,
        "the goal makespan": problem.objective_is_makespan,
        MOVES: problem.move_price > 0 and bool((problem.home_line >= 0).any()),
        EARLY_STOPS: bool(list(lines_with_early_stops(problem))),
    }
    if refused := [rule for rule, present in rules.items() if present and rule not in modelled]:
        raise InputError(Fault(f"{peer} cannot model {rule}") for rule in refused)


def lines_with_early_stops(problem: Problem) -> Iterator[int]:
    """Any other line can simply be held until it opens. That would hold these against a stop or its purge."""
    for stop in problem.fixtures:
        if stop.state == CLEAN_STATE:
            head = problem.heads[stop.line]
            purge = problem.setup(stop.line, head.state, CLEAN_STATE)
            if head.opens > max(head.free_at, stop.earliest - purge):
                yield stop.line
