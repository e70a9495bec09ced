"""Which column a heading names, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from cpsched.files.tables import units
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import IGNORE, UserNames
from cpsched.files.tables.schema import Column, Kind
from cpsched.files.tables.words import key
from cpsched.model.errors import Origin

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_BREAK = re.compile(r"[\s_,:/-]+|(?=%)")
_HARMLESS_REMARK = re.compile(r"required|optional|obligatorio|opcional|[*]|h*:mm(:ss)?|", re.IGNORECASE)
_HAS_UNIT = (Kind.QUANTITY, Kind.RATE, Kind.SECONDS, Kind.MINUTES, Kind.DAYS)
_LONGEST = 120


class Fit(IntEnum):
    """Where two headings name one column, the better fit wins."""

    VAGUE = 1
    ALIAS = 2
    NAME = 3
    EXACT = 4
    MAPPED = 5


@dataclass(frozen=True)
class Heading:
    """Without a `column`, the user has asked for it to be ignored."""

    text: str
    column: Column | None
    fit: Fit
    unit: str = ""


def recognise(text: str, columns: Sequence[Column], names: UserNames, table: str = "") -> Heading | None:
    if not text or len(text) > _LONGEST:
        return None
    name, remark = _BRACKETS.sub(" ", text), " ".join(_BRACKETS.findall(text)).strip()
    by_name = {column.name: column for column in columns}
    mapped = names.meaning(text, by_name, table) or names.meaning(name, by_name, table)
    if mapped:
        column = None if mapped[0] == IGNORE else by_name[mapped[0]]
        return Heading(text, column, Fit.MAPPED, mapped[1] or remark)
    if text in by_name:
        return Heading(text, by_name[text], Fit.EXACT)
    splits = [(name, remark)]
    splits += [
        (name[: gap.start()], name[gap.start() :].lstrip(" _,:-") + remark) for gap in _BREAK.finditer(name)
    ]
    for place, (first, unit) in enumerate(splits):
        for column in columns:
            if (fit := _fit(key(first), column)) and (not place or units.factor(unit, column.kind)):
                # An export's "Weight (kg)" is what the goods weigh, not how much the order counts.
                return (
                    None
                    if column.name == "weight" and units.is_mass(unit)
                    else Heading(text, column, fit, unit)
                )
    if "minutes" in by_name and units.factor(name, Kind.MINUTES):
        return Heading(text, by_name["minutes"], Fit.VAGUE, name)
    return None


def _fit(name: str, column: Column) -> Fit | None:
    if name in column.keys or (len(name) > 4 and name.removesuffix("s") in column.keys):
        return Fit.NAME if name == key(column.name) else Fit.ALIAS
    return Fit.VAGUE if name in column.vague_keys else None


def bare_key(text: str) -> str:
    return key(_BRACKETS.sub(" ", text))


def check_unit(heading: Heading, column: Column, origin: Origin | None, log: Log) -> None:
    """A unit that is not understood could put every value out by a thousand, so it is a fault."""
    if column.kind not in _HAS_UNIT or _HARMLESS_REMARK.fullmatch(heading.unit):
        return
    factor = units.factor(heading.unit, column.kind)
    if factor is None:
        example = {Kind.QUANTITY: "thousand pieces", Kind.RATE: "pieces/min"}.get(
            column.kind, column.kind.name.lower()
        )
        option = f'--map "{heading.text}={column.name} ({example})"'
        log.fault(
            f"unknown unit '{heading.unit}'; convert the values, or name their unit: {option}",
            origin,
            heading.text,
        )
    elif factor != 1:
        message = f"values in {heading.unit.strip()} are multiplied by {factor}, to give {column.kind.value}"
        log.notice(message, origin, heading.text)
