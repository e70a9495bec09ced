"""What the reading of one table depends on in the others."""

from dataclasses import dataclass

from cpsched.files.tables.catalogue import LINES, ORDERS
from cpsched.files.tables.schema import Column


@dataclass(frozen=True)
class Context:
    has_moulds: bool = False
    has_rates: bool = False

    @property
    def dormant(self) -> tuple[Column, ...]:
        """The columns that mean nothing in this case, and are read like any of the user's own."""
        return () if self.has_moulds else (ORDERS["mould"], LINES["running_mould"])

    @property
    def lines_need_rates(self) -> bool:
        return not (self.has_moulds or self.has_rates)


ALONE = Context()
"""For a table that is no part of a case."""
