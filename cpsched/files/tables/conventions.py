"""The decimal mark and the order of dates, decided from whole files and never cell by cell."""

import codecs
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from pathlib import Path
from typing import Literal, TypeVar, get_args

from cpsched.files.sheets.sheet import Cell
from cpsched.files.tables.dates import date_readings
from cpsched.files.tables.field import Field, Source
from cpsched.files.tables.log import Log, UnreadableError
from cpsched.files.tables.numbers import number_readings
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.words import tidy
from cpsched.model.errors import Fault, InputError, unknown
from cpsched.model.wording import ungrouped

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy"]
BareTimes = Literal["serials", "minutes"]

_Value = TypeVar("_Value", bound=Fraction | datetime | date)
_DOTTED = re.compile(r"\d\. ?\d+\.")
_TWO_NUMBERS = re.compile(r"\d[-/. ] ?\d\d?[-/. ]")
_STATED_ORDER = {"dmy": re.compile(r"dd?\W?mm?\W?[ya]{2}"), "mdy": re.compile(r"mm?\W?dd?\W?[ya]{2}")}


@dataclass(frozen=True)
class Choices:
    """The user's answers to what a file may leave open."""

    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    times: BareTimes | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        allowed = {"decimal": DecimalMark, "dates": DateOrder, "times": BareTimes}
        faults = [
            Fault(unknown(f"choice of {name}", getattr(self, name), get_args(values)))
            for name, values in allowed.items()
            if getattr(self, name) not in (None, *get_args(values))
        ]
        try:
            codecs.decode(b"", self.encoding or "ascii")
            "".encode(self.encoding or "ascii")
        except (LookupError, ValueError, TypeError):
            faults.append(Fault(f"unknown encoding '{self.encoding}'; try cp1252, cp1250 or cp850"))
        if faults:
            raise InputError(faults)


class Conventions:
    """Shown every column first, it then settles each value that has two readings.

    In turn: the value's own sheet, the user's choice, all sheets of the same dialect, and custom.
    """

    def __init__(self, choices: Choices, log: Log) -> None:
        self.choices, self._log = choices, log
        self._evidence: dict[tuple[str, object], dict[str, tuple[str, Source]]] = defaultdict(dict)

    def observe(self, field: Field) -> None:
        kind = field.column.kind
        if kind.numeric or kind is Kind.MOMENT:
            for text in _texts(field.cells):
                if "." in text or "," in text or not text.isascii():
                    readings, unit = number_readings(text)
                    if not unit or field.factor(unit):  # "3. März 2021" has no decimal point.
                        self._record("decimal", readings, text, field.source)
        if kind in (Kind.MOMENT, Kind.WEEKDAYS):
            self.observe_dates(field.cells, field.source)
            for order, pattern in _STATED_ORDER.items():
                if pattern.search(field.unit.lower()):
                    self._record("dates", [order], field.unit, field.source)

    def observe_dates(self, cells: list[Cell], source: Source) -> None:
        for text in filter(_TWO_NUMBERS.search, _texts(cells)):
            with suppress(UnreadableError):
                self._record(_date_topic(text), date_readings(text), text, source)

    def _record(self, topic: str, readings: Iterable[str], text: str, source: Source) -> None:
        possible = list(readings)
        if len(possible) == 1 and possible[0]:
            for scope in (source, source.dialect):
                self._evidence[topic, scope].setdefault(possible[0], (text, source))

    def number(self, text: str, readings: Mapping[str, Fraction], source: Source) -> Fraction:
        # Where commas part the cells, 1.155 is our own plain spelling. "1,155" there could be either.
        custom = "point" if source.separator == "," and "," not in text else None
        return self._settle("decimal", text, readings, source, self.choices.decimal, custom)

    def day(self, text: str, readings: Mapping[str, datetime | date], source: Source) -> datetime | date:
        topic = _date_topic(text)
        own = self._evidence[topic, source]
        if len(own) > 1 and "" not in readings and self.choices.dates not in readings:
            examples = f"'{own['dmy'][0]}' has the day first and '{own['mdy'][0]}' the month"
            if self.choices.dates or "dmy" not in readings:
                raise UnreadableError(f"'{text}' is among dates of both orders: {examples}; write them alike")
        return self._settle(
            topic, text, readings, source, self.choices.dates, "dmy" if topic == "dots" else None
        )

    def _settle(
        self,
        topic: str,
        text: str,
        readings: Mapping[str, _Value],
        source: Source,
        chosen: str | None,
        custom: str | None,
    ) -> _Value:
        first, *others = readings.values()
        if all(other == first for other in others):
            return first
        own, wider = self._evidence[topic, source], self._evidence[topic, source.dialect]
        if chosen and len(own) != 1:
            return readings[chosen]
        evidence = own or wider
        if len(evidence) == 1:
            ((choice, (example, place)),) = evidence.items()
            if (not own or len(wider) > 1 or chosen not in (None, choice)) and choice != custom:
                self._tell(topic, source, f"'{text}' is read as {_shown(readings[choice])}", example, place)
            return readings[choice]
        if custom and not evidence:
            return readings[custom]
        raise UnreadableError(_ambiguity(topic, text, readings, source))

    def _tell(self, topic: str, source: Source, reading: str, example: str, place: Source) -> None:
        where = place.origin.sheet or Path(place.origin.file or "").name
        self._log.notice_once(topic, f"{reading}, going by '{example}' in {where}", source.origin)


def _texts(cells: list[Cell]) -> list[str]:
    return [tidy(cell) for cell in dict.fromkeys(cells) if isinstance(cell, str)]


def _date_topic(text: str) -> str:
    """Dates with dots have the day first in every country, so they are judged apart from the rest."""
    return "dots" if _DOTTED.search(text) else "dates"


def _shown(value: Fraction | datetime | date) -> str:
    return ungrouped(value) if isinstance(value, Fraction) else f"{value.day} {value:%B %Y}"


def _ambiguity(topic: str, text: str, readings: Mapping[str, _Value], source: Source) -> str:
    if source.origin.file is None:
        either = " or ".join(map(_shown, readings.values()))
        cure = "without grouping, or with a fourth decimal" if topic == "decimal" else "as 2020-11-18"
        return f"'{text}' could be {either}; write it {cure}"
    option = "--decimal" if topic == "decimal" else "--dates"
    either = " or ".join(f"{_shown(value)} ({option} {choice})" for choice, value in readings.items())
    return f"'{text}' is ambiguous: it could be {either}"
