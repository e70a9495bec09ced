"""The fewest further lines that remove lateness, or as much of it as lines can."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations
from math import comb
from typing import TypeAlias

from cpsched.engines.run import Run
from cpsched.planner.assemble import Attempt

Probe: TypeAlias = Callable[[Sequence[str], Run, Attempt], Attempt]
"""Minimises lateness with these further lines, starting from an earlier attempt."""

_MOST_SETS_PLANNED_FOR = 12


@dataclass(frozen=True)
class Opened:
    """`proved` says that no lines give less lateness, and no fewer give as little."""

    lines: tuple[str, ...]
    attempt: Attempt
    proved: bool


def open_lines(base: Attempt, spare: Sequence[str], probe: Probe, run: Run) -> Opened:
    """`spare` is in order of preference.

    One more line never adds lateness, so k lines are the fewest if no k - 1 of them will do.
    """
    widest = probe(spare, run.share(0.3), base)
    floor = widest.outcome.lateness_bound
    if widest.outcome.solution is None or widest.lateness >= base.lateness:
        return Opened((), base, base.lateness <= floor)
    target = widest.outcome.solution.lateness
    ask = replace(run, enough=max(target, run.enough), yes_or_no=True)
    tried: dict[frozenset[str], Attempt] = {frozenset(): base}

    def suffices(lines: Sequence[str], share: float) -> bool:
        if frozenset(lines) not in tried:
            tried[frozenset(lines)] = probe(lines, ask.share(share), best)
        return tried[frozenset(lines)].lateness <= ask.enough

    best, chosen = widest, _with_jobs(widest, spare)
    low, high = 1, len(chosen)
    while low <= high:  # The preferred lines are tried first, by bisection.
        middle = (low + high) // 2 if high > 6 else low
        if suffices(spare[:middle], 0.2):
            best = tried[frozenset(spare[:middle])]
            chosen = _with_jobs(best, spare)
            high = len(chosen) - 1
        else:
            low = middle + 1
    while chosen:
        count = comb(len(spare), len(chosen) - 1)
        for number, lines in enumerate(_smaller_sets(chosen, spare)):
            if run.budget.over():
                return Opened(chosen, best, proved=False)
            if suffices(lines, 1 / min(count - number, _MOST_SETS_PLANNED_FOR)):
                best = tried[frozenset(lines)]
                chosen = _with_jobs(best, spare)
                break
            if number > 50 * _MOST_SETS_PLANNED_FOR:
                return Opened(chosen, best, proved=False)
        else:
            fewer = (tried[frozenset(lines)] for lines in _smaller_sets(chosen, spare))
            refuted = all(a.outcome.infeasible or a.outcome.lateness_bound > best.lateness for a in fewer)
            return Opened(chosen, best, refuted and best.lateness <= floor)
    return Opened((), best, best.lateness <= floor)


def _with_jobs(attempt: Attempt, spare: Sequence[str]) -> tuple[str, ...]:
    busy = {activity.line for activity in attempt.activities if activity.kind == "order"}
    return tuple(line for line in spare if line in busy)


def _smaller_sets(chosen: Sequence[str], spare: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Every set of one line fewer, those within the chosen lines first."""
    size, within = len(chosen) - 1, set(chosen)
    others = (lines for lines in combinations(spare, size) if not within.issuperset(lines))
    return chain(combinations(chosen, size), others)
