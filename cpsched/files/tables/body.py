"""Sorts the rows under a header: data, or totals, notes and the header again."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, zip_longest

from cpsched.files.sheets.sheet import Cell, Grid
from cpsched.files.tables.catalogue import COLOURS, HOLIDAYS, LINES, MAINTENANCE, ORDERS, PRODUCTS, RATES
from cpsched.files.tables.context import Context
from cpsched.files.tables.field import Source
from cpsched.files.tables.header import Header, header_of, texts_of
from cpsched.files.tables.leftovers import DATA, NO_STOP, NOTE, RULE, TOTALS
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.numbers import number_readings
from cpsched.files.tables.schema import Column, Kind, Schema
from cpsched.model import limits

_PLAIN_TOTAL = r"(?:grand |gran |sub[- ]?)?(?:total(?:s|es)?|sum|suma)(?: general)?|average|promedio"
_TOTAL = (
    r"(?:grand |gran |sub[- ]?|sous[- ])?(?:total(?:s|es|e|i)?|totaux|totais|sum|suma|somme|somma|soma)"
    r"(?: g[eé]n[eé]rale?| geral| complessivo)?|(?:gesamt|zwischen|end|teil)?(?:summe|ergebnis)"
    r"|(?:ins)?gesamt|average|promedio|mittelwert|moyenne"
)
ONLY_TOTAL, _ONLY_PLAIN = (
    re.compile(rf"\W*(?:{words})\W*", re.IGNORECASE) for words in (_TOTAL, _PLAIN_TOTAL)
)
_WITH_TOTAL, _WITH_PLAIN = (
    re.compile(rf"\W*(?:{words})[ :].*|.* (?:{words}):?", re.IGNORECASE) for words in (_TOTAL, _PLAIN_TOTAL)
)
_MEAN = re.compile(r"^\W*(mittelwert|moyenne)\W*$", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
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
    names: UserNames
    context: Context
    log: Log
    skipped: dict[int, str] = field(default_factory=dict)
    """What each row that is no data is, once `rows` has run."""
    repeated_headers: list[int] = field(default_factory=list)

    @cached_property
    def _identifying(self) -> list[int]:
        """Where a row of data has something that a row of totals has not."""
        columns = [
            column
            for column in self.schema.required
            if not column.kind.numeric and column.kind is not Kind.VALUE
        ]
        columns += [RATES["line"]] if self.schema is RATES else []
        return [self.places[column] for column in columns or self.schema.columns[:1] if column in self.places]

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Each with its index, and at least as wide as the header."""
        width, first = len(self.header.texts), self.header.index + 1
        needed = [self.places[column] for column in self.schema.required]
        filled, ordinary = unmerged(self.grid, across=True), set[Cell]()
        for index, own in enumerate(self.grid.rows[first:], first):
            row = filled[index]
            if len(own) < width:
                own, row = own + [""] * (width - len(own)), row + [""] * (width - len(row))
            # Long tables repeat their first names, and a full row under a known name needs no second look.
            if needed and own[needed[0]] in ordinary and "" not in [own[place] for place in needed]:
                yield index, row
            elif self._is_unsplit(own):
                self.log.fault(
                    "is a whole row in one cell; has it another separator?", self.source.at(index + 1)
                )
            elif self._is_header(index, texts := texts_of(own)):
                if set(map(str.lower, texts)) <= {"", *map(str.lower, self.header.texts)}:
                    self.repeated_headers.append(index)
            elif what := self._other_than_data(index, texts, texts_of(row) if self.grid.merged else None):
                self.skipped[index] = what
            else:
                ordinary.update(own[place] for place in needed[:1])
                yield index, row

    def earlier_block(self) -> dict[int, str]:
        """The rows under a header that stands above the one chosen."""
        above = [texts_of(row) if any(row) else [] for row in self.grid.rows[: self.header.index]]
        top = next((index for index, texts in enumerate(above) if self._names_the_table(texts)), len(above))
        return {
            index: DATA
            for index, texts in enumerate(above[top + 1 :], top + 1)
            if sum(map(bool, texts)) > 1 and _DIGIT.search("".join(texts))
        }

    def _names_the_table(self, texts: list[str]) -> bool:
        header = header_of(0, texts, self.schema, self.names)
        return header.has_required(self.schema) and len(header.columns) > 1

    def _is_unsplit(self, row: list[Cell]) -> bool:
        """Pasted in from another file, it would pass for a note and be lost."""
        return (
            len(row) > 1 and row.count("") == len(row) - 1 and _UNSPLIT.match(str(row[0])[:200]) is not None
        )

    def _is_header(self, index: int, texts: list[str]) -> bool:
        """One that differs from the first is a fault: its rows would be read under the wrong headings."""
        has_words_only = any(texts) and not _DIGIT.search("".join(texts))
        if not self._repeats_header(texts) and not (has_words_only and self._names_the_table(texts)):
            return False
        first = self.header.texts
        known = header_of(index, texts, self.schema, self.names).headings
        changed = [
            text
            for place, (text, old) in enumerate(zip_longest(texts, first, fillvalue=""))
            if text and text.lower() != old.lower() and (old or place in known)
        ]
        if not changed:
            return True
        message = f"is a second header, with '{changed[0][:40]}' unlike that in row {self.header.index + 1}"
        self.log.fault(f"{message}; put all rows under the same headings", self.source.at(index + 1))
        return True

    def _other_than_data(self, index: int, own: list[str], filled: list[str] | None) -> str | None:
        given = [text for text in own if text]
        if _RULE.fullmatch("".join(given)):
            return RULE
        if self._is_total(index, own):
            return TOTALS
        if len(given) == 1:
            banner = filled is not None and filled.count(given[0]) > 2
            note = self.schema not in (COLOURS, PRODUCTS) and _NOTE.fullmatch(given[0])
            if note and self._is_whole_row(index, own.index(given[0]), given[0]):
                note = False
            aside = own.index(given[0]) not in self.places.values()
            if banner or note or aside or (" " in given[0] and self._heads_a_block(index)):
                return NOTE
        if self.schema is MAINTENANCE and self._names_no_stop(filled or own):
            return NO_STOP  # A list of all the lines, with times only beside those that stop.
        return None

    def _is_whole_row(self, index: int, place: int, text: str) -> bool:
        """A holiday may have only its day, and a line only its name, in several words: 'Engel 50 t'."""
        if text.startswith("#") or ": " in text:
            return False
        if self.schema is HOLIDAYS:
            return bool(_DIGIT.search(text))
        if self.schema is not LINES or self.context.lines_need_rates or place != self.places[LINES["line"]]:
            return False
        words = text.split()
        return any(
            at != index and (other[0] == words[0] or (len(words) <= len(other) + 1 and _DIGIT.search(text)))
            for at, other in self._line_names.items()
        )

    @cached_property
    def _line_names(self) -> dict[int, list[str]]:
        place, first = self.places[LINES["line"]], self.header.index + 1
        rows = enumerate(self.grid.rows[first:], first)
        return {
            index: words
            for index, row in rows
            if (words := "".join(texts_of(row[place : place + 1])).split())
        }

    def _heads_a_block(self, index: int) -> bool:
        below = (texts_of(row) for row in self.grid.rows[index + 1 : index + 4])
        return self._repeats_header(next(filter(any, below), []))

    def _names_no_stop(self, texts: list[str]) -> bool:
        harmless = {place for column, place in self.places.items() if column.name in ("line", "tolerance")}
        return not any(text.strip("-") for place, text in enumerate(texts) if place not in harmless)

    def _repeats_header(self, texts: list[str]) -> bool:
        return all(
            place < len(texts) and texts[place].lower() == self.header.texts[place].lower()
            for place in self.places.values()
        )

    def _is_total(self, index: int, texts: list[str]) -> bool:
        """An order may be called Total, but then it has a reference as well."""
        names = [texts[place] for place in self._identifying]
        if len(names) > 1 and all(names):
            return False
        if self._is_dated_order(texts):
            return False
        label = next((text for text in texts if re.search(r"[^\W\d]", text)), "")
        alone = sum(map(bool, names)) <= (label in names)
        details = [texts[at] for column, at in self.places.items() if column.name in ("due", "start", "tone")]
        # Where one name is all that a row has, it may be the plant's own: a press called Soma 1.
        is_last = index > self.header.index + 2 and not any(map(any, self.grid.rows[index + 1 : index + 4]))
        only = ONLY_TOTAL if len(names) > 1 or (is_last and self.schema is not LINES) else _ONLY_PLAIN
        within = _WITH_TOTAL if len(names) > 1 else _WITH_PLAIN
        if (only.fullmatch(label) and (alone or len(names) > 1)) or (
            alone and within.fullmatch(label) and set(details) <= {"", label}
        ):
            return True
        if self.schema is not LINES or not (
            alone and (ONLY_TOTAL.fullmatch(label) or _WITH_TOTAL.fullmatch(label))
        ):
            return False
        if _MEAN.search(label) or self._sums_lines(index):
            return True
        message = f"'{label[:40]}' is read as a line; delete the row if it is a total"
        self.log.notice(message, self.source.at(index + 1), like="total or line")
        return False

    def _is_dated_order(self, texts: list[str]) -> bool:
        if self.schema is not ORDERS or ORDERS["due"] not in self.places:
            return False
        reference, due = (texts[self.places[ORDERS[name]]] for name in ("reference", "due"))
        return bool(reference and _DIGIT.search(due) and not ONLY_TOTAL.fullmatch(reference))

    @cached_property
    def _outputs(self) -> dict[int, dict[str, float]]:
        """By row, a line's rate or else its cavities, under each decimal mark."""
        places = [self.places[LINES[name]] for name in ("rate", "cavities") if LINES[name] in self.places]
        outputs = {}
        for index, row in enumerate(self.grid.rows[self.header.index + 1 :], self.header.index + 1):
            texts = texts_of([row[at] for at in places if at < len(row)])
            if text := next(filter(_DIGIT.search, texts), ""):
                outputs[index] = {mark: float(size) for mark, size in number_readings(text[:40])[0].items()}
        return outputs

    def _sums_lines(self, index: int) -> bool:
        """Whether a row has no rate, or that of a run of the lines above. Two presses are often alike."""
        if index not in self._outputs:
            return True
        rows = range(max(index - limits.ROWS["lines"], 0), index)
        above = [self._outputs[at] for at in rows if at in self._outputs and at not in self.skipped]
        for mark, size in self._outputs[index].items():
            sums = [0.0, *accumulate(filter(None, (output.get(mark) for output in above)))]
            rounding = min(1, size / 100)
            for count, total in enumerate(sums):
                first = bisect_left(sums, total - size - rounding)
                if first < count - 1 and abs(total - sums[first] - size) <= rounding:
                    return True
        is_group_of_one = self.skipped.get(index - 2) == TOTALS
        return is_group_of_one and self._outputs.get(index - 1) == self._outputs[index]
