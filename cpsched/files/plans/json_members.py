"""Typed values out of parsed JSON, with every fault named by its path."""

import json
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar

T = TypeVar("T")


class Members:
    """One JSON object. Faults are collected, so that all are reported at once."""

    def __init__(self, data: object, path: str, faults: list[str]) -> None:
        self._data = data if isinstance(data, dict) else None
        self._prefix = f"{path}." if path else ""
        self._faults = faults
        if self._data is None:
            faults.append(f"{path or 'a plan'} must be an object, not {_shown(data)}")

    def get(self, key: str, read: Callable[[Any], T], default: T) -> T:
        if self._data is None or self._data.get(key) is None:
            return default
        try:
            return read(self._data[key])
        except Expected as expected:
            self._faults.append(f"{self._prefix}{key} must be {expected}, not {_shown(self._data[key])}")
            return default

    def need(self, key: str, read: Callable[[Any], Any]) -> Any:
        """None after a fault."""
        if self._data is not None and self._data.get(key) is None:
            self._faults.append(f"{self._prefix}{key} is missing")
        return self.get(key, read, None)

    def objects(self, key: str) -> list["Members"]:
        items = enumerate(self.need(key, as_list) or ())
        return [Members(item, f"{self._prefix}{key}[{index}]", self._faults) for index, item in items]


class Expected(Exception):
    """What a value should have been."""


def _shown(value: object) -> str:
    text = json.dumps(value, default=repr, ensure_ascii=False)
    return text if len(text) <= 40 else text[:37] + "..."


def _of_type(kind: type[T], expected: str) -> Callable[[object], T]:
    def read(value: object) -> T:
        if not isinstance(value, kind):
            raise Expected(expected)
        return value

    return read


as_text = _of_type(str, "text in quotes")
as_flag = _of_type(bool, "true or false")
as_list = _of_type(list, "a list")
as_object = _of_type(dict, "an object")


def one_of(choices: tuple[str, ...]) -> Callable[[object], object]:
    def read(value: object) -> object:
        if value not in choices:
            raise Expected(" or ".join(f'"{choice}"' for choice in choices))
        return value

    return read


def as_number(value: object) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e100:
        raise Expected("a number")
    return Fraction(str(value))


def as_whole(value: object) -> int:
    number = as_number(value)
    if number.denominator != 1:
        raise Expected("a whole number")
    return int(number)
