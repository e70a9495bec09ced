"""The rule that nothing is passed over in silence.

Whoever cuts a table out of a sheet says only which rows and columns it used. Every other filled cell ends
here, and is named in a note or, if its row looks like data, refused.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

from cpsched.files.sheets.sheet import Grid, column_letters
from cpsched.files.tables.catalogue import MAINTENANCE
from cpsched.files.tables.clocks import may_date_a_stop
from cpsched.files.tables.field import Source
from cpsched.files.tables.header import texts_of
from cpsched.files.tables.likeness import Likeness
from cpsched.files.tables.log import Log
from cpsched.files.tables.schema import Column, Schema
from cpsched.files.tables.words import shown
from cpsched.model.errors import Origin

DATA, TITLE, NOTE, RULE = "data", "a title", "a note", "a rule"
TOTALS, NO_STOP = "a row of totals", "a line without a stop"
_ROWS_SEEN = 200


@dataclass(frozen=True)
class Cut:
    """What a table takes from its sheet. Rows and columns count from 0.

    `header` has every row that only names things, and `skipped` says what some other rows are. `ignored` has
    the columns that the user mapped to nothing. A matrix has no `places`.
    """

    grid: Grid
    source: Source
    schema: Schema
    header: Collection[int]
    rows: Sequence[int]
    columns: Collection[int]
    headings: Sequence[str]
    places: Mapping[Column, int] = field(default_factory=dict)
    skipped: Mapping[int, str] = field(default_factory=dict)
    ignored: Collection[int] = ()

    @cached_property
    def spare_rows(self) -> dict[int, list[str]]:
        used = {*self.header, *self.rows}
        rows = {
            index: row
            for index, row in enumerate(self.grid.rows)
            if index not in used and any(map(shown, row))
        }
        return {index: texts for index, row in rows.items() if any(texts := texts_of(row))}

    def titles(self, place: int | None = None) -> Iterator[tuple[str, Origin]]:
        """What is written around the table. A single word counts alone only over the column at `place`."""
        yield self.source.origin.sheet or Path(self.source.origin.file or "").stem, self.source.origin
        for index, texts in islice(self.spare_rows.items(), _ROWS_SEEN):
            own = [text for at, text in enumerate(texts) if at == place or " " in text]
            if self.skipped.get(index) != TOTALS:
                whole = " ".join(filter(None, texts))
                yield from ((text, self.source.at(index + 1)) for text in (*own, whole) if text)


def account_for(cut: Cut, log: Log) -> None:
    _spare_rows(cut, log)
    _spare_columns(cut, log)
    _marked_rows(cut, log)


def _spare_rows(cut: Cut, log: Log) -> None:
    if not cut.spare_rows:
        return
    top = min(cut.header)
    likeness = Likeness(cut.schema, cut.places, [cut.grid.rows[index] for index in cut.rows[:_ROWS_SEEN]])
    for index, texts in cut.spare_rows.items():
        origin, what = cut.source.at(index + 1), cut.skipped.get(index, TITLE if index < top else NOTE)
        quoted = f"'{', '.join(filter(None, texts))[:80]}'"
        if what in (TOTALS, NO_STOP):
            log.leave_out(f"skipped as {what}", origin)
        elif what == DATA or (what in (NOTE, TITLE) and likeness.is_data(cut.grid.rows[index])):
            cure = "put each value in its own column"
            if index < top:
                cure = f"put its values under the headings in row {top + 1}, or delete it"
            log.fault(f"{quoted} looks like a row of {cut.schema.name}; {cure}", origin)
        elif what != RULE:
            log.leave_out(f"skipped as {what}: {quoted}", origin, like=what)


def _spare_columns(cut: Cut, log: Log) -> None:
    rows = [cut.grid.rows[index] for index in cut.rows]
    for place in range(max(len(cut.headings), max(map(len, rows), default=0))):
        if place in cut.columns:
            continue
        heading = "".join(cut.headings[place : place + 1])
        end = cut.places.get(MAINTENANCE["end"]) if heading and place not in cut.ignored else None
        if end is not None and may_date_a_stop(place, end, cut.headings, rows):
            cure = f'write each start and end as in 2020-11-18 21:15, or give --map "{heading}=ignore"'
            log.fault(f"may hold the days of the stops, but is not read; {cure}", cut.source.origin, heading)
        elif heading:
            expected = place in cut.ignored
            reason = (
                "ignored, as mapped"
                if expected
                else f"not read as a column of {cut.schema.name}, so it is ignored"
            )
            log.leave_out(reason, cut.source.origin, heading, expected=expected)
        elif text := next((text for row in rows if place < len(row) and (text := shown(row[place]))), ""):
            message = f"has values but no heading, so it is ignored: '{text[:40]}'"
            log.leave_out(message, cut.source.origin, column_letters(place), like="no heading")


def _marked_rows(cut: Cut, log: Log) -> None:
    """A row may be struck out or hidden because it no longer counts, or only to tidy the view."""
    rows, read = set(cut.rows), set(cut.places.values()) or cut.columns
    struck = {
        row
        for (row, place), style in cut.grid.styles.items()
        if style.struck
        and row in rows
        and place in read
        and any(map(shown, cut.grid.rows[row][place : place + 1]))
    }
    for mark, marked in (("struck through", struck), ("hidden", rows.intersection(cut.grid.hidden_rows))):
        for index in sorted(marked):
            log.notice(
                f"{mark}, but read like any other row; delete what does not count", cut.source.at(index + 1)
            )
