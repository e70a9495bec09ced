"""What the reader has to say. Faults are collected, so that the planner gets them all at once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

from cpsched.files.tables.field import Table
from cpsched.model.errors import Fault, Origin
from cpsched.model.wording import listing

_MOST_APART = 3
_MOST_NAMED = 12


class UnreadableError(ValueError):
    """One value cannot be read. Whoever knows its place turns this into a Fault."""


@dataclass
class Log:
    """`tables` and `left_out` together cover everything that the files hold."""

    faults: list[Fault] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    left_out: list[Fault] = field(default_factory=list)
    _notes: dict[Fault, str] = field(default_factory=dict)
    _told: set[tuple[str, Origin, str | None]] = field(default_factory=set)

    def fault(self, message: str, origin: Origin | None = None, column: str | None = None) -> None:
        self.faults.append(Fault(message, origin, column))

    def notice(
        self, message: str, origin: Origin | None = None, column: str | None = None, like: str = ""
    ) -> None:
        """Notes with the same message, or the same `like`, are counted where there are many."""
        self._notes.setdefault(Fault(message, origin, column), like or message)

    def notice_once(self, topic: str, message: str, origin: Origin, column: str | None = None) -> None:
        """One example stands for all that a sheet or a column has on the topic."""
        if (topic, origin, column) not in self._told:
            self._told.add((topic, origin, column))
            self.notice(message, origin, column)

    def leave_out(
        self, message: str, origin: Origin, column: str | None = None, like: str = "", expected: bool = False
    ) -> None:
        """A sheet, a row or a column that is not read. What is `expected` is listed, but needs no note."""
        self.left_out.append(Fault(message, origin, column))
        if not expected:
            self.notice(message, origin, column, like)

    def notices(self) -> list[str]:
        return counted_alike(self._notes.items())


def counted_alike(notes: Iterable[tuple[Fault, str]]) -> list[str]:
    """Each note comes with its kind. Many of one kind take few lines, and never crowd out another kind."""
    kinds = defaultdict(list)
    for note, like in notes:
        sheet = replace(note.origin, row=None) if note.origin and (note.origin.row or note.column) else None
        kinds[like, sheet].append(note)
    return [line for alike in kinds.values() for line in _lines(alike)]


def _lines(alike: list[Fault]) -> Iterator[str]:
    by_message = defaultdict(list)
    for note in alike:
        by_message[note.message].append(note)
    groups = list(by_message.values())
    for same in groups[:_MOST_NAMED]:
        yield from map(str, same) if len(same) <= _MOST_APART else [_at(same, same[0].message)]
    if rest := [note for same in groups[_MOST_NAMED:] for note in same]:
        yield _at(rest, f"and {len(rest):,} more like that")


def _at(notes: list[Fault], message: str) -> str:
    """The message after the places of the notes, which are all sheets or all within one."""
    first = notes[0].origin
    if first is None:
        return message
    origins = [note.origin for note in notes if note.origin]
    columns = list(dict.fromkeys(note.column for note in notes if note.column))
    if not (first.row or columns):
        names = [origin.sheet or Path(origin.file or "").name for origin in origins]
        where = first.file if first.sheet else Path(first.file or "").parent
        return f"{where}, {'sheets' if first.sheet else 'files'} {some_of(names)}: {message}"
    rows = sorted({origin.row for origin in origins if origin.row})
    places = [row_numbers(rows)] if rows else []
    places += [f"column{'s' * (len(columns) > 1)} {some_of(columns)}"] if columns else []
    return str(Fault(message, Origin(", ".join([sheet_name(first), *places]))))


def sheet_name(origin: Origin) -> str:
    return f"{origin.file}, sheet {origin.sheet}" if origin.sheet else str(origin.file)


def row_numbers(rows: Sequence[int]) -> str:
    """Such as 'rows 2-5, 7 and 9', or 'rows 2, 4, ... (40 in all)'."""
    runs = [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0])]
    names = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    if len(names) > _MOST_NAMED:
        return f"rows {', '.join(names[:_MOST_NAMED])}, ... ({len(rows):,} in all)"
    return f"row{'s' * (len(rows) > 1)} {listing(names)}"


def some_of(names: Sequence[str]) -> str:
    more = len(names) - 3 * _MOST_NAMED
    return listing([*names[:-more], f"{more:,} more"] if more > 0 else names)
