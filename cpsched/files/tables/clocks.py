"""A moment that is spread over two columns: one for its day, and one for its time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, time, timedelta
from itertools import islice

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables.clock_cells import DOTTED
from cpsched.files.tables.dates import clock_time, date_readings
from cpsched.files.tables.header import Header
from cpsched.files.tables.headings import Fit, bare_key
from cpsched.files.tables.log import UnreadableError
from cpsched.files.tables.schema import Column, Kind, Schema
from cpsched.files.tables.words import shown

_TIME_WORD = re.compile("time|hour|uhrzeit|zeit|heure|hora|ora(?:rio)?")
_DAY_WORD = re.compile("date|day|fecha|dia|datum|tag|jour|data|giorno")
_CLOCK_WORD = re.compile("uhrzeit|heure|ora")
_HOURS = re.compile(r"\d+ ?(h|hrs?)", re.IGNORECASE)
_DAY_IN_DIGITS = re.compile(r"\d\d?[-/.]\d\d?\.|[345]\d{4}|\d{6}|\d{8}|\d+([-/.])\d+\1\d+")
_HOUR_IN_DIGITS = re.compile(r"([01]?\d|2[0-4])([.,]\d+)?")
_CLOCK_IN_DIGITS = re.compile(rf"{_HOUR_IN_DIGITS.pattern}|([01]?\d|2[0-4])[0-5]\d")
_ROWS_SEEN = 50


def pair_days_and_times(
    header: Header, below: Sequence[list[Cell]], schema: Schema
) -> tuple[Header, dict[Column, tuple[int, int]]]:
    """The places of the day and the time of each such column, and a header that names it only once."""
    pairs: dict[Column, tuple[int, int]] = {}
    loose = [place for place in range(len(header.texts)) if place not in header.headings]
    dated = [at for at in loose if _DAY_WORD.search(bare_key(header.texts[at])) and _holds_days(at, below)]
    shared = [place for place in dated if _DAY_WORD.fullmatch(bare_key(header.texts[place]))]
    for column in (column for column in schema.columns if column.kind is Kind.MOMENT):
        claims = [place for place, heading in header.headings.items() if heading.column is column]
        claims.sort(key=lambda place: -header.headings[place].fit)
        taken = [day for day, _ in pairs.values()]
        own = [at for at in dated if _DAY_WORD.sub("", bare_key(header.texts[at])) in _names(column)]
        own += [at for at in shared for day in taken if at > day and header.texts[at] == header.texts[day]]
        # A stop may give its day once, for both its start and its end.
        spare_days = own + taken + shared if _bounds_a_span(column) else []
        clocks = [
            place
            for place in claims
            + [at for at in loose if _is_time_of(header.texts[at], column, at - 1 in claims)]
            if _holds_times(
                header.texts[place], place, below, column, place in claims and len(claims + spare_days) > 1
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


def _bounds_a_span(column: Column) -> bool:
    return column.required or column.name == "end"


def may_date_a_stop(place: int, end: int, headings: Sequence[str], rows: Sequence[list[Cell]]) -> bool:
    """Whether a column has days, and that of the ends only times of day, or numbers that may be: 8, 0830."""
    ends, name = list(_with_digits(end, rows)), bare_key("".join(headings[place : place + 1]))
    days = [shown(cell) for cell in _with_digits(place, rows) if _is_day(cell)]
    if not (ends and days):
        return False
    if all(map(_is_time, ends)):
        return bool(_DAY_WORD.search(name)) or not all(map(str.isdecimal, days))
    digits = _HOUR_IN_DIGITS if headings[end] == "end" else _CLOCK_IN_DIGITS
    is_open = _DAY_WORD.search(name) and not re.search(r"[\W_]min", headings[end].lower())
    return bool(is_open) and all(_is_time(cell) or digits.fullmatch(shown(cell)) for cell in ends)


def _holds_days(place: int, rows: Sequence[list[Cell]]) -> bool:
    return any(map(_is_day, _with_digits(place, rows)))


def _names(column: Column) -> frozenset[str]:
    return column.keys | column.vague_keys | column.foreign_keys


def _with_digits(place: int, rows: Sequence[list[Cell]]) -> Iterator[Cell]:
    cells = (row[place] for row in rows if place < len(row))
    return islice((cell for cell in cells if re.search(r"\d", shown(cell))), _ROWS_SEEN)


def _is_day(cell: Cell) -> bool:
    if isinstance(cell, date):
        return cell.year > 1904
    try:
        return bool(_DAY_IN_DIGITS.fullmatch(shown(cell)) or date_readings(shown(cell)))
    except UnreadableError:
        return True


def _is_time_of(heading: str, column: Column, is_next: bool) -> bool:
    """'Due time' anywhere; a mere 'Time', or no heading, next to the column."""
    name = bare_key(heading)
    rest = _TIME_WORD.sub("", name).removeprefix("di")
    return (rest != name and rest in _names(column)) or (is_next and not rest)


def _holds_times(
    heading: str, place: int, below: Sequence[list[Cell]], column: Column, is_expected: bool
) -> bool:
    cells = list(_with_digits(place, below))
    if _bounds_a_span(column):
        cells = [
            time() if isinstance(cell, str) and DOTTED.fullmatch(cell.strip()) else cell for cell in cells
        ]
    elif not (is_expected or _CLOCK_WORD.search(bare_key(heading))) and any(
        _HOURS.fullmatch(shown(cell)) for cell in cells
    ):
        return False  # A "Delivery time" of 24h is a length.
    if is_expected and _TIME_WORD.search(bare_key(heading)):
        return not any(map(_has_day, cells))  # "Start time" beside "Start date" may hold a bare 8.
    return bool(cells) and all(map(_is_time, cells))


def _is_time(cell: Cell) -> bool:
    if isinstance(cell, str):
        return not cell.strip().isdecimal() and clock_time(cell.strip()) is not None
    if isinstance(cell, timedelta):
        return cell <= timedelta(days=1)
    return isinstance(cell, time) or (isinstance(cell, date) and cell.year <= 1904)


def _has_day(cell: Cell) -> bool:
    return not _is_time(cell) and len(shown(cell)) > 4 and not shown(cell).startswith("0.")
