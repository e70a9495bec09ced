"""A column as it was found in a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction

from cpsched.files.sheets.sheet import EPOCH_1900, Cell
from cpsched.files.tables import units
from cpsched.files.tables.schema import Column, Schema
from cpsched.files.tables.words import shown
from cpsched.model.errors import Fault, Origin


@dataclass(frozen=True)
class Source:
    """A sheet or a text file. Those with one `dialect` are taken to spell numbers and dates alike."""

    origin: Origin
    separator: str | None = None
    epoch: datetime = EPOCH_1900

    @property
    def dialect(self) -> str | None:
        return self.separator or self.origin.file

    def at(self, row: int | None) -> Origin:
        return Origin(self.origin.file, self.origin.sheet, row)


@dataclass(frozen=True)
class Field:
    """`heading` is as the user wrote it, and `unit` is the part of it that is not the name.

    The cells of a matrix come from many columns, and have `headings` of their own. `units` are those that
    single cells are given by their format or by a column of units, and `clock` holds the times of day that
    go with a column of days. A unit that is `chosen` was given in a mapping, and overrules the heading.
    Quantities and rates are converted into `case_unit`.
    """

    column: Column
    source: Source
    heading: str | None
    unit: str
    rows: list[int | None]
    cells: list[Cell]
    headings: list[Cell] | None = None
    units: list[str] | None = None
    clock: "Field | None" = None
    chosen: bool = False
    table: str = ""
    case_unit: str | None = None

    @property
    def bare_unit(self) -> str:
        """That of a number which states none."""
        return self.column.kind.unit(self.case_unit)

    def factor(self, unit: str) -> Fraction | None:
        return units.factor(unit, self.column.kind, self.case_unit)

    def is_measure(self, unit: str) -> bool:
        return units.is_measure(unit, self.column.kind, self.case_unit)

    def fault(self, index: int, message: str) -> Fault:
        heading = shown(self.headings[index]) if self.headings else self.heading
        return Fault(message, self.source.at(self.rows[index]), heading or None)

    def replaced(self, new: Mapping[Cell, Cell]) -> "Field":
        return replace(self, cells=[new.get(cell, cell) for cell in self.cells]) if new else self

    def option(self, unit: str) -> str:
        """What to type so that the column is read in this unit."""
        return f'--map "{self.heading}={self.table}.{self.column.name} ({unit})"'


@dataclass(frozen=True)
class Table:
    """`extra` holds the columns that are not the schema's, by heading.

    `hints` has, by column, a likely cure for faults in it.
    """

    schema: Schema
    source: Source
    rows: list[int | None]
    fields: dict[str, Field]
    extra: dict[str, list[Cell]]
    hints: dict[str, str] = field(default_factory=dict)
