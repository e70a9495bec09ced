"""Three public benchmark formats as cases, in which every duration is the published whole number."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction
from math import ceil
from pathlib import Path

from cpsched.files.sheets.decoding import decode
from cpsched.files.sheets.file_kinds import read_bytes
from cpsched.files.sheets.sheet import Cell, Sheet
from cpsched.files.tables.words import key, shown
from cpsched.model import limits
from cpsched.model.case import ANY, CLEAN, MINUTES_PER_DAY, Case, Line, Order, Rate, Setup
from cpsched.model.errors import Fault, InputError, Origin
from cpsched.model.settings import Settings

_WHOLE = re.compile(r"-?[0-9]{1,8}")
_START = datetime(2026, 1, 1)
_SECTIONS = {"process times:": 1, "weights:": 1, "duedates:": 1, "setup times:": 3}
_MAKESPAN_HEAD = re.compile(r"\s*[0-9]+[ \t]+[0-9]+[ \t]+1\s*\n\s*[0-9]+\s*(\n|$)")


def public_case(path: Path, sheets: list[Sheet]) -> Case | None:
    """None if the file is in none of the formats."""
    if path.is_dir():
        return None
    named = {key(sheet.name): sheet for sheet in sheets}
    if named.keys() >= {"weights", "processingtimes"}:
        return _weighted_completion(path, named["weights"], named["processingtimes"])
    if len(sheets) == 1 and sheets[0].origin.sheet is None:
        text = _text(path)
        if re.search("^Begin Problem Specification", text, re.MULTILINE):
            return _tardiness(path, text)
        if _MAKESPAN_HEAD.match(text) or re.search(r"^SSD\s+M0\s", text, re.MULTILINE):
            return _makespan(path, text)
    return None


def _text(path: Path) -> str:
    try:
        return re.sub("\r\n?", "\n", decode(read_bytes(path), Origin(str(path)), "latin-1")[0])
    except InputError:  # The reader of tables says why, or reads it with the user's encoding.
        return ""


def _case(path: Path, minutes: int, plant: Case, goal: str = "flow") -> Case:
    """Setups have no price of their own in these problems, and the horizon holds all the work."""
    days = min(max(15, ceil(minutes / MINUTES_PER_DAY)), limits.MINUTES // MINUTES_PER_DAY)
    settings = Settings(start=_START, horizon_days=Fraction(days), setup_weight=0, goal=goal)
    return replace(plant, settings=settings, name=path.stem, sources=(str(path),))


def _wholes(cells: Sequence[Cell], count: int, origin: Origin) -> list[int]:
    texts = [text for text in map(shown, cells) if text]
    if len(texts) != count or not all(map(_WHOLE.fullmatch, texts)):
        raise InputError(Fault(f"expected {count} whole number(s), not '{' '.join(texts)[:60]}'", origin))
    return [int(text) for text in texts]


def _tardiness(path: Path, text: str) -> Case:
    """Cicirello's format. At 1,000 pieces a minute, a quantity is its own duration."""
    sections = _sections(path, text)
    lengths, weights, dues = ([row[0] for row, _ in sections[name]] for name in list(_SECTIONS)[:3])
    if not len(lengths) == len(weights) == len(dues) > 0:
        counts = f"{len(lengths)} process times, {len(weights)} weights and {len(dues)} due dates"
        raise InputError(Fault(f"has {counts}", Origin(str(path))))
    names = {job: f"J{job}" for job in range(len(lengths))}
    orders = tuple(
        Order(
            name,
            name,
            Fraction(lengths[job]),
            due=_START + timedelta(minutes=dues[job]),
            weight=weights[job],
            origin=sections["process times:"][job][1],
        )
        for job, name in names.items()
    )
    setups = []
    for (source, target, minutes), origin in sections["setup times:"]:
        if target not in names or not (source in names or source == -1):
            raise InputError(Fault(f"the jobs are numbered from 0 to {len(names) - 1}", origin))
        setups.append(Setup(names.get(source, CLEAN), names[target], minutes, origin=origin))
    plant = Case(orders=orders, lines=(Line("M1", Fraction(1000)),), setups=tuple(setups))
    return _case(path, sum(lengths), plant)


def _sections(path: Path, text: str) -> dict[str, list[tuple[list[int], Origin]]]:
    sections: dict[str, list[tuple[list[int], Origin]]] = {name: [] for name in _SECTIONS}
    current = None
    for number, line in enumerate(text.lower().splitlines(), 1):
        if line.strip() == "end problem specification":
            return sections
        if line.strip() in _SECTIONS:
            current = line.strip()
        elif current and line.strip():
            origin = Origin(str(path), row=number)
            sections[current].append((_wholes(line.split(), _SECTIONS[current], origin), origin))
    raise InputError(Fault("is cut short: 'End Problem Specification' is missing", Origin(str(path))))


