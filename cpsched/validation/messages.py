"""Pieces that the messages share."""

from collections.abc import Collection
from datetime import date

from cpsched.model.calendars import holiday_span
from cpsched.model.case import Case, Holiday, Mould, Repair, Row
from cpsched.model.errors import unknown
from cpsched.model.wording import when


def other_row(row: Row) -> str:
    return f"row {row.origin.row}" if row.origin and row.origin.row else "another row"


def backwards(case: Case, start: int, end: int) -> str:
    return f"ends at {when(case, end)}, not after its start at {when(case, start)}"


def backwards_days(case: Case, row: Holiday | Repair) -> str | None:
    """Of a row that ends too soon. A last day is named as it was typed, not by the midnight after it."""
    start, end = holiday_span(case, row)
    if end > start:
        return None
    if type(row.end) is date:
        return f"ends on {row.end}, not after its start at {when(case, start)}"
    return backwards(case, start, end)


def copies_of(mould: Mould) -> str:
    return f"mould '{mould.mould}' has {mould.copies} {'copy' if mould.copies == 1 else 'copies'}"


class Known:
    """Words unknown names. Only the first few get the nearest known one, which is slow to find."""

    def __init__(self, kind: str, names: Collection[str]) -> None:
        self._kind, self._names = kind, names
        self._messages: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def unknown(self, name: str) -> str:
        if name not in self._messages:
            quick = len(self._messages) * len(self._names) < 20_000
            self._messages[name] = unknown(self._kind, name, filter(None, self._names) if quick else ())
        return self._messages[name]
