"""A moment that is spread over two columns: one for its day, and one for its time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, time, timedelta

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables.dates import clock_time
from cpsched.files.tables.header import Header
from cpsched.files.tables.headings import Fit, bare_key
from cpsched.files.tables.schema import Column, Kind, Schema
from cpsched.files.tables.words import keys, shown

_TIME_WORD = re.compile("time|hour|uhrzeit|zeit|heure|hora|ora(?:rio)?")
_DAY_WORDS = keys("date, day, fecha, día, datum, tag, jour, data, giorno")
_ROWS_SEEN = 50


def pair_days_and_times(
    header: Header, below: Sequence[list[Cell]], schema: Schema
) -> tuple[Header, dict[Column, tuple[int, int]]]:
    """The places of the day and the time of each such column, and a header that names it only once."""
    pairs: dict[Column, tuple[int, int]] = {}
    loose = [place for place in range(len(header.texts)) if place not in header.headings]
    shared = [place for place in loose if bare_key(header.texts[place]) in _DAY_WORDS][:1]
    for column in (column for column in schema.columns if column.kind is Kind.MOMENT):
        claims = [place for place, heading in header.headings.items() if heading.column is column]
        claims.sort(key=lambda place: -header.headings[place].fit)
        # A stop may give its day once, for both its start and its end.
        spare_days = shared + [day for day, _ in pairs.values()] if column.required else []
        clocks = [
            place
            for place in claims
            + [at for at in loose if _is_time_of(header.texts[at], column, at - 1 in claims)]
            if _holds_times(
                header.texts[place], place, below, place in claims and len(claims + spare_days) > 1
            )
        ]
        days = [place for place in claims if place not in clocks] + spare_days
        if claims and days and len(clocks) == 1:
            pairs[column] = days[0], clocks[0]
    headings = dict(header.headings)
    for column, (day, clock) in pairs.items():
        if day in headings and headings[day].column is column:
            mapped = headings.pop(clock, headings[day]).fit is Fit.MAPPED
            headings[day] = replace(headings[day], fit=Fit.MAPPED) if mapped else headings[day]
    return replace(header, headings=headings), pairs


def _is_time_of(heading: str, column: Column, is_next: bool) -> bool:
    """'Due time' anywhere; a mere 'Time', or no heading, next to the column."""
    name = bare_key(heading)
    rest = _TIME_WORD.sub("", name).removeprefix("di")
    known = column.keys | column.vague_keys | column.foreign_keys
    return (rest != name and rest in known) or (is_next and not rest)


def _holds_times(heading: str, place: int, below: Sequence[list[Cell]], is_expected: bool) -> bool:
    cells = [
        row[place]
        for row in below[:_ROWS_SEEN]
        if re.search(r"\d", "".join(map(shown, row[place : place + 1])))
    ]
    if is_expected and _TIME_WORD.search(bare_key(heading)):
        return not any(map(_has_day, cells))  # "Start time" beside "Start date" may hold a bare 8.
    return bool(cells) and all(map(_is_time, cells))


def _is_time(cell: Cell) -> bool:
    if isinstance(cell, str):
        return not cell.strip().isdecimal() and clock_time(cell.strip()) is not None
    return isinstance(cell, time | timedelta) or (isinstance(cell, date) and cell.year <= 1904)


def _has_day(cell: Cell) -> bool:
    return not _is_time(cell) and len(shown(cell)) > 4 and not shown(cell).startswith("0.")
