"""The setups between a problem's states, as a table for each kind of line."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import TypeAlias

import numpy as np

from cpsched.engines.problem import Ints
from cpsched.model.case import Case, Line
from cpsched.model.setups import Names, Setups, State, running_state, state_for

_Rows: TypeAlias = tuple[tuple[str, str, int], ...]
_Mount: TypeAlias = tuple[int, int]
"""The minutes to mount a mould, and a number that tells it from others which take as long."""

_MOST_FAMILIES = 3000
"""Tables grow with their square. Above this, moulds share families, though bounds then see fewer changes."""
_ALONE = -1
"""The number of a mould that has one state only, and so is mounted whenever a line changes to that."""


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
    twin_of = {name: number for number, name in enumerate(twice)}

    def keys_by(mounts: Mapping[str, _Mount]) -> list[tuple[Names, _Mount, int]]:
        return [(setups.family(name), mounts[mould or ""], twin_of.get(name, -1)) for name, mould in states]

    changes = {mould or "": setups.mould_change(None, mould) for _, mould in states}
    keys = keys_by({mould: (change, number) for number, (mould, change) in enumerate(changes.items())})
    if len(set(keys)) > _MOST_FAMILIES:
        keys = keys_by(_shared_numbers(case, states, lines, changes))
    families = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    names, moulds, twins = zip(*families, strict=True)
    kinds: dict[_Rows, int] = {}
    table = tuple(kinds.setdefault(own, len(kinds)) for own in own_setups(case, lines))

    distinct = {own: number for number, own in enumerate(dict.fromkeys(names))}
    minutes = np.zeros((max(1, len(kinds)), len(distinct), len(distinct)), np.int64)
    _fill(minutes, list(distinct), ((r.source, r.target, r.minutes) for r in case.setups if r.line is None))
    for own, number in kinds.items():
        if own:
            _fill(minutes[number], list(distinct), own)
    if len(distinct) < len(names):
        places = [distinct[own] for own in names]
        minutes = minutes.take(places, axis=2).take(places, axis=1)
    for twin in range(len(twice)):
        alike = np.flatnonzero(np.array(twins) == twin)
        minutes[:, alike[:, None], alike] = 0
    change, number_of = np.array(moulds, np.int64).T
    if change.any():
        differ = (change[:, None] != change) | (number_of[:, None] != number_of) | (number_of == _ALONE)
        np.add(minutes, change, out=minutes, where=differ)
    return SetupTables(np.array([families[key] for key in keys], np.int64), minutes, table)


def _shared_numbers(
    case: Case, states: Sequence[State], lines: Sequence[Line], changes: Mapping[str, int]
) -> dict[str, _Mount]:
    """Moulds that cannot meet on a line need not be told apart."""
    met = defaultdict(set)
    for line in lines:
        met[running_state(case, line).mould].add(line.line)
    for job in case.jobs:
        if job.line and (order := case.order_named.get(job.order)):
            met[state_for(case, order.reference).mould].add(job.line)
    fitting = {row.mould: row.lines for row in case.moulds}
    taken: dict[tuple[int, str], int] = defaultdict(int)  # By minutes and line, the numbers in use, as bits.
    mounts = {}
    for mould, count in Counter(state.mould or "" for state in states).items():
        change, number = changes[mould], _ALONE
        if count > 1 and change:
            own = [(change, name) for name in (*(fitting.get(mould) or case.line_named), *met[mould])]
            used = reduce(or_, (taken[place] for place in own))
            number = (~used & (used + 1)).bit_length() - 1
            taken.update((place, taken[place] | 1 << number) for place in own)
        mounts[mould] = change, number
    return mounts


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
