"""The values in a scenario file. Each function takes one as TOML gives it, or says what is wrong with it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from fractions import Fraction
from math import isfinite
from typing import Any

from cpsched.files.tables.dates import clock_time, weekdays
from cpsched.files.tables.schema import Kind
from cpsched.files.typed_values import parse_moment, parse_number
from cpsched.model import limits
from cpsched.model.case import MINUTES_PER_DAY, Moment
from cpsched.model.errors import Fault, InputError, unknown

Readers = Mapping[str, Callable[[object], object]]


def text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError("give a name in quotes")
    return str(value).strip()


def names(value: object) -> tuple[str, ...]:
    if value == []:
        raise InputError("the list is empty")
    return tuple(map(text, value if isinstance(value, list) else [value]))


def number(value: object) -> Fraction:
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not isfinite(value):
        raise InputError(f"{value} is not a number")
    return Fraction(str(value))


def amount(value: object) -> Fraction:
    if (found := number(value)) < 0:
        raise InputError(f"{value} is below 0")
    return found


def minutes(value: object, unit: int = 1) -> int:
    if abs(found := round(number(value) * unit)) > limits.DISTANCE:
        raise InputError(f"{value} is too far off")
    return found


def days(value: object) -> int:
    return minutes(value, MINUTES_PER_DAY)


def whole(value: object) -> int:
    if (found := amount(value)).denominator != 1:
        raise InputError(f"{value} is not a whole number")
    return int(found)


def moment(value: object) -> Moment:
    if isinstance(value, str):
        return parse_moment(value)
    if isinstance(value, datetime) and value.tzinfo:
        raise InputError(f"give {value} on the plant's clock, without a time zone")
    if isinstance(value, time):
        raise InputError(f"{value} has no date")
    return value if isinstance(value, date) else minutes(value)


def time_of_day(value: object) -> time:
    if isinstance(value, time):
        return value
    if not isinstance(value, str) or (since := clock_time(value.strip())) is None:
        raise InputError(f'{value} is not a time of day such as "06:00"')
    return (datetime.min + since).time()


def calendar_days(value: object) -> tuple[int | date, ...]:
    """Weekdays, of which Monday is 0, and dates."""
    if isinstance(value, list) and value:
        return tuple(day for item in value for day in calendar_days(item))
    if isinstance(value, str):
        if found := weekdays(value.strip()):
            return found
        with suppress(InputError):
            value = parse_moment(value)
    if isinstance(value, datetime) or not isinstance(value, date):
        raise InputError(f"{value} is not {Kind.WEEKDAYS.value}")
    return (value,)


def or_nothing(read: Callable[[object], object]) -> Callable[[object], object]:
    return lambda value: None if value == "" else read(value)


def table(value: object, required: Readers, optional: Readers) -> dict[str, Any]:
    readers = {**required, **optional}
    if not isinstance(value, dict):
        raise InputError(f"give a table such as {{ {next(iter(readers))} = ... }}")
    faults = [unknown("key", key, readers) for key in value if key not in readers]
    faults = faults or [f"'{key}' is missing" for key in required if key not in value]
    fields = {}
    for key in filter(readers.__contains__, value):
        try:
            fields[key] = readers[key](value[key])
        except InputError as error:
            faults.append(f"{key}: {error}")
    if faults:
        raise InputError(map(Fault, faults))
    return fields


def one_of(fields: Mapping[str, object], *keys: str) -> str:
    given = [key for key in keys if key in fields]
    if len(given) != 1:
        raise InputError(f"give exactly one of {', '.join(keys)}")
    return given[0]
