"""What the reading of one table depends on in the others."""

from dataclasses import dataclass, replace

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables.catalogue import LINES, ORDERS
from cpsched.files.tables.field import Table
from cpsched.files.tables.schema import Column
from cpsched.files.tables.words import shown, tidy, unaccented


@dataclass(frozen=True)
class Context:
    """`lines` and `references` are in lower case and without accents, and known once their tables are cut."""

    has_moulds: bool = False
    has_rates: bool = False
    lines: frozenset[str] = frozenset()
    references: frozenset[str] = frozenset()

    def knowing(self, table: Table) -> "Context":
        if table.schema is ORDERS:
            return replace(self, references=self.references | _names(table, "reference"))
        if table.schema is LINES:
            running = _names(table, "running_reference")
            return replace(self, lines=_names(table, "line"), references=self.references | running)
        return self

    def is_line(self, cell: Cell) -> bool:
        return _loose(cell) in self.lines

    def is_reference(self, cell: Cell) -> bool:
        return _loose(cell) in self.references

    @property
    def dormant(self) -> tuple[Column, ...]:
        """The columns that mean nothing in this case, and are read like any of the user's own."""
        return () if self.has_moulds else (ORDERS["mould"], LINES["running_mould"])

    @property
    def lines_need_rates(self) -> bool:
        return not (self.has_moulds or self.has_rates)


def _names(table: Table, column: str) -> frozenset[str]:
    cells = table.fields[column].cells if column in table.fields else ()
    return frozenset(filter(None, map(_loose, set(cells))))


def _loose(cell: Cell) -> str:
    return unaccented(tidy(shown(cell)))


ALONE = Context()
"""For a table that is no part of a case."""
