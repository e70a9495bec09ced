"""One value, typed in a command or a scenario."""

from fractions import Fraction
from typing import Any, cast

from cpsched.files.tables.columns import ColumnReader
from cpsched.files.tables.field import Field
from cpsched.files.tables.schema import Column, Kind
from cpsched.files.tables.setting_rows import TYPED
from cpsched.model.case import Moment
from cpsched.model.errors import InputError
from cpsched.validation import raise_any


def parse_number(text: str) -> Fraction:
    """`1.155` has a decimal point; `1,155` is ambiguous, and so an InputError."""
    return Fraction(_parse(text, Kind.NUMBER))


def parse_moment(text: str) -> Moment:
    """A date, a date and time, or whole minutes from the start. Nobody types a spreadsheet serial."""
    moment = _parse(text, Kind.MOMENT)
    if isinstance(moment, Fraction) and moment.denominator > 1:
        raise InputError(f"'{text}' is not {Kind.MOMENT.value}")
    return int(moment) if isinstance(moment, Fraction) else cast(Moment, moment)


def _parse(text: str, kind: Kind) -> Any:
    reader = ColumnReader.without_evidence()
    (value,) = reader.values(Field(Column("value", kind, ""), TYPED, None, "", [None], [text]))
    raise_any(reader.log.faults)
    if value is None:
        raise InputError(f"'{text}' is not {kind.value}")
    return value
