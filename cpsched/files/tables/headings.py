"""Which column a heading names, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from cpsched.files.tables import units
from cpsched.files.tables.mapping import IGNORE, UserNames
from cpsched.files.tables.schema import Column, Kind
from cpsched.files.tables.words import key

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_BREAK = re.compile(r"[\s_,:/-]+|(?=%)")
_COUNTED = re.compile(r"(?<![^\W_])(?:units|unités|each|st)(?![^\W_])", re.IGNORECASE)
_LONGEST = 120


class Fit(IntEnum):
    """Where two headings name one column, the better fit wins."""

    GUESS = 0
    VAGUE = 1
    FOREIGN = 2
    ALIAS = 3
    NAME = 4
    EXACT = 5
    MAPPED = 6


@dataclass(frozen=True)
class Heading:
    """Without a `column`, the user has asked for it to be ignored. A `chosen` unit is the user's too."""

    text: str
    column: Column | None
    fit: Fit
    unit: str = ""
    chosen: bool = False


def recognise(text: str, columns: Sequence[Column], names: UserNames, table: str = "") -> Heading | None:
    if not text or len(text) > _LONGEST:
        return None
    name, remark = _BRACKETS.sub(" ", text), " ".join(_BRACKETS.findall(text)).strip()
    by_name = {column.name: column for column in columns}
    mapped = names.meaning(text, by_name, table) or names.meaning(name, by_name, table)
    if mapped:
        if mapped[0] == IGNORE:
            return Heading(text, None, Fit.MAPPED)
        column = by_name[mapped[0]]
        unit = mapped[1] or _unit(name, remark, column, names.case_unit)
        return Heading(text, column, Fit.MAPPED, unit, bool(mapped[1]))
    if text in by_name:
        return Heading(text, by_name[text], Fit.EXACT, text if text == "minutes" else "")
    for column in columns if names.case_unit else ():
        if text == column.heading(names.case_unit):
            unit = column.kind.unit(names.case_unit)
            return Heading(
                text, column, Fit.EXACT, unit if units.factor(unit, column.kind, names.case_unit) else ""
            )
    if name.isdecimal():
        return None
    splits = [(name, remark)]
    splits += [
        (name[: gap.start()], name[gap.start() :].lstrip(" _,:-") + remark) for gap in _BREAK.finditer(name)
    ]
    for place, (first, unit) in enumerate(splits):
        for column, fit in _fits(key(first), tuple(columns)):
            # Only in German is "std" hours.
            unit = "standard" if fit is not Fit.FOREIGN and key(unit) == "std" else unit
            if place and not units.factor(unit, column.kind, names.case_unit):
                continue
            # An export's "Weight (kg)" is what the goods weigh, not how much the order counts.
            if column.name == "weight" and units.is_mass(unit):
                return None
            if column.name == "minutes" and not unit and units.factor(name, column.kind):
                unit = name.strip()
            unit = _unit(name, unit, column, names.case_unit) if fit is Fit.FOREIGN else unit
            return Heading(text, column, fit, unit)
    if "minutes" in by_name and units.factor(name, Kind.MINUTES):
        return Heading(text, by_name["minutes"], Fit.VAGUE, name)
    return None


def _unit(name: str, remark: str, column: Column, case_unit: str | None) -> str:
    """A name that is not one of ours may hold its unit anywhere: 'Open pcs'."""
    if units.is_measure(remark, column.kind, case_unit) and column.kind is not Kind.RATE:
        return remark
    if units.factor(remark, column.kind, case_unit):
        return remark
    unit = units.named_in(name, column.kind, case_unit)
    if column.kind is Kind.RATE and unit and units.is_measure(remark, Kind.QUANTITY, case_unit):
        both = f"{remark} {unit}"  # 'Hourly output (k)'
        return both if units.is_measure(both, column.kind, case_unit) else remark
    counted = _COUNTED.search(name) if column.kind is Kind.QUANTITY else None
    return unit or remark or (counted[0] if counted else "")


@lru_cache(maxsize=4096)
def _fits(name: str, columns: tuple[Column, ...]) -> tuple[tuple[Column, Fit], ...]:
    return tuple((column, fit) for column in columns if (fit := _fit(name, column)) is not None)


def _fit(name: str, column: Column) -> Fit | None:
    if name in column.keys or (len(name) > 4 and name.removesuffix("s") in column.keys):
        return Fit.NAME if name == key(column.name) else Fit.ALIAS
    if name in column.foreign_keys:
        return Fit.FOREIGN
    if name in column.vague_keys:
        return Fit.VAGUE
    return Fit.GUESS if name in column.guesses else None


def bare_key(text: str) -> str:
    return key(_BRACKETS.sub(" ", text))
