"""Finds a table's header among the rows above its data, and says what is wrong with it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables import units
from cpsched.files.tables.catalogue import LINES, ORDERS
from cpsched.files.tables.context import Context
from cpsched.files.tables.date_codes import describes_dates
from cpsched.files.tables.headings import Fit, Heading, bare_key, recognise
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.schema import Column, Kind, Schema
from cpsched.files.tables.words import is_misspelling, shown, tidy
from cpsched.model.errors import Origin

_ROWS_SEARCHED = 50
_COLUMNS_SEARCHED = 300


@dataclass(frozen=True)
class Header:
    """`index` counts from 0 and is that of its last row. `headings` holds the known ones, by position."""

    index: int
    texts: list[str]
    headings: dict[int, Heading]
    height: int = 1

    @property
    def columns(self) -> set[Column]:
        return {heading.column for heading in self.headings.values() if heading.column}

    def has_required(self, schema: Schema) -> bool:
        return bool(self.columns) and self.columns >= set(schema.required)

    @property
    def all_known(self) -> bool:
        return len(self.headings) == sum(map(bool, self.texts))

    def without(self, columns: Collection[Column]) -> "Header":
        kept = {place: heading for place, heading in self.headings.items() if heading.column not in columns}
        return replace(self, headings=kept)

    def ignoring(self, place: int) -> "Header":
        return replace(self, headings=self.headings | {place: Heading(self.texts[place], None, Fit.MAPPED)})


def texts_of(row: Sequence[Cell]) -> list[str]:
    return [tidy(shown(cell)) for cell in row]


def find_header(rows: list[list[Cell]], schema: Schema, names: UserNames) -> Header | None:
    """The first row that names the most columns. None if the sheet is empty."""
    filled = (
        index for index, row in enumerate(rows) if any(cell != "" and tidy(shown(cell)) for cell in row)
    )
    headers = [
        header_of(index, texts_of(rows[index]), schema, names) for index in islice(filled, _ROWS_SEARCHED)
    ]
    best = max(headers, key=_merit, default=None)
    if best is None or best.index + 1 == len(rows):
        return best
    return _with_units(best, texts_of(rows[best.index + 1]), schema, names)


def header_of(index: int, texts: list[str], schema: Schema, names: UserNames) -> Header:
    found = [recognise(text, schema.columns, names, schema.name) for text in texts[:_COLUMNS_SEARCHED]]
    named = {heading.column for heading in found if heading and heading.fit is not Fit.GUESS}
    headings = {
        place: heading
        for place, heading in enumerate(found)
        if heading and not (heading.fit is Fit.GUESS and heading.column in named)
    }
    return Header(index, texts, headings)


def _merit(header: Header) -> tuple[int, bool, bool]:
    sure = any(heading.fit > Fit.VAGUE for heading in header.headings.values())
    return len(header.columns), sum(map(bool, header.texts)) > 1, sure


def _with_units(header: Header, below: list[str], schema: Schema, names: UserNames) -> Header:
    """Take in the next row, if it holds nothing but the units of the headings."""
    kinds = {place: heading.column.kind for place, heading in header.headings.items() if heading.column}
    remarks = {place: text for place, text in enumerate(below) if text}
    stated = [
        place
        for place, text in remarks.items()
        if text[0] + text[-1] in ("()", "[]")
        or (place in kinds and not text.isdigit() and units.is_measure(text, kinds[place], names.case_unit))
        or (kinds.get(place) is Kind.MOMENT and _is_layout(text))
    ]
    others = [
        text
        for place, text in remarks.items()
        if place not in stated and (place in kinds or not _is_layout(text))
    ]
    if not stated or max(remarks) >= len(header.texts) or not all(map(units.is_mass, others)):
        return header
    texts = [
        f"{text} ({remarks[place].strip('()[]')})" if place in remarks else text
        for place, text in enumerate(header.texts)
    ]
    return replace(header_of(header.index + 1, texts, schema, names), height=2)


def _is_layout(text: str) -> bool:
    """Such as 'dd.mm.yyyy', but not the value 'week 9'."""
    return describes_dates(text) and any(map(str.isalpha, text)) and not any(map(str.isdigit, text))


def choose_columns(
    header: Header, schema: Schema, context: Context, origin: Origin, log: Log
) -> dict[Column, int]:
    """The position of each column that is there."""
    rivals = defaultdict(list)
    for place, heading in header.headings.items():
        if heading.column:
            rivals[heading.column].append((place, heading))
    chosen = {}
    for column, found in rivals.items():
        (place, best), *rest = sorted(found, key=lambda pair: -pair[1].fit)
        chosen[column] = place
        if best.fit <= Fit.VAGUE:
            log.notice(f"taken to be {column.name}", origin, best.text)
        for _, other in rest:
            if other.fit is best.fit:
                options = [f'--map "{text}={column.name}"' for text in (best.text, other.text)]
                cure = "rename one" if other.text == best.text else f"choose with {' or '.join(options)}"
                log.fault(
                    f"'{best.text}' and '{other.text}' could both be {column.name}; {cure}",
                    origin,
                    other.text,
                )
    _report_absent(header, schema, context, origin, log)
    return chosen


def _report_absent(header: Header, schema: Schema, context: Context, origin: Origin, log: Log) -> None:
    strangers = [text for place, text in enumerate(header.texts) if text and place not in header.headings]
    present = header.columns
    needed = set(schema.required)
    if context.lines_need_rates and LINES["cavities"] not in present:
        needed.add(LINES["rate"])
    for column in schema.columns:
        if column in present or column in context.dormant:
            continue
        near = next((text for text in strangers if _resembles(text, column)), None)
        if near and column.recent and not context.has_moulds:
            log.notice(
                f'if this is meant to be {column.name}, give --map "{near}={column.name}"', origin, near
            )
        elif near:
            cures = f'--map "{near}={column.name}" if so, or --map "{near}=ignore" if not'
            log.fault(f"is '{near}' meant to be {column.name}? Rename it, or give {cures}", origin, near)
        elif column in needed:
            found = ", ".join(f"'{text[:40]}'" for text in header.texts[:15] if text)
            cure = f'if one of them is, give --map "ITS NAME={column.name}"'
            log.fault(
                f"{schema.name} needs the column {column.name}, which is not among {found}; {cure}", origin
            )
    if schema is ORDERS and strangers and ORDERS["due"] not in present:
        cure = f'if one of {", ".join(strangers[:15])} is the due date, give --map "ITS NAME=due"'
        log.notice(f"there is no column due, so no order has a deadline; {cure}", origin)


def _resembles(text: str, column: Column) -> bool:
    """Misspelt, or for a due date, only part of a longer heading: losing that costs the most."""
    name = bare_key(text)
    if name in column.keys:
        return False
    longer = column.name == "due" and any(
        known in name for known in ("duedate", "deliverydate", "fechaentrega")
    )
    return longer or is_misspelling(name, column.keys)
