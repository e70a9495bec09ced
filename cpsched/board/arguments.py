"""The members of a request's JSON, each of the type that it must have."""

from typing import Any, TypeVar

from flask import request

from cpsched.board.desk import Move
from cpsched.board.step import Place
from cpsched.files.typed_values import parse_number
from cpsched.model.errors import InputError
from cpsched.model.options import Options

_Value = TypeVar("_Value")


def given(name: str, kind: type[_Value]) -> _Value:
    body = request.get_json()
    return checked(kind, body.get(name) if isinstance(body, dict) else None, name)


def checked(kind: type[_Value], value: Any, name: str) -> _Value:
    if not isinstance(value, kind):
        raise InputError(f"the request has no proper '{name}'")
    return value


def as_place(value: object) -> Place:
    line, minute = value if isinstance(value, list) and len(value) == 2 else (None, None)
    return checked(str, line, "job"), checked(int, minute, "job")


def given_move() -> Move:
    before = given("before", object)
    minute = None if before is None else checked(int, before, "before")
    return Move(as_place(given("job", list)), given("line", str), minute)


def given_options() -> Options:
    lines: Any = given("lines", object)
    names = (
        lines
        if lines in (None, "all")
        else tuple(checked(str, n, "lines") for n in checked(list, lines, "lines"))
    )
    return Options(time_limit=float(parse_number(given("seconds", str))), lines=names)
