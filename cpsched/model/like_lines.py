"""Saves asking `Case.rate` about every line for every reference."""

from collections import defaultdict
from typing import TypeAlias

from cpsched.model.case import Case, mould_for, once_per_case

Group: TypeAlias = tuple[str, ...]


def lines_at_one_rate(case: Case, reference: str) -> tuple[Group, ...]:
    """The lines in service that its mould fits, in groups of one product and one rate, which may be 0."""
    return _grouping(case).of(reference)


def rates_go_by(case: Case, reference: str) -> tuple[str | None, str | None]:
    """A key that is equal only for references with the same rate on every line."""
    mould = mould_for(case, reference)
    return reference if reference in _grouping(case).listed else None, mould.mould if mould else None


class _Grouping:
    def __init__(self, case: Case) -> None:
        self._case = case
        self.listed: dict[str, set[str | None]] = {}
        for row in case.rates:
            self.listed.setdefault(row.reference, set()).add(row.line)
        self._known: dict[object, tuple[Group, ...]] = {}
        self._kinds = {
            line.line: (line.product, str(line.rate), str(line.performance * line.quality))
            for line in case.lines
            if line.in_service
        }

    def of(self, reference: str) -> tuple[Group, ...]:
        mould, listed = mould_for(self._case, reference), frozenset(self.listed.get(reference, ()))
        fitting, by_mould = mould.lines if mould else (), bool(mould and mould.rate)
        if (key := (fitting, by_mould, listed)) not in self._known:
            groups = defaultdict(list)
            for name in dict.fromkeys(fitting or self._kinds):
                if name in self._kinds:
                    product, rate, share = self._kinds[name]
                    pace = None if None in listed else share if by_mould else rate
                    groups[name if name in listed else (product, pace)].append(name)
            self._known[key] = tuple(map(tuple, groups.values()))
        return self._known[key]


@once_per_case
def _grouping(case: Case) -> _Grouping:
    return _Grouping(case)
