"""The shape of a table's description. `catalogue` holds the descriptions."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from cpsched.files.tables.languages import COLUMN_NAMES, TABLE_NAMES
from cpsched.files.tables.words import key, keys

_LONGEST_UNIT = 30


class Kind(Enum):
    """What a column holds. The value completes "is not ..." in a message."""

    NAME = "a name"
    NAMES = "a list of names"
    PAINT = "a paint: #rrggbb, #rgb or a CSS colour name"
    WHOLE = "a whole number"
    NUMBER = "a number"
    QUANTITY = "a quantity in thousand pieces"
    RATE = "a rate in pieces a minute"
    SHARE = "a share such as 0.95 or 95%"
    SECONDS = "a number of seconds"
    MINUTES = "a whole number of minutes"
    DAYS = "a number of days"
    MOMENT = "a date such as 2020-11-18 or 2020-11-18 21:15, or whole minutes from the start"
    TIME = "a time of day such as 06:00"
    FLAG = "yes or no"
    WEEKDAYS = "a weekday, a range such as Mon-Fri, or a date"
    VALUE = "a setting's value"

    @property
    def numeric(self) -> bool:
        return not self.is_text and self not in (Kind.MOMENT, Kind.TIME, Kind.FLAG, Kind.WEEKDAYS, Kind.VALUE)

    @property
    def is_text(self) -> bool:
        return self in (Kind.NAME, Kind.NAMES, Kind.PAINT)

    @property
    def has_units(self) -> bool:
        return bool(self.unit(None))

    def described(self, case_unit: str | None) -> str:
        counts = {Kind.QUANTITY: f"a quantity in {case_unit}", Kind.RATE: f"a rate in {case_unit} a minute"}
        return counts[self] if case_unit and self in counts else self.value

    def unit(self, case_unit: str | None) -> str:
        """What a bare number counts, for the kinds that can be given in several units."""
        counts = {Kind.QUANTITY: case_unit or "thousand pieces", Kind.RATE: f"{case_unit or 'pieces'}/min"}
        return self.name.lower() if self in (Kind.SECONDS, Kind.MINUTES, Kind.DAYS) else counts.get(self, "")


@dataclass(frozen=True, eq=False)
class Column:
    """A column or a setting. `aliases` are its other names; `vague` ones count only for want of those.

    `guesses` are keys that mean nothing where a heading has any of those names.
    One that is `recent` came after the first release, so a case may have a column of its own by that name.
    """

    name: str
    kind: Kind
    note: str
    aliases: str = ""
    vague: str = ""
    required: bool = False
    recent: bool = False
    guesses: frozenset[str] = frozenset()

    @cached_property
    def keys(self) -> frozenset[str]:
        return keys(self.aliases) | {key(self.name)}

    @property
    def foreign_keys(self) -> frozenset[str]:
        return COLUMN_NAMES.get(self.name, frozenset())

    @cached_property
    def vague_keys(self) -> frozenset[str]:
        return keys(self.vague)

    def heading(self, case_unit: str | None) -> str:
        """In a workbook, where a case has a unit of its own."""
        is_counted = case_unit and self.kind in (Kind.QUANTITY, Kind.RATE) and len(case_unit) <= _LONGEST_UNIT
        return f"{self.name} ({self.kind.unit(case_unit)})" if is_counted else self.name

    def help(self, case_unit: str | None) -> str:
        return self.note.format(quantity=Kind.QUANTITY.unit(case_unit), rate=case_unit or "pieces")

    @property
    def attribute(self) -> str:
        """Its name in the row's class."""
        return {"from": "source", "to": "target"}.get(self.name, self.name)


@dataclass(frozen=True, eq=False)
class Schema:
    """`vague` and `recent` are as for a column."""

    name: str
    aliases: str
    columns: tuple[Column, ...]
    vague: str = ""
    recent: bool = False

    @cached_property
    def keys(self) -> frozenset[str]:
        return keys(self.aliases) | {key(self.name)}

    @cached_property
    def vague_keys(self) -> frozenset[str]:
        return keys(self.vague)

    @cached_property
    def all_keys(self) -> frozenset[str]:
        """In every language."""
        return self.keys | TABLE_NAMES.get(self.name, frozenset())

    @cached_property
    def required(self) -> tuple[Column, ...]:
        return tuple(column for column in self.columns if column.required)

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)
