"""Setups as a matrix: a row for each `from`, a column for each `to`."""

import re
from dataclasses import replace
from statistics import median_high

from cpsched.files.sheets.sheet import Broken, Cell, Grid
from cpsched.files.tables.body import ONLY_TOTAL, unmerged
from cpsched.files.tables.catalogue import SETUPS
from cpsched.files.tables.field import Field, Source, Table
from cpsched.files.tables.header import texts_of
from cpsched.files.tables.headings import Fit, Heading, check_unit
from cpsched.files.tables.log import Log
from cpsched.files.tables.words import key, shown

_NO_SETUP = {"", "-", "\u2013", "\u2014", "x", "X"}
_ROWS_SEARCHED = 50


def cut_matrix(grid: Grid, source: Source, log: Log) -> Table | None:
    """The matrix as rows of from, to and minutes; None if the sheet is no matrix."""
    found = _corner(grid.rows)
    if found is None:
        return None
    top, left = found
    rows = unmerged(grid, across=True)
    labels, corner = rows[top], shown(rows[top][left])
    unit = "".join(re.findall(r"[(\[](.*?)[)\]]", corner))
    check_unit(Heading(corner, None, Fit.NAME, unit), SETUPS["minutes"], source.at(top + 1), log)
    numbers: list[int | None] = []
    sides: tuple[list[Cell], list[Cell]] = ([], [])
    minutes: list[Cell] = []
    totals = {place for place, text in enumerate(texts_of(labels)) if ONLY_TOTAL.fullmatch(text)}
    for index in range(top + 1, len(rows)):
        row = rows[index]
        if (
            len(row) <= left
            or ONLY_TOTAL.fullmatch(shown(row[left]))
            or _is_note(grid.rows[index], row, left)
        ):
            continue
        for place, cell in enumerate(row[left + 1 :], left + 1):
            if place not in totals and not (isinstance(cell, str) and cell.strip() in _NO_SETUP):
                numbers.append(index + 1)
                sides[0].append(row[left])
                sides[1].append(labels[place] if place < len(labels) else "")
                minutes.append(cell)
    origins, targets = sides[::-1] if _is_transposed(corner) else sides
    times = Field(SETUPS["minutes"], source, None, unit, numbers, minutes, headings=sides[1])
    fields = {
        name: replace(times, column=SETUPS[name], unit="", cells=cells)
        for name, cells in (("from", origins), ("to", targets))
    }
    return Table(SETUPS, source, numbers, {**fields, "minutes": times}, {})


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
    cells = [row[place] for row, places in below for place in places if place == left + 1] or [0.0]
    return (top, left) if any(map(_is_minutes, cells)) else None


def _is_note(own: list[Cell], filled: list[Cell], left: int) -> bool:
    """Text that is merged across the matrix."""
    return filled[left + 1 : left + 2] == [filled[left]] and all(cell == "" for cell in own[left + 1 :])


def _is_minutes(cell: Cell) -> bool:
    return isinstance(cell, Broken) or shown(cell) in _NO_SETUP or shown(cell)[0].isdigit()


def _is_transposed(corner: str) -> bool:
    """The corner names the rows first, as in 'from / to'."""
    words = [key(word) for word in re.findall(r"\w+", corner)]
    return len(words) > 1 and words[0] in SETUPS["to"].keys and not SETUPS["from"].keys.isdisjoint(words)
