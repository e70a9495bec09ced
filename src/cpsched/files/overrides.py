"""Settings given outside the case."""

from dataclasses import fields, replace
from datetime import datetime, time
from fractions import Fraction

from cpsched.errors import InputError, unknown
from cpsched.settings import Settings


def with_settings(case, values):
    types = {f.name: str(f.type) for f in fields(Settings)}
    new = {}
    for name, value in values.items():
        if name not in types:
            raise InputError(unknown("setting", name, types))
        if isinstance(value, str):
            kind = types[name]
            value = (
                datetime.fromisoformat(value) if name == "start" else time.fromisoformat(value) if name == "due_time"
                else Fraction(value) if "Fraction" in kind else value.lower() in ("1", "true", "yes") if "bool" in kind else int(value)
            )
        new[name] = value
    return replace(case, settings=replace(case.settings, **new))
