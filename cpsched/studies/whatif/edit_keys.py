"""The keys of a scenario: each turns its value in the file into an edit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, datetime, time
from fractions import Fraction
from functools import partial
from math import isfinite
from typing import Any

from cpsched.files.cases.overrides import with_settings
from cpsched.files.typed_values import parse_moment, parse_number
from cpsched.model import limits
from cpsched.model.case import MINUTES_PER_DAY, Case, Moment, Order, Stop
from cpsched.model.errors import Fault, InputError, unknown
from cpsched.studies import edits
from cpsched.studies.outage import outage
from cpsched.studies.whatif.scenario import Edit

_Readers = Mapping[str, Callable[[object], object]]


def text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError("give a name in quotes")
    return str(value).strip()


def names(value: object) -> tuple[str, ...]:
    if value == []:
        raise InputError("the list is empty")
    return tuple(map(text, value if isinstance(value, list) else [value]))


def _number(value: object) -> Fraction:
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not isfinite(value):
        raise InputError(f"{value} is not a number")
    return Fraction(str(value))


def _amount(value: object) -> Fraction:
    if (number := _number(value)) < 0:
        raise InputError(f"{value} is below 0")
    return number


def _minutes(value: object, unit: int = 1) -> int:
    if abs(minutes := round(_number(value) * unit)) > limits.DISTANCE:
        raise InputError(f"{value} is too far off")
    return minutes


def _days(value: object) -> int:
    return _minutes(value, MINUTES_PER_DAY)


def _whole(value: object) -> int:
    if (number := _amount(value)).denominator != 1:
        raise InputError(f"{value} is not a whole number")
    return int(number)


def _moment(value: object) -> Moment:
    if isinstance(value, str):
        return parse_moment(value)
    if isinstance(value, datetime) and value.tzinfo:
        raise InputError(f"give {value} on the plant's clock, without a time zone")
    if isinstance(value, time):
        raise InputError(f"{value} has no date")
    return value if isinstance(value, date) else _minutes(value)


def _or_nothing(read: Callable[[object], object]) -> Callable[[object], object]:
    return lambda value: None if value == "" else read(value)


def _table(value: object, required: _Readers, optional: _Readers) -> dict[str, Any]:
    readers = {**required, **optional}
    if not isinstance(value, dict):
        raise InputError(f"give a table such as {{ {next(iter(readers))} = ... }}")
    faults = [unknown("key", key, readers) for key in value if key not in readers]
    faults = faults or [f"'{key}' is missing" for key in required if key not in value]
    fields = {}
    for key in filter(readers.__contains__, value):
        try:
            fields[key] = readers[key](value[key])
        except InputError as error:
            faults.append(f"{key}: {error}")
    if faults:
        raise InputError(map(Fault, faults))
    return fields


def _one_of(fields: Mapping[str, object], *keys: str) -> str:
    given = [key for key in keys if key in fields]
    if len(given) != 1:
        raise InputError(f"give exactly one of {', '.join(keys)}")
    return given[0]


def _due(value: object) -> Edit:
    ways = {"earlier_days": _days, "later_days": _days, "latest": _moment, "squeeze": _amount}
    fields = _table(value, {}, {**ways, "orders": names})
    way, orders = _one_of(fields, *ways), fields.get("orders")
    if way == "latest":
        return partial(edits.cap_due, latest=fields[way], orders=orders)
    if way == "squeeze":
        return partial(edits.squeeze_due, factor=fields[way], orders=orders)
    return partial(edits.shift_due, minutes=fields[way] * (1 if way == "later_days" else -1), orders=orders)


_MAKES: _Readers = {"reference": text, "quantity": _amount}
_ORDER: _Readers = {
    "colour": text,
    "due": _or_nothing(_moment),
    "product": text,
    "release": _or_nothing(_moment),
    "weight": _whole,
    "line": _or_nothing(text),
}
_PERIOD: _Readers = {"start": _moment, "end": _moment}


def _add_order(value: object) -> Edit:
    return partial(edits.add_order, order=Order(**_table(value, {"order": text, **_MAKES}, _ORDER)))


def _change_order(value: object) -> Edit:
    fields = _table(value, {"order": text}, {**_MAKES, **_ORDER})
    return partial(edits.change_order, name=fields.pop("order"), **fields)


def _cancel_order(value: object) -> Edit:
    fields = _table(value if isinstance(value, dict) else {"order": value}, {"order": text}, {})
    return partial(edits.cancel_order, name=fields["order"])


def _line_down(value: object) -> Edit:
    fields = _table(value if isinstance(value, dict) else {"line": value}, {"line": text}, _PERIOD)
    if "end" in fields:
        return partial(outage, name=fields["line"], start=fields.get("start", 0), end=fields["end"])
    if "start" in fields:
        raise InputError("'end' is missing; without 'start' too, the line is down throughout")
    return partial(edits.take_down, name=fields["line"])


def _rate(value: object) -> Edit:
    fields = _table(value, {"line": text}, {"rate": _amount, "factor": _amount, "reference": text})
    name = fields.pop("line")
    if _one_of(fields, "rate", "factor") == "rate":
        return partial(edits.change_rate, name=name, **fields)
    if "reference" in fields:
        raise InputError("'factor' is for the whole line; for one reference, give 'rate'")
    return partial(edits.scale_rate, name=name, **fields)


def _add_stop(value: object) -> Edit:
    return partial(
        edits.add_stop, stop=Stop(**_table(value, {"line": text, **_PERIOD}, {"tolerance": _whole}))
    )


def _change_stop(value: object) -> Edit:
    optional = {"number": _whole, **_PERIOD, "later_minutes": _minutes, "tolerance": _whole}
    fields = _table(value, {"line": text}, optional)
    if "later_minutes" in fields and not fields.keys().isdisjoint(_PERIOD):
        raise InputError("give 'later_minutes', or 'start' and 'end', not both")

    def edit(case: Case) -> Case:
        stop = _stop(case, fields)
        planned = case.minute(stop.start)
        later = (
            case.minute(fields["start"]) - planned if "start" in fields else fields.get("later_minutes", 0)
        )
        moved = replace(stop, start=planned + later, end=case.minute(stop.end) + later)
        given = {key: fields[key] for key in ("end", "tolerance") if key in fields}
        return edits.replace_stop(case, stop, replace(moved, **given))

    return edit


def _cancel_stop(value: object) -> Edit:
    fields = _table(value if isinstance(value, dict) else {"line": value}, {"line": text}, {"number": _whole})
    return lambda case: edits.replace_stop(case, _stop(case, fields), None)


def _stop(case: Case, fields: Mapping[str, Any]) -> Stop:
    line = edits.line_named(case, fields["line"]).line
    stops = edits.stops_of(case, line)
    number: int = fields.get("number", 1 if len(stops) == 1 else 0)
    if not stops:
        raise InputError(f"line {line} has no stop")
    if not 1 <= number <= len(stops):
        raise InputError(f"say which stop of line {line} with a 'number' from 1 to {len(stops)}")
    return stops[number - 1]


def _set(value: object) -> Edit:
    if not isinstance(value, dict):
        raise InputError("give a table such as { maintenance_tolerance = 120 }")
    # A TOML number has no thousands separator, so it must not be read as typed text is.
    values = {key: _number(item) if isinstance(item, float) else str(item) for key, item in value.items()}
    return lambda case: with_settings(case, values)


EDITS: Mapping[str, Callable[[object], Edit]] = {
    "due": _due,
    "add_order": _add_order,
    "change_order": _change_order,
    "cancel_order": _cancel_order,
    "line_down": _line_down,
    "rate": _rate,
    "add_stop": _add_stop,
    "change_stop": _change_stop,
    "cancel_stop": _cancel_stop,
    "set": _set,
}
