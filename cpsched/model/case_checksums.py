"""What a plan remembers of its case, so that a re-plan can tell what has been edited since."""

from dataclasses import MISSING, fields, is_dataclass, replace
from functools import cache
from hashlib import sha256
from typing import Any

from cpsched.model.case import Case, Line, Stop
from cpsched.model.earlier_terms import terms_as_text
from cpsched.model.line_start import opens_at

_PLAIN = {str, int}


def case_checksums(case: Case) -> tuple[str, ...]:
    """Of the whole case, of each stop, and of each `available_from` that a running order runs through.

    After them come its hours and moulds in full.
    """
    closed = (of_opening(case, line) for line in case.lines if line.running and opens_at(case, line))
    return of_case(case), *closed, *(of_stop(case, stop) for stop in case.maintenance), *terms_as_text(case)


def of_case(case: Case) -> str:
    """Progress is no edit: no plan is made for it."""
    return _checksum(_stated(replace(case, progress=()) if case.progress else case))


def of_opening(case: Case, line: Line) -> str:
    return _checksum(ascii((line.line, opens_at(case, line))))


def of_stop(case: Case, stop: Stop) -> str:
    return _checksum(ascii((stop.line, case.minute(stop.start), case.minute(stop.end))))


def _stated(value: object) -> str:
    """As lists of pairs would print, without the fields left at their defaults: a new field is no edit."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(_stated, value))}]"
    owner: type = type(value)
    if not (defaults := _defaults(owner)):
        return ascii(value)
    pairs = [
        f"('{name}', {ascii(item) if type(item) in _PLAIN else _stated(item)})"
        for name, default in defaults
        if (item := getattr(value, name)) != default
    ]
    return f"[{', '.join(pairs)}]"


@cache
def _defaults(owner: Any) -> list[tuple[str, object]]:
    """Those of a dataclass's fields that count, by name."""
    counted = (field for field in fields(owner) if field.compare) if is_dataclass(owner) else ()
    return sorted(
        (f.name, f.default if f.default_factory is MISSING else f.default_factory()) for f in counted
    )


def _checksum(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:16]
