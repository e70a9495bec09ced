"""What a plan remembers of its case, so that a re-plan can tell what has been edited since."""

from dataclasses import fields
from hashlib import sha256

from cpsched.model.case import Case, Line, Stop
from cpsched.model.line_start import opens_at


def case_checksums(case: Case) -> tuple[str, ...]:
    """Of the whole case, of each stop, and of each `available_from` that a running order runs through."""
    closed = (of_opening(case, line) for line in case.lines if line.running and opens_at(case, line))
    return of_case(case), *closed, *(of_stop(case, stop) for stop in case.maintenance)


def of_case(case: Case) -> str:
    return _checksum([getattr(case, field.name) for field in fields(case) if field.compare])


def of_opening(case: Case, line: Line) -> str:
    return _checksum((line.line, opens_at(case, line)))


def of_stop(case: Case, stop: Stop) -> str:
    return _checksum((stop.line, case.minute(stop.start), case.minute(stop.end)))


def _checksum(value: object) -> str:
    return sha256(ascii(value).encode()).hexdigest()[:16]
