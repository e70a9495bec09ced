"""Parameters for a solver, as the user gives them: NAME or SOLVER:NAME, and a value."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from cpsched.model.errors import InputError

Value: TypeAlias = bool | int | float | str | tuple[str, ...]
SolverOptions: TypeAlias = Mapping[str, Value] | tuple[tuple[str, Value], ...]


def parse_solver_options(texts: Iterable[str]) -> tuple[tuple[str, str], ...]:
    """From NAME=VALUE. Of two with one name, the later stands."""
    options = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not (equals and name.strip()):
            raise InputError(f"a solver option is NAME=VALUE or SOLVER:NAME=VALUE, not '{text}'")
        options[name] = value
    return as_pairs(options)


def as_pairs(options: SolverOptions) -> tuple[tuple[str, str], ...]:
    """Sorted texts, so that the same options are equal, and hash alike, however they were given."""
    try:
        return tuple(sorted({_key(name): _text(value) for name, value in dict(options).items()}.items()))
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"solver_options must map names to values, not be {options!r}") from None


def _key(name: str) -> str:
    solver, colon, own = name.rpartition(":")
    return solver.strip().lower() + colon + own.strip()


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_text, value))
    return str(value).lower() if isinstance(value, bool) else str(value).strip()
