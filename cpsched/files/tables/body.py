"""The rows under a header that hold data: not blanks, totals, notes or the header again."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from cpsched.files.sheets.sheet import Cell, Grid
from cpsched.files.tables.catalogue import COLOURS, MAINTENANCE, PRODUCTS
from cpsched.files.tables.field import Source
from cpsched.files.tables.header import Header, texts_of
from cpsched.files.tables.log import Log
from cpsched.files.tables.schema import Column, Kind, Schema

_TOTAL = r"(?:grand |gran |sub[- ]?)?(?:total(?:s|es)?|sum|suma)(?: general)?|average|promedio"
ONLY_TOTAL = re.compile(rf"\W*(?:{_TOTAL})\W*", re.IGNORECASE)
_WITH_TOTAL = re.compile(rf"\W*(?:{_TOTAL})[ :].*|.* (?:{_TOTAL}):?", re.IGNORECASE)
_RULE = re.compile(r"[-=_+|` ]*")
_UNSPLIT = re.compile(r"[^#]\S*?([;,|\t])\S.*\1")
_NOTE = re.compile(r"#.*|.*: .*|\S+ \S+ .+|\(?\d+ (rows?|records?|filas|registros)\)?", re.IGNORECASE)


def unmerged(grid: Grid, across: bool) -> list[list[Cell]]:
    """The rows, with a merged value in every row it covers, and with `across` in every column."""
    rows = [[*row] for row in grid.rows] if grid.merged else grid.rows
    for span in grid.merged:
        if span.top < len(rows) and span.left < len(rows[span.top]):
            value = rows[span.top][span.left]
            for row in rows[span.top : span.bottom + 1]:
                for place in range(span.left, min(span.right + 1 if across else span.left + 1, len(row))):
                    row[place] = value
    return rows


@dataclass(frozen=True)
class Body:
    grid: Grid
    schema: Schema
    header: Header
    places: dict[Column, int]
    source: Source
    log: Log

    @cached_property
    def _identifying(self) -> list[int]:
        """Where a row of data has something that a row of totals has not."""
        columns = [
            column
            for column in self.schema.required
            if not column.kind.numeric and column.kind is not Kind.VALUE
        ]
        return [self.places[column] for column in columns or self.schema.columns[:1] if column in self.places]

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Each with its number, and at least as wide as the header."""
        width, first = len(self.header.texts), self.header.index + 1
        needed = [self.places[column] for column in self.schema.required]
        filled, ordinary = unmerged(self.grid, across=True), set[Cell]()
        for index, own in enumerate(self.grid.rows[first:], first):
            row = filled[index]
            if len(own) < width:
                own, row = own + [""] * (width - len(own)), row + [""] * (width - len(row))
            # Long tables repeat their first names, and a full row under a known name needs no second look.
            if needed and own[needed[0]] in ordinary and "" not in [own[place] for place in needed]:
                yield index + 1, row
            elif self._is_unsplit(own):
                self.log.fault(
                    "is a whole row in one cell; has it another separator?", self.source.at(index + 1)
                )
            elif not self._skipped(index + 1, texts_of(own), texts_of(row) if self.grid.merged else None):
                ordinary.update(own[place] for place in needed[:1])
                yield index + 1, row

    def _is_unsplit(self, row: list[Cell]) -> bool:
        """Pasted in from another file, it would pass for a note and be lost."""
        return (
            len(row) > 1 and row.count("") == len(row) - 1 and _UNSPLIT.match(str(row[0])[:200]) is not None
        )

    def _skipped(self, number: int, own: list[str], filled: list[str] | None) -> bool:
        given = [text for text in own if text]
        if _RULE.fullmatch("".join(given)) or self._repeats_header(own):
            return True
        if self.schema is MAINTENANCE and self._names_no_stop(filled or own):
            return True  # A list of all the lines, with times only beside those that stop.
        banner = len(given) == 1 and filled is not None and filled.count(given[0]) > 2
        note = len(given) == 1 and self.schema not in (COLOURS, PRODUCTS) and _NOTE.fullmatch(given[0])
        if self._is_total(next((text for text in given if re.search(r"[^\W\d]", text)), ""), own):
            self.log.notice("skipped as a row of totals", self.source.at(number))
        elif banner or note:
            self.log.notice(f"skipped as a note: '{given[0][:60]}'", self.source.at(number))
        else:
            return False
        return True

    def _names_no_stop(self, texts: list[str]) -> bool:
        harmless = {place for column, place in self.places.items() if column.name in ("line", "tolerance")}
        return not any(text.strip("-") for place, text in enumerate(texts) if place not in harmless)

    def _repeats_header(self, texts: list[str]) -> bool:
        return all(texts[place].lower() == self.header.texts[place].lower() for place in self.places.values())

    def _is_total(self, label: str, texts: list[str]) -> bool:
        """An order may be called Total, but then it has a reference as well."""
        names = [texts[place] for place in self._identifying]
        if len(names) > 1 and all(names):
            return False
        alone = sum(map(bool, names)) <= (label in names)
        return bool(
            (ONLY_TOTAL.fullmatch(label) and (alone or len(names) > 1))
            or (alone and _WITH_TOTAL.fullmatch(label))
        )
