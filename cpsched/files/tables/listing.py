"""A table as a list: a header, and a row under it for each thing."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from cpsched.files.sheets.sheet import Cell, Grid
from cpsched.files.sheets.styles import PLAIN
from cpsched.files.tables import stated_units
from cpsched.files.tables.body import Body
from cpsched.files.tables.catalogue import ORDERS
from cpsched.files.tables.clocks import pair_days_and_times
from cpsched.files.tables.context import Context
from cpsched.files.tables.field import Field, Source, Table
from cpsched.files.tables.header import Header, choose_columns
from cpsched.files.tables.headings import Fit
from cpsched.files.tables.leftovers import Cut
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.files.tables.positions import set_position_aside, with_hints, with_positions
from cpsched.files.tables.schema import Column, Kind, Schema
from cpsched.files.tables.unit_columns import mass_unit, unit_columns
from cpsched.files.tables.words import shown, without_flags

Others: TypeAlias = dict[int, tuple[str, list[Cell]]]
"""The heading and the cells of each column that is not the table's, by its place."""

_Rows: TypeAlias = list[tuple[int, list[Cell]]]


def cut_listing(
    grid: Grid, schema: Schema, header: Header, source: Source, names: UserNames, context: Context, log: Log
) -> tuple[Table, Cut, Others] | None:
    position, asked, pairs = None, False, dict[Column, tuple[int, int]]()
    if schema is ORDERS:
        header, position, asked = set_position_aside(header, names)
    if schema is not ORDERS or not _is_as_written(header):
        header, pairs = pair_days_and_times(header, grid.rows[header.index + 1 :], schema)
    places = choose_columns(header, schema, context, source.at(header.index + 1), log)
    if not header.has_required(schema):
        if not schema.required:
            log.fault(f"has none of the columns of {schema.name}", source.origin)
        return None
    body = Body(grid, schema, header, places, source, names, context, log)
    rows = list(body.rows())
    fitting = _without_overflow(rows, header, source, log) if grid.separator else rows
    listing = _Listing(grid, schema, header, source, fitting, names.case_unit, log)
    cut = Cut(
        grid,
        source,
        schema,
        header=[*range(header.index + 1 - header.height, header.index + 1), *body.repeated_headers],
        rows=[index for index, _ in rows],
        columns=(),
        headings=header.texts,
        places=places,
        skipped=body.earlier_block() | body.skipped,
        ignored={place for place, heading in header.headings.items() if heading.column is None},
    )
    fields, used = listing.fields(cut, pairs)
    table = Table(schema, source, listing.numbers, fields, {})
    others = {
        at: (text, listing.columns[at]) for at, text in enumerate(header.texts) if text and at not in used
    }
    if position is not None:
        table = with_positions(table, header.texts[position], listing.columns[position], asked, log)
    return with_hints(table) if schema is ORDERS else table, replace(cut, columns=used), others


def _is_as_written(header: Header) -> bool:
    """In orders that cpsched wrote, the further columns have done their work already, or have none."""
    names = [column.name for column in ORDERS.columns if not column.recent]
    place = names.index("quantity")
    quantity = header.headings.get(place)
    if quantity is None or quantity.column is not ORDERS["quantity"] or quantity.fit is not Fit.EXACT:
        return False
    names[place] = quantity.text
    return header.texts[: len(names)] == names


