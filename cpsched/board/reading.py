"""Reads the copies of a source, and says how, under the planner's own names for the files."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn, get_args

from cpsched.board.source import CASE, MAPPING, ORDERS, Source
from cpsched.files.cases.reader import read_logged
from cpsched.files.tables.account import account_lines
from cpsched.files.tables.conventions import BareTimes, Choices, DateOrder, DecimalMark
from cpsched.files.tables.log import Log
from cpsched.files.tables.schema import Kind
from cpsched.files.tables.units import named_in
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError, Origin
from cpsched.model.options import Options
from cpsched.planner.rest import split
from cpsched.validation import validate


@dataclass(frozen=True)
class Reading:
    """There is a `case` unless there are `faults`. `account` says where each table and column came from."""

    source: Source
    case: Case | None = None
    faults: Sequence[Fault] = ()
    warnings: Sequence[str] = ()
    account: Sequence[str] = ()


def path_of_copy(source: Source, role: str, folder: Path) -> Path:
    return folder / role / source.parts[role].name


def read_source(source: Source, folder: Path) -> Reading:
    """`folder` holds the copies."""
    paths, log = {role: path_of_copy(source, role, folder) for role in source.parts}, Log()
    labels = {str(path): source.parts[role].label for role, path in paths.items()}
    any_path = re.compile("|".join(map(re.escape, labels)))

    def named(text: object) -> str:
        return any_path.sub(lambda path: labels[path[0]], str(text))

    def placed(fault: Fault) -> Fault:
        origin = fault.origin or Origin()
        return Fault(
            named(fault.message), replace(origin, file=named(origin.file or "") or None), fault.column
        )

    try:
        options = _parsed(source.options)
        mappings: list[dict[str, str] | Path] = [dict(options.map)]
        mappings += [path for role, path in paths.items() if role.startswith(MAPPING)]
        choices = Choices(options.decimal, options.dates, options.times, options.encoding)
        case = read_logged(paths[CASE], paths.get(ORDERS), dict(options.set), mappings, choices, True, log)
        case = replace(case, name=source.parts[CASE].title, notices=tuple(map(named, case.notices)))
        warnings = [*_unit_in_label(source, case), *_warnings(case)]
    except InputError as error:
        return Reading(
            source, None, list(map(placed, error.faults)), (), list(map(named, account_lines(log)))
        )
    return Reading(source, case, (), list(map(named, warnings)), list(map(named, account_lines(log))))


def _unit_in_label(source: Source, case: Case) -> Iterator[str]:
    """The reader takes a CSV file's name for its title, but the copy of an upload has another name."""
    part = source.parts.get(ORDERS)
    if part and part.name != part.label and (unit := named_in(part.title, Kind.QUANTITY, case.settings.unit)):
        yield f"{part.label}: the '{unit}' in its name is not read; state a unit in the heading"


def _warnings(case: Case) -> list[object]:
    """Orders that cannot be made are no fault here: the board plans the rest."""
    parts = split(case, Options())
    stranded = (f"{order} cannot be made: {reason}" for order, reason in parts.reasons.items())
    return [*parts.notices, *stranded, *validate(parts.rest)]


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(
            f"{message}; the board takes --set, --map, --decimal, --dates, --times and --encoding"
        )


def _parsed(words: Sequence[str]) -> Namespace:
    """None of these options names a file."""
    parser = _Parser(add_help=False, allow_abbrev=False)
    for name in ("--set", "--map"):
        parser.add_argument(name, type=_pair, action="append", default=[])
    for name, kind in (("--decimal", DecimalMark), ("--dates", DateOrder), ("--times", BareTimes)):
        parser.add_argument(name, choices=get_args(kind))
    parser.add_argument("--encoding")
    return parser.parse_args(words)


def _pair(text: str) -> tuple[str, str]:
    name, sign, value = text.rpartition("=")
    if not sign:
        raise InputError(f"--set and --map take NAME=VALUE, not '{text}'")
    return name, value
