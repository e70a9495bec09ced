"""Typed values out of parsed JSON, with every fault named by its path."""

import json
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Keys: TypeAlias = dict[str, tuple[Callable[[Any], Any], object]]
"""How to read each key of an object, and its default or NEEDED."""

NEEDED = object()


class Members:
    """One JSON object. Faults are collected, so that all are reported at once."""

    def __init__(self, data: object, path: str, faults: list[str]) -> None:
        self._data = data if isinstance(data, dict) else None
        self._prefix = f"{path}." if path else ""
        self._faults = faults
        if self._data is None:
            faults.append(f"{path or 'a plan'} must be an object, not {_shown(data)}")

    def get(self, key: str, read: Callable[[Any], Any], default: object = NEEDED) -> Any:
        """After a fault, the default or None."""
        fallback = None if default is NEEDED else default
        if self._data is None:
            return fallback
        if self._data.get(key) is None:
            if default is NEEDED:
                self._faults.append(f"{self._prefix}{key} is missing")
            return fallback
        try:
            return read(self._data[key])
        except Expected as expected:
            self._faults.append(f"{self._prefix}{key} must be {expected}, not {_shown(self._data[key])}")
            return fallback

    def read(self, keys: Keys) -> dict[str, Any]:
        return {key: self.get(key, read, default) for key, (read, default) in keys.items()}

    def objects(self, key: str) -> list["Members"]:
        items = enumerate(self.get(key, as_list) or ())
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