def _weighted_completion(path: Path, weights: Sheet, times: Sheet) -> Case:
    """Yu, Li, Baldacci et al.'s format: a row of times for each machine. Each job is a thousand pieces."""
    orders = tuple(
        Order(f"J{job}", f"J{job}", Fraction(1), weight=weight, origin=origin)
        for (job, weight), origin in _body(weights, 2)
    )
    machines = _body(times, len(orders) + 1)
    jobs = [f"J{job}" for job in _wholes(times.load().rows[0][1:], len(orders), times.origin)]
    if set(jobs) != {order.order for order in orders}:
        raise InputError(Fault(f"its jobs are not those of the sheet {weights.name}", times.origin))
    lines, rates = [], []
    for (machine, *lengths), origin in machines:
        if min(lengths) < 1:
            raise InputError(Fault("a processing time must be 1 or more", origin))
        lines.append(Line(f"M{machine}", _rate(ceil(sum(lengths) / len(lengths))), origin=origin))
        rates += [Rate(f"M{machine}", job, _rate(length)) for job, length in zip(jobs, lengths, strict=True)]
    longest = max(sum(row[1:]) for row, _ in machines)
    plant = Case(orders=orders, lines=tuple(lines), rates=tuple(rates), setups=(Setup(ANY, ANY, 0),))
    return _case(path, longest, plant)


class _Rows:
    """The rows of a text that are not blank, taken one by one."""

    def __init__(self, path: Path, text: str) -> None:
        self._file = str(path)
        rows = enumerate(text.lstrip("\ufeff").split("\n"), 1)
        self._left = ((number, row.split()) for number, row in rows if row.strip())
        self.origin = Origin(self._file)

    def fault(self, message: str) -> InputError:
        """In the row last taken."""
        return InputError(Fault(message, self.origin))

    def numbers(self, count: int, what: str) -> list[int]:
        return _wholes(self._take(what), count, self.origin)

    def word(self, word: str) -> None:
        if (found := " ".join(self._take(f"'{word}'"))).upper() != word:
            raise self.fault(f"expected '{word}', not '{found[:60]}'")

    def end(self) -> None:
        for number, _ in self._left:
            raise InputError(Fault("expected the end of the file", Origin(self._file, row=number)))

    def _take(self, what: str) -> list[str]:
        for number, words in self._left:
            self.origin = Origin(self._file, row=number)
            return words
        raise self.fault(f"is cut short after this row: {what} is missing")


def _makespan(path: Path, text: str) -> Case:
    """Vallada and Ruiz's format: each job's times, then a matrix of setups for each machine."""
    rows = _Rows(path, text)
    count, machines, _ = rows.numbers(3, "the size")
    if not count or not machines:
        raise rows.fault("there must be a job and a machine")
    if machines > limits.ROWS["lines"] or machines * count * count > limits.TABLE_ROWS:
        raise rows.fault(
            f"passes the limit of {limits.ROWS['lines']:,} lines or {limits.TABLE_ROWS:,} setups"
        )
    if rows.numbers(1, "the number of machines") != [machines]:
        raise rows.fault(f"expected the number of machines, {machines}")
    jobs, names = [f"J{job}" for job in range(count)], [f"M{machine}" for machine in range(machines)]
    orders, rates, work = [], [], dict.fromkeys(names, 0)
    for job in jobs:
        pairs = rows.numbers(2 * machines, f"the row of times of {job}")
        if sorted(pairs[::2]) != list(range(machines)):
            raise rows.fault(f"expected each machine from 0 to {machines - 1} once, with its time after it")
        if min(pairs[1::2]) < 1:
            raise rows.fault("a processing time must be 1 or more")
        orders.append(Order(job, job, Fraction(1), origin=rows.origin))
        for machine, length in zip(pairs[::2], pairs[1::2], strict=True):
            rates.append(Rate(names[machine], job, _rate(length), origin=rows.origin))
            work[names[machine]] += length
    lines = tuple(Line(name, _rate(ceil(work[name] / count))) for name in names)
    rows.word("SSD")
    setups = [Setup(CLEAN, ANY, 0)]
    for name in names:
        rows.word(name)
        for source in jobs:
            row = rows.numbers(count, f"the row of setups from {source} on {name}")
            setups += [
                Setup(source, target, minutes, name, origin=rows.origin)
                for target, minutes in zip(jobs, row, strict=True)
                if target != source
            ]
            work[name] += max(row)
    rows.end()
    plant = Case(orders=tuple(orders), lines=lines, rates=tuple(rates), setups=tuple(setups))
    return _case(path, max(work.values()), plant, "makespan")


def _body(sheet: Sheet, width: int) -> list[tuple[list[int], Origin]]:
    rows = [
        (row, Origin(sheet.origin.file, sheet.name, number))
        for number, row in enumerate(sheet.load().rows, 1)
    ]
    body = [(_wholes(row, width, origin), origin) for row, origin in rows[1:] if any(map(shown, row))]
    if not body:
        raise InputError(Fault("has no rows", sheet.origin))
    return body


def _rate(minutes: int) -> Fraction:
    """A short decimal just above 1000 / minutes, so that the duration rounds up to exactly `minutes`."""
    scale = 10 ** (2 * len(str(minutes)))
    return Fraction(-(-1000 * scale // minutes), scale)
