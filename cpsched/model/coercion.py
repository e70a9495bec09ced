"""Lets Python callers give plain ints, floats, lists and ISO text for the fields of a case."""

from collections.abc import Callable
from dataclasses import fields
from datetime import date, datetime, time
from fractions import Fraction
from functools import cache
from numbers import Integral
from typing import Any, get_args, get_origin

from cpsched.model.errors import Fault, InputError


class Coerced:
    """A base for frozen dataclasses, which converts each field to its declared type, exactly."""

    def __post_init__(self) -> None:
        owner: type = type(self)
        for name, ready, convert in _conversions(owner):
            value = getattr(self, name)
            if type(value) not in ready:
                try:
                    object.__setattr__(self, name, convert(value))
                except (TypeError, ValueError, ArithmeticError) as error:
                    message = f"{type(self).__name__}.{name} cannot be {value!r}: {error}"
                    raise InputError(Fault(message)) from None


def _fraction(value: Any) -> Fraction:
    # Through text, so that the float 0.1 is a tenth.
    return Fraction(str(value))


def _whole(value: Any) -> int:
    number = _fraction(value)
    if number.denominator != 1:
        raise ValueError("it must be a whole number")
    return int(number)


def _name(value: Any) -> str:
    if not isinstance(value, str | Integral):
        raise TypeError("it must be text")
    return str(value)


def _flag(value: Any) -> bool:
    if value not in (False, True):
        raise TypeError("it must be True or False")
    return bool(value)


def _time(value: Any) -> time:
    clock = value if isinstance(value, time) else time.fromisoformat(value)
    return time(clock.hour, clock.minute)


def _datetime(value: Any) -> datetime:
    moment = datetime.fromisoformat(value.isoformat() if isinstance(value, date) else value)
    if moment.tzinfo is not None:
        raise ValueError("times are on the plant's wall clock, without a time zone")
    return moment.replace(second=0, microsecond=0)


def _moment(value: Any) -> datetime | date | int:
    if isinstance(value, str) and len(value) <= len("2020-11-18"):
        return date.fromisoformat(value)
    return _datetime(value) if isinstance(value, datetime | str) else _whole(value)


_BY_TYPE: dict[type, Callable[[Any], object]] = {
    date: _moment,
    datetime: _datetime,
    time: _time,
    Fraction: _fraction,
    int: _whole,
    bool: _flag,
    str: _name,
    tuple: tuple,
}


@cache
def _conversions(owner: Any) -> list[tuple[str, set[type], Callable[[Any], object]]]:
    """For each field: its name, the types that need no conversion, and the conversion for the rest."""
    conversions = []
    for field in fields(owner):
        hint: Any = field.type
        allowed: set[type] = {tuple} if get_origin(hint) is tuple else set(get_args(hint) or [hint])
        convert = next((convert for kind, convert in _BY_TYPE.items() if kind in allowed), None)
        if convert is not None and field.name != "extra":
            conversions.append((field.name, allowed - {datetime, time}, convert))
    return conversions
