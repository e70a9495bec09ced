"""Rates as a matrix of lines and references. Its labels show which way round it is."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from cpsched.files.sheets.sheet import Cell, Grid
from cpsched.files.sheets.styles import PLAIN
from cpsched.files.tables import stated_units, units
from cpsched.files.tables.body import ONLY_TOTAL, unmerged
from cpsched.files.tables.catalogue import RATES
from cpsched.files.tables.context import Context
from cpsched.files.tables.field import Field, Source, Table
from cpsched.files.tables.header import texts_of
from cpsched.files.tables.headings import recognise
from cpsched.files.tables.leftovers import TOTALS, Cut
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.values import is_blank
from cpsched.files.tables.words import shown, without_flags

_ROWS_SEARCHED = 50
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")


def cut_rate_matrix(
    grid: Grid, source: Source, names: UserNames, context: Context, log: Log
) -> tuple[Table, Cut] | None:
    """The matrix as rows of line, reference and rate; None if the sheet is no matrix."""
    rows = list(map(without_flags, unmerged(grid, across=True)))
    ways = [way for side in ("reference", "line") if (way := _laid_out(rows, side, context))]
    if not ways:
        return None
    best = [way for way in ways if way.merit == max(way.merit for way in ways)]
    if len(best) > 1:
        best = [way for way in ways if way.side == _named_first(way.corner, names)]
    if len(best) != 1:
        cure = "write 'line' or 'reference' in its corner, for what runs down the side"
        log.fault(f"the matrix could be read either way round; {cure}", source.at(ways[0].top + 1))
    return _cut((best or ways)[0], grid, source, names, log)


@dataclass(frozen=True)
class _Layout:
    """`side` is what runs down the column `left`. The other labels are in the row `top`."""

    rows: list[list[Cell]]
    side: str
    top: int
    left: int
    context: Context

    def cell(self, index: int, place: int) -> Cell:
        return self.rows[index][place] if place < len(self.rows[index]) else ""

    @property
    def corner(self) -> str:
        return shown(self.cell(self.top, self.left))

    def knows_row(self, index: int) -> bool:
        return _knows(self.context, self.side, self.cell(index, self.left))

    def knows_column(self, place: int) -> bool:
        return _knows(self.context, _other(self.side), self.cell(self.top, place))

    @property
    def below(self) -> range:
        return range(self.top + 1, len(self.rows))

    @cached_property
    def beside(self) -> list[int]:
        """What stands before all the labels only describes the rows."""
        places = range(max(map(len, self.rows[self.top :])))
        first = min(self.left, *filter(self.knows_column, places))
        return [place for place in places[first:] if place != self.left]

    @cached_property
    def known_rows(self) -> int:
        return sum(map(self.knows_row, self.below))

    @cached_property
    def merit(self) -> tuple[int, int]:
        """Where names are numbers, a row of rates may pass for labels, but not for the first ones."""
        return -self.top, self.known_rows + sum(map(self.knows_column, self.beside))


def _other(side: str) -> str:
    return "line" if side == "reference" else "reference"


def _knows(context: Context, what: str, cell: Cell) -> bool:
    return context.is_line(cell) if what == "line" else context.is_reference(cell)


def _laid_out(rows: list[list[Cell]], side: str, context: Context) -> _Layout | None:
    """The labels are in the first row that has a known one."""
    for top, row in islice(((index, row) for index, row in enumerate(rows) if any(row)), _ROWS_SEARCHED):
        if known := [place for place, cell in enumerate(row) if _knows(context, _other(side), cell)]:
            ways = [_Layout(rows, side, top, left, context) for left in range(len(row)) if left not in known]
            labelled = [way for way in ways if any(shown(way.cell(index, way.left)) for index in way.below)]
            best = max(labelled, key=lambda way: way.known_rows, default=None)
            if best is None or best.knows_row(top):  # A row of a list, under headings that are not known.
                return None
            return best if best.known_rows or (side == "reference" and best.left < known[0]) else None
    return None


def _named_first(corner: str, names: UserNames) -> str | None:
    """'line' of 'Line \\ Part No'."""
    heading = recognise(re.split(r"[\\/]", _BRACKETS.sub("", corner))[0].strip(), RATES.columns, names)
    return heading.column.name if heading and heading.column else None


def _cut(layout: _Layout, grid: Grid, source: Source, names: UserNames, log: Log) -> tuple[Table, Cut]:
    top, left = layout.top, layout.left
    labels = texts_of(layout.rows[top])
    ignored = {place for place, text in enumerate(labels) if text and names.meaning(text, (), RATES.name)}
    places = [place for place in layout.beside if place not in ignored and _holds_rates(layout, place)]
    under = _units_under(layout, places, names.case_unit)
    header = [top, top + 1] if under else [top]
    totals = [index for index in layout.below if ONLY_TOTAL.fullmatch(shown(layout.cell(index, left)))]
    skipped = {index: TOTALS for index in totals if not layout.knows_row(index)}
    body = [
        index
        for index in layout.below
        if index not in skipped
        and index not in header
        and texts_of(layout.rows[index][: len(labels)]) != labels
        and (layout.knows_row(index) or _has_values(grid.rows[index], places))
    ]
    cut = Cut(grid, source, RATES, header, body, {left, *places}, labels, skipped=skipped, ignored=ignored)
    spots = [(index, place) for index in body for place in places]
    tops = [layout.cell(top, place) for _, place in spots]
    remark = "".join(_BRACKETS.findall(layout.corner))
    rates = Field(
        RATES["rate"],
        source,
        None,
        remark or units.named_in(layout.corner, Kind.RATE, names.case_unit),
        [index + 1 for index, _ in spots],
        ["0" if is_blank(cell := layout.cell(*spot)) else cell for spot in spots],
        headings=tops,
        case_unit=names.case_unit,
    )
    sides = {layout.side: [layout.cell(index, left) for index, _ in spots], _other(layout.side): tops}
    fields = {name: replace(rates, column=RATES[name], unit="", cells=cells) for name, cells in sides.items()}
    for index in body:
        if layout.side == "line" and is_blank(layout.cell(index, left)) and not layout.knows_row(index):
            log.fault("line is missing", source.at(index + 1))
    stated_units.check_heading_unit(replace(rates, heading=layout.corner), source.at(top + 1), log)
    formats = [grid.styles.get(spot, PLAIN).unit for spot in spots] if grid.styles else []
    rates = stated_units.with_cell_units(rates, [formats, [under.get(place, "") for _, place in spots]], log)
    rates = stated_units.with_title_unit(rates, cut.titles(), log)
    return Table(RATES, source, rates.rows, {**fields, "rate": rates}, {}), cut


def _units_under(layout: _Layout, places: list[int], case_unit: str | None) -> dict[int, str]:
    """By column, if the row under the labels holds nothing else."""
    texts = {place: shown(layout.cell(layout.top + 1, place)).strip("()[]") for place in places}
    stated = {place: text for place, text in texts.items() if text}
    return stated if all(units.is_measure(text, Kind.RATE, case_unit) for text in stated.values()) else {}


def _holds_rates(layout: _Layout, place: int) -> bool:
    """A column of descriptions does not. One of numbers does, and its label must then be right."""
    if layout.knows_column(place):
        return True
    label = shown(layout.cell(layout.top, place))
    texts = [text for index in layout.below if not is_blank(text := shown(layout.cell(index, place)))]
    is_numbers = 2 * sum(text[0].isdigit() for text in texts) > len(texts)
    return bool(label) and not ONLY_TOTAL.fullmatch(label) and is_numbers


def _has_values(row: list[Cell], places: list[int]) -> bool:
    return any(shown(row[place]) for place in places if place < len(row))
