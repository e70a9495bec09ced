"""One typed value."""

from datetime import date, datetime
from fractions import Fraction

from cpsched.case import Moment
from cpsched.errors import InputError


def parse_number(text: str) -> Fraction:
    try:
        return Fraction(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number") from None


def parse_moment(text: str) -> Moment:
    try:
        if text.lstrip("-").isdigit():
            return int(text)
        return date.fromisoformat(text) if len(text) == 10 else datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"'{text}' is not a date") from None
