"""Setups as a matrix: a row for each `from`, a column for each `to`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import median_high

from cpsched.files.sheets.sheet import Broken, Cell, Grid
from cpsched.files.sheets.styles import PLAIN
from cpsched.files.tables import stated_units, units
from cpsched.files.tables.body import ONLY_TOTAL, unmerged
from cpsched.files.tables.catalogue import SETUPS
from cpsched.files.tables.field import Field, Source, Table
from cpsched.files.tables.header import texts_of
from cpsched.files.tables.leftovers import TOTALS, Cut
from cpsched.files.tables.log import Log
from cpsched.files.tables.orientation import direction, is_transposed, other_words
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.words import key, keys, shown, without_flags

_CROSSES = {"x", "X"}
_NO_SETUP = {"", "-", "\u2013", "\u2014", *_CROSSES}
_REMARKS = keys("remark, remarks, note, notes, comment, comments, notas, observaciones, Bemerkung, remarques")
_ROWS_SEARCHED = 50


def cut_matrix(grid: Grid, source: Source, log: Log) -> tuple[Table, Cut] | None:
    """The matrix as rows of from, to and minutes; None if the sheet is no matrix."""
    found = _corner(grid.rows)
    if found is None:
        return None
    top, left = found
    rows = list(map(without_flags, unmerged(grid, across=True)))
    cut = _extent(grid, rows, top, left, source)
    labels = rows[top] + [""] * (max(cut.columns) + 1 - len(rows[top]))
    spots = list(_filled(cut, rows, labels, left, log))
    sides = [rows[index][left] for index, _ in spots], [labels[place] for _, place in spots]
    times = Field(
        SETUPS["minutes"],
        source,
        None,
        _unit(shown(labels[left])),
        [index + 1 for index, _ in spots],
        [rows[index][place] for index, place in spots],
        headings=sides[1],
    )
    ways = ("to", "from") if is_transposed(grid.rows, top, left, source, log) else ("from", "to")
    fields = {
        name: replace(times, column=SETUPS[name], unit="", cells=cells)
        for name, cells in zip(ways, sides, strict=True)
    }
    stated_units.check_heading_unit(replace(times, heading=shown(labels[left])), source.at(top + 1), log)
    formats = [grid.styles.get(spot, PLAIN).unit for spot in spots] if grid.styles else []
    times = stated_units.with_title_unit(
        stated_units.with_cell_units(times, [formats], log), cut.titles(), log
    )
    if not _is_understood(corner := shown(labels[left])):
        reading = f"{ways[0]} is read down the side, and the times in {times.unit or 'minutes'}"
        cure = "if that is wrong, write such as 'to \\ from (hours)' there"
        log.notice(f"the corner '{corner[:60]}' is not understood: {reading}; {cure}", source.at(top + 1))
    return Table(SETUPS, source, times.rows, {**fields, "minutes": times}, {}), cut


def _unit(corner: str) -> str:
    remark = "".join(re.findall(r"[(\[](.*?)[)\]]", corner))
    return "standard" if units.is_standard(remark, corner) else remark or units.named_in(corner, Kind.MINUTES)


def _is_understood(corner: str) -> bool:
    """What stands in brackets is checked as a unit."""
    words, unit = other_words(re.sub(r"[(\[].*?[)\]]", " ", corner)), key(_unit(corner))
    return all(word == unit or stated_units.is_subject(word.removesuffix(unit)) for word in words)


def _extent(grid: Grid, rows: list[list[Cell]], top: int, left: int, source: Source) -> Cut:
    """The words From and To, above the matrix or beside it, are part of it."""
    labels = texts_of(rows[top])
    spare = {
        place
        for place, text in enumerate(labels)
        if place > left and (ONLY_TOTAL.fullmatch(text) or key(text) in _REMARKS)
    }
    body, skipped = [], {}
    for index, row in enumerate(rows[top + 1 :], top + 1):
        if len(row) > left and ONLY_TOTAL.fullmatch(shown(row[left])):
            skipped[index] = TOTALS
        elif any(map(shown, grid.rows[index][left + 1 :])):
            body.append(index)
    above = [index for index in range(top) if _only_directions(grid.rows[index])]
    beside = [place for place in range(left) if _only_directions([rows[at][place] for at in (top, *body)])]
    width = max(len(rows[index]) for index in (top, *body))
    columns = {*beside, *range(left, width)} - spare
    headings = [text if place not in columns else "" for place, text in enumerate(labels)]
    return Cut(grid, source, SETUPS, [*above, top], body, columns, headings, skipped=skipped)


def _only_directions(cells: list[Cell]) -> bool:
    texts = list(filter(None, map(shown, cells)))
    return bool(texts) and all(map(direction, texts))


def _filled(
    cut: Cut, rows: list[list[Cell]], labels: list[Cell], left: int, log: Log
) -> Iterator[tuple[int, int]]:
    """A cross between two things says that the change is forbidden, and no row of setups can say that."""
    for index in cut.rows:
        row = rows[index]
        for place, cell in enumerate(row[left + 1 :], left + 1):
            if place not in cut.columns:
                continue
            if not isinstance(cell, str) or cell.strip() not in _NO_SETUP:
                yield index, place
            elif cell.strip() in _CROSSES and key(shown(row[left])) == key(shown(labels[place])):
                log.notice("a cross on the diagonal is read as a blank", cut.source.origin)
            elif cell.strip() in _CROSSES:
                cure = "give its minutes, a great many if it is to be avoided"
                message = f"'{cell.strip()}' is no time, and a change cannot be forbidden; {cure}"
                log.fault(message, cut.source.at(index + 1), shown(labels[place]))


def _corner(rows: list[list[Cell]]) -> tuple[int, int] | None:
    """The row of the column labels and the column of the row labels. A title is narrower than the matrix."""
    extents = {}
    for index, row in enumerate(rows[: 4 * _ROWS_SEARCHED]):
        if places := [place for place, cell in enumerate(row) if shown(cell)]:
            extents[index] = places
        if len(extents) == _ROWS_SEARCHED:
            break
    body = {index: places for index, places in extents.items() if len(places) > 1}
    if not body:
        return None
    right = median_high(places[-1] for places in body.values())
    top = next(index for index, places in body.items() if places[-1] >= right)
    below = [(rows[index], places) for index, places in body.items() if index > top]
    if not below:
        return None
    left = min(places[0] for _, places in below)
    if _only_directions([row[left] for row, _ in below]) and not _holds_minutes(below, left + 1):
        left += 1
    return (top, left) if left < len(rows[top]) and _holds_minutes(below, left + 1) else None


def _holds_minutes(below: list[tuple[list[Cell], list[int]]], place: int) -> bool:
    return any(map(_is_minutes, [row[place] for row, places in below if place in places] or [0.0]))


def _is_minutes(cell: Cell) -> bool:
    return isinstance(cell, Broken) or shown(cell) in _NO_SETUP or shown(cell)[0].isdigit()