@dataclass(frozen=True)
class _Listing:
    grid: Grid
    schema: Schema
    header: Header
    source: Source
    rows: _Rows
    case_unit: str | None
    log: Log

    @cached_property
    def numbers(self) -> list[int | None]:
        return [index + 1 for index, _ in self.rows]

    @cached_property
    def columns(self) -> list[list[Cell]]:
        return [without_flags(row[place] for _, row in self.rows) for place in range(len(self.header.texts))]

    def fields(self, cut: Cut, pairs: dict[Column, tuple[int, int]]) -> tuple[dict[str, Field], set[int]]:
        """The fields by name, and the places of the columns that went into them."""
        fields, used = {}, set()
        for column, place in cut.places.items():
            if column.name == "weight" and self._is_mass(place):
                continue
            field, unit_places = self._with_units(self._field(column, place), place, cut)
            if column in pairs:
                day, clock = pairs[column]
                times = replace(self._field(replace(column, kind=Kind.TIME), clock), unit="")
                field = replace(field if day == place else self._field(column, day), clock=times)
            fields[column.name] = field
            used |= {place, *unit_places, *pairs.get(column, ())}
        return fields, used

    def _field(self, column: Column, place: int) -> Field:
        known = self.header.headings.get(place)
        unit, chosen = (known.unit, known.chosen) if known else ("", False)
        heading, cells = self.header.texts[place], self.columns[place]
        return Field(
            column,
            self.source,
            heading,
            unit,
            self.numbers,
            cells,
            chosen=chosen,
            table=self.schema.name,
            case_unit=self.case_unit,
        )

    def _shown_units(self, place: int) -> list[str]:
        styles = self.grid.styles
        return [styles.get((index, place), PLAIN).unit for index, _ in self.rows] if styles else []

    def _with_units(self, field: Field, place: int, cut: Cut) -> tuple[Field, list[int]]:
        """The field, and the columns of units that it used up."""
        texts, is_orders = self.header.texts, self.schema is ORDERS
        spare = sorted(set(range(len(texts))) - {*cut.ignored, *cut.places.values()})
        found = unit_columns(field, place, texts, self.columns, spare)
        if found and is_orders and _is_as_written(self.header):
            cure = 'to apply it, give --map "quantity=quantity"'
            message = f"is not applied, as cpsched writes quantities in {field.bare_unit}; {cure}"
            self.log.notice(message, self.source.origin, texts[found[0]])
            found = []
        stated_units.check_heading_unit(field, self.source.at(self.header.index + 1), self.log)
        stated = [self._shown_units(place), *(list(map(shown, self.columns[at])) for at in found)]
        field = stated_units.with_cell_units(field, stated, self.log)
        factors = {field.factor(unit or field.unit or field.bare_unit) for unit in {"", *(field.units or ())}}
        if is_orders and len(factors) == 1:  # A column of units that changes nothing passes through.
            found = [at for at in found if not texts[at]]
        field = stated_units.with_title_unit(field, cut.titles(place), self.log)
        if place in self.header.headings and self.header.headings[place].fit is Fit.MAPPED:
            stated_units.tell_assumed_unit(field, self.log)
        return field, found

    def _is_mass(self, place: int) -> bool:
        """An export's weight, with kilograms beside it, is what the goods weigh."""
        if self.header.headings[place].fit is Fit.MAPPED or _is_as_written(self.header):
            return False
        heading = self.header.texts[place]
        if unit := mass_unit(place, self.header.texts, self.columns, self._shown_units(place)):
            message = (
                f"is in {unit}, so it only passes through and 0 of {len(self.rows):,} orders are weighted"
            )
            undo = f'if it is a priority after all, give --map "{heading}=weight"'
            self.log.notice(f"{message}; {undo}", self.source.origin, heading)
        return bool(unit)


def _without_overflow(rows: _Rows, header: Header, source: Source, log: Log) -> _Rows:
    """A row longer than the header has a cell that the separator cut in two, unless all rows end alike."""
    width, lengths = len(header.texts), {len(row) for _, row in rows}
    if max(lengths, default=0) <= width:
        return rows
    suspect = len(lengths) > 1 and source.separator == ","
    kept = []
    for index, row in rows:
        if len(row) > width and (suspect or any(map(shown, row[width:]))):
            cure = f"put quotation marks around a value that holds {source.separator!r}"
            log.fault(f"has {len(row)} cells under {width} headings; {cure}", source.at(index + 1))
        else:
            kept.append((index, row))
    return kept
