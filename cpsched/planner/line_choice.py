"""The fewest further lines that remove lateness, or as much of it as any set of lines can."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations, islice
from math import inf
from typing import TypeAlias

from cpsched.engines.outcome import Outcome
from cpsched.engines.run import Run
from cpsched.formulation.requested_lines import costly_lines
from cpsched.formulation.solutions import Attempt
from cpsched.model.arithmetic import usual_rate
from cpsched.model.case import Case
from cpsched.model.errors import InputError
from cpsched.model.line_start import is_shut

Lines: TypeAlias = frozenset[str]
Probe: TypeAlias = Callable[[Lines, Run, Attempt], Attempt]
"""Minimises lateness on these lines, starting from an earlier attempt."""

_MOST_SETS, _MOST_SETS_PLANNED_FOR = 500, 12


class LineSets:
    """The sets of lines that could take the place of the `first` ones.

    One more line never adds lateness, unless it is *costly*: then it is tried both in use and out of it.
    `spare` has the other lines, the fastest first, then those with the fewest stops.
    """

    def __init__(self, case: Case, products: Collection[str], first: Collection[str]) -> None:
        self.first = frozenset(first)
        stops = [stop.line for stop in case.maintenance]
        spare = [
            row
            for row in case.lines
            if row.product in products and row.in_service and row.line not in self.first
        ]
        spare.sort(key=lambda line: (is_shut(case, line), -usual_rate(case, line), stops.count(line.line)))
        self.spare = [line.line for line in spare]
        self.costly = [name for name in costly_lines(case) if case.line_named[name].product in products]

    def __bool__(self) -> bool:
        return bool(self.spare or self.costly)

    def largest(self, further: int) -> Iterator[Lines]:
        """Sets with at most so many further lines. Every other such set is no less late than one of these."""
        harmless = [name for name in self.spare if name not in self.costly]
        for dropped in _subsets([name for name in self.costly if name in self.first], len(self.costly)):
            for added in _subsets([name for name in self.spare if name in self.costly], further):
                for more in combinations(harmless, min(further - len(added), len(harmless))):
                    yield self.first.difference(dropped).union(added, more)


def _subsets(names: Sequence[str], most: int) -> Iterator[tuple[str, ...]]:
    return chain.from_iterable(combinations(names, count) for count in range(min(most, len(names)) + 1))


@dataclass(frozen=True)
class Choice:
    """`proved` says that no lines give less lateness, and no fewer further ones as little.

    `base` is the attempt on the first lines.
    """

    lines: Lines
    attempt: Attempt
    base: Attempt
    proved: bool

    def notices(self, case: Case, is_exact: bool) -> Iterator[str]:
        """Nothing is proved unless the attempts were at the very question asked, which `is_exact` says."""
        first, proved = set(self.base.formulation.lines), self.proved and is_exact
        changes = [
            f"{verb} {' '.join(line.line for line in case.lines if line.line in names)}{reason}"
            for verb, names, reason in (
                ("opened", self.lines - first, ""),
                ("left out", first - self.lines, ", whose purge before a stop takes crew time"),
            )
            if names
        ]
        if not changes:
            verdict = "would cut" if proved else "was found to cut"
            yield f"no further line {verdict} the lateness, so none is opened"
            return
        before, late = "no plan was found", self.attempt.lateness
        if is_exact and self.base.outcome.infeasible:
            before = "there is no plan"
        elif is_exact and self.base.outcome.lateness_bound > late:
            before = f"lateness is at least {self.base.outcome.lateness_bound:,} minutes"
        elif self.base.outcome.solution is not None:
            before = f"the least lateness found is {self.base.lateness:,} minutes"
        after = f"it falls to {late:,}" if late else "every order is on time"
        proof = "no fewer would do (proved)" if proved else "these are the fewest found, not proved"
        aim = " (all against the dates less due_buffer)" if case.settings.due_buffer else ""
        yield f"{' and '.join(changes)}: without that, {before}; now {after}; {proof}{aim}"


def choose_lines(
    base: Attempt, sets: LineSets, probe: Probe, run: Run, at_least: float, like_base: bool = True
) -> Choice:
    """`base` is late on the first lines. The trials of the largest sets get `at_least` seconds.

    Without `like_base`, probes have more freedom than it had, so its bound says nothing of them.
    """
    trials = _Trials(sets, probe, run, base)
    floor = trials.try_largest_sets(run.share(0.5 if sets.costly else 0.3, at_least=at_least))
    if trials.best is base:
        return Choice(sets.first, base, base, base.lateness <= floor)
    trials.aim_at_best(like_base)
    trials.try_preferred_lines()
    proved = trials.try_one_line_fewer() and trials.best.lateness <= floor
    return Choice(trials.chosen, trials.best, trials.tried.get(sets.first, base), proved)


class _Trials:
    """Keeps the least late attempt so far, and then the one with the fewest lines that is as good."""

    def __init__(self, sets: LineSets, probe: Probe, run: Run, base: Attempt) -> None:
        self._sets, self._probe, self._run, self._base = sets, probe, run, base
        self.tried: dict[Lines, Attempt] = {}
        self.best = base

    @property
    def chosen(self) -> Lines:
        """A further line without a job need not be opened."""
        return self._sets.first.intersection(self.best.formulation.lines) | self.best.busy_lines

    @property
    def _further(self) -> list[str]:
        return [name for name in self._sets.spare if name in self.chosen]

    def try_largest_sets(self, run: Run) -> float:
        """Returns a lateness that no set of lines gets below."""
        sets, unavoidable = self._sets, self._base.formulation.problem.fixed_lateness
        listed = list(islice(sets.largest(len(sets.spare)), _MOST_SETS + 1))
        largest = list(dict.fromkeys([listed[0], sets.first.union(sets.spare), *listed]))
        for number, lines in enumerate(largest):
            if number and (run.budget.over() or number == _MOST_SETS):
                return unavoidable
            self._try(lines, run.share(1 / min(len(largest) - number, 3)))
            self.best = min(self.best, self.tried[lines], key=lambda attempt: attempt.lateness)
            if self.best.lateness <= max(run.enough, unavoidable):
                return unavoidable
        return min(map(_bound, self.tried.values()))

    def aim_at_best(self, like_base: bool) -> None:
        enough = max(int(self.best.lateness), self._run.enough)
        self._run = replace(self._run, enough=enough, yes_or_no=True)
        if like_base and (not enough or _bound(self._base) > enough):
            self.tried.setdefault(self._sets.first, self._base)

    def try_preferred_lines(self) -> None:
        """One more at a time, or by bisection where there are many."""
        low = 1
        while low <= (further := len(self._further)):
            count = (low + further) // 2 if further > 6 else low
            if not self._suffices((self.chosen & self._sets.first).union(self._sets.spare[:count]), 0.2):
                low = count + 1
            elif count == low:
                return

    def try_one_line_fewer(self) -> bool:
        """Until that fails. True if it is proved to fail."""
        while further := self._further:
            within = [self.chosen - {name} for name in reversed(further)]
            others = (lines for lines in self._sets.largest(len(further) - 1) if lines not in within)
            sets = [*within, *islice(others, _MOST_SETS + 1)]
            for number, lines in enumerate(sets):
                if self._run.budget.over() or number == _MOST_SETS:
                    return False
                if self._suffices(lines, 1 / min(len(sets) - number, _MOST_SETS_PLANNED_FOR)):
                    break
            else:
                return all(_bound(self.tried[lines]) > self.best.lateness for lines in sets)
        return True

    def _try(self, lines: Lines, run: Run) -> None:
        try:
            self.tried[lines] = self._probe(lines, run, self.best)
        except InputError:  # Some order has none of these lines.
            self.tried[lines] = Attempt(self._base.formulation, Outcome(infeasible=True))

    def _suffices(self, lines: Lines, share: float) -> bool:
        if lines not in self.tried:
            self._try(lines, self._run.share(share))
        if suffices := self.tried[lines].lateness <= self._run.enough:
            self.best = self.tried[lines]
        return suffices


def _bound(attempt: Attempt) -> float:
    return inf if attempt.outcome.infeasible else attempt.outcome.lateness_bound
