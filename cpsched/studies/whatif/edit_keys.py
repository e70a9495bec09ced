"""The keys of a scenario: each turns its value in the file into an edit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from cpsched.files.cases.overrides import with_settings
from cpsched.model.case import Case, Order, Stop
from cpsched.model.errors import InputError
from cpsched.studies import edits
from cpsched.studies.calendar_edits import add_holiday, add_hours
from cpsched.studies.mould_edits import mould_away, set_copies
from cpsched.studies.outage import outage
from cpsched.studies.whatif import values as read
from cpsched.studies.whatif.scenario import Edit


def _due(value: object) -> Edit:
    ways = {"earlier_days": read.days, "later_days": read.days, "latest": read.moment, "squeeze": read.amount}
    fields = read.table(value, {}, {**ways, "orders": read.names})
    way, orders = read.one_of(fields, *ways), fields.get("orders")
    if way == "latest":
        return partial(edits.cap_due, latest=fields[way], orders=orders)
    if way == "squeeze":
        return partial(edits.squeeze_due, factor=fields[way], orders=orders)
    return partial(edits.shift_due, minutes=fields[way] * (1 if way == "later_days" else -1), orders=orders)


_MAKES: read.Readers = {"reference": read.text, "quantity": read.amount}
_ORDER: read.Readers = {
    "colour": read.text,
    "mould": read.text,
    "due": read.or_nothing(read.moment),
    "product": read.text,
    "release": read.or_nothing(read.moment),
    "weight": read.whole,
    "line": read.or_nothing(read.text),
}
_PERIOD: read.Readers = {"start": read.moment, "end": read.moment}


def _add_order(value: object) -> Edit:
    return partial(edits.add_order, order=Order(**read.table(value, {"order": read.text, **_MAKES}, _ORDER)))


def _change_order(value: object) -> Edit:
    fields = read.table(value, {"order": read.text}, {**_MAKES, **_ORDER})
    return partial(edits.change_order, name=fields.pop("order"), **fields)


def _cancel_order(value: object) -> Edit:
    fields = read.table(value if isinstance(value, dict) else {"order": value}, {"order": read.text}, {})
    return partial(edits.cancel_order, name=fields["order"])


def _line_down(value: object) -> Edit:
    fields = read.table(value if isinstance(value, dict) else {"line": value}, {"line": read.text}, _PERIOD)
    if "end" in fields:
        return partial(outage, name=fields["line"], start=fields.get("start", 0), end=fields["end"])
    if "start" in fields:
        raise InputError("'end' is missing; without 'start' too, the line is down throughout")
    return partial(edits.take_down, name=fields["line"])


def _rate(value: object) -> Edit:
    fields = read.table(
        value, {"line": read.text}, {"rate": read.amount, "factor": read.amount, "reference": read.text}
    )
    name = fields.pop("line")
    if read.one_of(fields, "rate", "factor") == "rate":
        return partial(edits.change_rate, name=name, **fields)
    if "reference" in fields:
        raise InputError("'factor' is for the whole line; for one reference, give 'rate'")
    return partial(edits.scale_rate, name=name, **fields)


def _add_stop(value: object) -> Edit:
    return partial(
        edits.add_stop,
        stop=Stop(**read.table(value, {"line": read.text, **_PERIOD}, {"tolerance": read.whole})),
    )


def _change_stop(value: object) -> Edit:
    optional = {"number": read.whole, **_PERIOD, "later_minutes": read.minutes, "tolerance": read.whole}
    fields = read.table(value, {"line": read.text}, optional)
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
    fields = read.table(
        value if isinstance(value, dict) else {"line": value}, {"line": read.text}, {"number": read.whole}
    )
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


def _overtime(value: object) -> Edit:
    hours = {"start": read.time_of_day, "end": read.time_of_day}
    fields = read.table(value, hours, {"day": read.calendar_days, "line": read.names})
    return partial(add_hours, days=fields.pop("day", (None,)), lines=fields.pop("line", None), **fields)


def _holiday(value: object) -> Edit:
    given = value if isinstance(value, dict) else {"start": value}
    fields = read.table(given, {"start": read.moment}, {"end": read.moment, "line": read.names})
    return partial(add_holiday, lines=fields.pop("line", None), **fields)


def _mould_copies(value: object) -> Edit:
    fields = read.table(value, {"mould": read.text, "copies": read.whole}, {})
    return partial(set_copies, name=fields["mould"], copies=fields["copies"])


def _mould_away(value: object) -> Edit:
    fields = read.table(value, {"mould": read.text}, {**_PERIOD, "copies": read.whole})
    if fields.keys().isdisjoint(_PERIOD):
        raise InputError("give 'start', 'end' or both")
    return partial(mould_away, name=fields.pop("mould"), **fields)


def _set(value: object) -> Edit:
    if not isinstance(value, dict):
        raise InputError("give a table such as { maintenance_tolerance = 120 }")
    # A TOML number has no thousands separator, so it must not be read as typed text is.
    values = {key: read.number(item) if isinstance(item, float) else str(item) for key, item in value.items()}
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
    "overtime": _overtime,
    "holiday": _holiday,
    "mould_copies": _mould_copies,
    "mould_away": _mould_away,
    "set": _set,
}
