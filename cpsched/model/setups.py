"""What a line is set up for, and the minutes that it takes to change that."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple, TypeAlias

from cpsched.model.case import ANY, CLEAN, NO_MOULD, Case, Line, mould_for, once_per_case

Names: TypeAlias = tuple[tuple[str, int], ...]


class State(NamedTuple):
    """The reference that a line last made, and the mould on it. A stop leaves neither."""

    reference: str | None = None
    mould: str | None = None


STOPPED = State()


def state_for(case: Case, reference: str | None) -> State:
    """That of a job of this reference, or with None that of a stop."""
    mould = mould_for(case, reference)
    return State(reference, mould.mould if mould else None)


def running_state(case: Case, line: Line) -> State:
    """As the `lines` table has it."""
    if line.running_mould is None or not case.moulds:
        return state_for(case, line.running_reference)
    return State(line.running_reference, None if line.running_mould == NO_MOULD else line.running_mould)


@once_per_case
def _indexed(case: Case) -> tuple[Mapping[str | None, Mapping[tuple[str, str], int]], set[str]]:
    """The rows by line, and the names in them."""
    by_line: dict[str | None, dict[tuple[str, str], int]] = defaultdict(dict)
    for row in case.setups:
        by_line[row.line][row.source, row.target] = row.minutes
    return by_line, {name for rows in by_line.values() for pair in rows for name in pair}


class Setups:
    """Setup minutes between two states of a line."""

    def __init__(self, case: Case) -> None:
        self._colour_of = case.colour_of
        self._tone_of = {row.colour: row.tone for row in case.colours}
        self._change = {row.mould: row.change_minutes for row in case.moulds}
        self._rows, self._named = _indexed(case)
        self._family, self._between = cache(self.family), cache(self.between_families)

    def family(self, reference: str | None) -> Names:
        """The names by which rows reach a reference, or a clean line, with how specific each is.

        References of one family have the same rows to and from every other.
        """
        names: list[tuple[str | None, int]]
        if reference is None:
            names = [(CLEAN, 3), ("light", 1), (ANY, 0)]
        else:
            colour = self._colour_of.get(reference)
            names = [(reference, 3), (colour, 2), (self._tone_of.get(colour or ""), 1), (ANY, 0)]
        return tuple((name, rank) for name, rank in names if name is not None and name in self._named)

    def between_families(self, line: str, source: Names, target: Names) -> int | None:
        """The table's minutes. A row for this line beats every row for all lines."""
        own = _most_specific(self._rows[line], source, target) if line in self._rows else None
        return _most_specific(self._rows[None], source, target) if own is None else own

    def mould_change(self, source: str | None, target: str | None) -> int:
        return 0 if target is None or source == target else self._change.get(target, 0)

    def minutes(self, line: str, source: State, target: State) -> int | None:
        """None where no row matches."""
        table: int | None = 0
        if source.reference != target.reference:
            table = self._between(line, self._family(source.reference), self._family(target.reference))
        return None if table is None else table + self.mould_change(source.mould, target.mould)


def _most_specific(rows: Mapping[tuple[str, str], int], source: Names, target: Names) -> int | None:
    matches = [
        (rank + other_rank, rank, rows[name, other])
        for name, rank in source
        for other, other_rank in target
        if (name, other) in rows
    ]
    return max(matches)[2] if matches else None
