"""A line's rate: given, worked out from its cavities and cycle, or left to `rates` and the moulds."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from cpsched.files.tables.field import Table
from cpsched.files.tables.log import Log
from cpsched.files.tables.spelling import Columns
from cpsched.model.case import Mould

STAND_IN_RATE = Fraction(1000)
_SHARES = ("performance", "quality")


@dataclass(frozen=True)
class RatesElsewhere:
    """The tables that can give a line its rates. A cell with a fault counts as a figure."""

    rates: Columns
    moulds: Columns

    @cached_property
    def timed_moulds(self) -> list[Mould]:
        figures = zip(self.moulds.get("cavities", ()), self.moulds.get("cycle_seconds", ()), strict=False)
        fits = self.moulds.get("lines")
        return [
            Mould("", lines=fits[index] if fits and isinstance(fits[index], tuple) else ())
            for index, pair in enumerate(figures)
            if None not in pair
        ]

    @cached_property
    def _rated_lines(self) -> set[str | None]:
        rates = self.rates.get("rate", [])
        lines = self.rates.get("line", [None] * len(rates))
        return {line for line, rate in zip(lines, rates, strict=True) if rate}

    def serve(self, line: str) -> bool:
        return bool(self._rated_lines & {line, None}) or any(row.fits(line) for row in self.timed_moulds)


def settle_rate(
    given: dict[str, Any], has_fault: bool, table: Table, elsewhere: RatesElsewhere, log: Log
) -> None:
    """Leaves in the row only what `Line` has."""
    cavities, cycle = given.pop("cavities", None), given.pop("cycle_seconds", None)
    share = given.get("performance", 1) * given.get("quality", 1)
    dropped = [] if elsewhere.timed_moulds else [given.pop(name) for name in _SHARES if name in given]
    has_figures = (cavities, cycle) != (None, None)
    if "rate" in given:
        if has_figures or dropped:
            log.notice("has a rate, so the figures of its mould are not used", given["origin"])
    elif cavities is not None and cavities >= 0 and cycle is not None and cycle > 0:
        given["rate"] = cavities * 60 / cycle * share
    elif has_fault or has_figures or not elsewhere.serve(given["line"]):
        given["rate"] = STAND_IN_RATE
        column = "cycle_seconds" if cavities else "cavities" if has_figures else "rate"
        if not has_fault and not _is_header_refused(table, log):
            message = (
                f"line '{given['line']}' needs a rate (0 is out of service), or cavities and cycle_seconds"
            )
            log.fault(
                message, given["origin"], table.fields[column].heading if column in table.fields else column
            )
    elif dropped:
        log.notice("no mould gives a rate, so its performance and quality are not used", given["origin"])


def _is_header_refused(table: Table, log: Log) -> bool:
    """One fault for the missing column stands for all its cells."""
    return table.fields.keys().isdisjoint(("rate", "cavities")) and any(
        fault.origin == table.source.at(fault.origin.row) and fault.origin.row not in table.rows
        for fault in log.faults
        if fault.origin
    )
