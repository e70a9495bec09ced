"""The setups between a problem's states, as a table for each kind of line."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from cpsched.engines.problem import Ints
from cpsched.model.case import Case, Line
from cpsched.model.setups import Names, Setups, State

_Rows: TypeAlias = tuple[tuple[str, str, int], ...]


@dataclass(frozen=True)
class SetupTables:
    """The `family` of each state, the `minutes` by table and families, and the `table` of each line."""

    family: Ints
    minutes: Ints
    table: tuple[int, ...]


def own_setups(case: Case, lines: Sequence[Line]) -> list[_Rows]:
    """The rows for each of these lines alone. Lines with equal rows share a table."""
    rows = defaultdict(list)
    for row in case.setups:
        if row.line is not None:
            rows[row.line].append((row.source, row.target, row.minutes))
    return [tuple(sorted(rows[line.line])) for line in lines]


def setup_tables(case: Case, states: Sequence[State], lines: Sequence[Line]) -> SetupTables:
    """A pair without a row is one that cannot meet on a line, or validation would have refused the case."""
    setups = Setups(case)
    # A line may begin with a reference but without its mould. Then only the mould has to be changed.
    twice = [name for name, count in Counter(state.reference for state in states).items() if count > 1]
    keys = [
        (setups.family(name), mould, twice.index(name) if name in twice else -1) for name, mould in states
    ]
    families = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    names, moulds, twins = zip(*families, strict=True)
    kinds: dict[_Rows, int] = {}
    table = tuple(kinds.setdefault(own, len(kinds)) for own in own_setups(case, lines))

    minutes = np.zeros((max(1, len(kinds)), len(families), len(families)), np.int64)
    _fill(minutes, names, ((r.source, r.target, r.minutes) for r in case.setups if r.line is None))
    for own, number in kinds.items():
        if own:
            _fill(minutes[number], names, own)
    for twin in range(len(twice)):
        alike = np.flatnonzero(np.array(twins) == twin)
        minutes[:, alike[:, None], alike] = 0
    if any(moulds):
        mould = np.unique([name or "" for name in moulds], return_inverse=True)[1]
        minutes += (mould[:, None] != mould) * np.array([setups.mould_change(None, name) for name in moulds])
    return SetupTables(np.array([families[key] for key in keys], np.int64), minutes, table)


def _fill(table: Ints, families: Sequence[Names], rows: Iterable[tuple[str, str, int]]) -> None:
    """Overwrite each pair of families that a row matches. The more specific rows come later, and win."""
    ranked = [{rank: name for name, rank in names} for names in families]
    index = {name: number for number, name in enumerate({name for names in families for name, _ in names})}
    minutes = np.full((len(index) + 1, len(index) + 1), -1, np.int32)  # The last stands for any other name.
    for source, target, length in rows:
        if source in index and target in index:
            minutes[index[source], index[target]] = length
    names_at = [[index[own[rank]] if rank in own else -1 for own in ranked] for rank in range(4)]
    for before, after in sorted(np.ndindex(4, 4), key=lambda ranks: (sum(ranks), ranks[0])):
        found = minutes[names_at[before]][:, names_at[after]]
        np.copyto(table, found, where=found >= 0)
