"""Whether a case can be planned at all."""

from cpsched.case import Case
from cpsched.errors import InputError


def require_valid(case: Case) -> None:
    if not case.lines:
        raise InputError("the case has no lines")
