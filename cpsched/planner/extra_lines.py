"""The fewest further lines that remove lateness, or as much of it as lines can."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations, islice
from typing import TypeAlias

from cpsched.engines.run import Run
from cpsched.formulation.solutions import Attempt

Probe: TypeAlias = Callable[[Sequence[str], Run, Attempt], Attempt]
"""Minimises lateness with these further lines, starting from an earlier attempt."""

_MOST_SETS, _MOST_SETS_PLANNED_FOR = 500, 12


@dataclass(frozen=True)
class Opened:
    """`proved` says that no lines give less lateness, and no fewer give as little. `base` opens none."""

    lines: tuple[str, ...]
    attempt: Attempt
    base: Attempt
    proved: bool


def open_lines(base: Attempt, spare: Sequence[str], probe: Probe, run: Run, at_least: float) -> Opened:
    """`spare` is in order of preference. The trial of all of it gets `at_least` seconds.

    One more line never adds lateness, so k lines are the fewest if no k - 1 of them will do.
    """
    widest = probe(spare, run.share(0.3, at_least=at_least), base)
    floor = widest.outcome.lateness_bound
    if widest.outcome.solution is None or widest.lateness >= base.lateness:
        return Opened((), base, base, base.lateness <= floor)
    enough = max(widest.outcome.solution.lateness, run.enough)
    trials = _Trials(spare, probe, replace(run, enough=enough, yes_or_no=True), widest)
    if not enough or base.outcome.lateness_bound > enough:
        trials.tried[frozenset()] = base
    trials.try_preferred_lines()
    proved = trials.try_one_line_fewer() and trials.best.lateness <= floor
    return Opened(trials.chosen, trials.best, trials.tried.get(frozenset(), base), proved)


class _Trials:
    """Keeps the fewest lines so far that bring lateness down to the run's `enough`."""

    def __init__(self, spare: Sequence[str], probe: Probe, run: Run, widest: Attempt) -> None:
        self._spare, self._probe, self._run = spare, probe, run
        self.tried: dict[frozenset[str], Attempt] = {}
        self.best, self.chosen = widest, _with_jobs(widest, spare)

    def try_preferred_lines(self) -> None:
        """One more at a time, or by bisection where there are many."""
        low = 1
        while low <= len(self.chosen):
            count = (low + len(self.chosen)) // 2 if len(self.chosen) > 6 else low
            if not self._suffices(self._spare[:count], 0.2):
                low = count + 1
            elif count == low:
                return

    def try_one_line_fewer(self) -> bool:
        """Until that fails. True if it is proved to fail."""
        while self.chosen:
            sets = list(islice(_smaller_sets(self.chosen, self._spare), _MOST_SETS + 1))
            for number, lines in enumerate(sets):
                if self._run.budget.over() or number == _MOST_SETS:
                    return False
                if self._suffices(lines, 1 / min(len(sets) - number, _MOST_SETS_PLANNED_FOR)):
                    break
            else:
                outcomes = (self.tried[frozenset(lines)].outcome for lines in sets)
                return all(each.infeasible or each.lateness_bound > self.best.lateness for each in outcomes)
        return True

    def _suffices(self, lines: Sequence[str], share: float) -> bool:
        if frozenset(lines) not in self.tried:
            self.tried[frozenset(lines)] = self._probe(lines, self._run.share(share), self.best)
        attempt = self.tried[frozenset(lines)]
        if attempt.lateness <= self._run.enough:
            self.best, self.chosen = attempt, _with_jobs(attempt, self._spare)
        return attempt.lateness <= self._run.enough


def _with_jobs(attempt: Attempt, spare: Sequence[str]) -> tuple[str, ...]:
    return tuple(line for line in spare if line in attempt.busy_lines)


def _smaller_sets(chosen: Sequence[str], spare: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Every set of one line fewer, those within the chosen lines first."""
    size, within = len(chosen) - 1, set(chosen)
    others = (lines for lines in combinations(spare, size) if not within.issuperset(lines))
    return chain(combinations(chosen, size), others)
