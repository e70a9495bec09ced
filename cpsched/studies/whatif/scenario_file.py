"""Reads scenarios from TOML. Names of orders, lines and settings are checked when they meet a case."""

import codecs
import os
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cpsched.files.atomic import Location
from cpsched.files.sheets.file_kinds import read_bytes
from cpsched.model.errors import Fault, InputError, Origin, unknown
from cpsched.studies.whatif.edit_keys import EDITS
from cpsched.studies.whatif.scenario import Edit, Scenario
from cpsched.studies.whatif.values import names, text

_KEYS = ("name", "lines", "include", *EDITS)


def read_scenarios(path: Location) -> tuple[Scenario, ...]:
    """Read scenarios for `whatif`, in the order of their file.

    Args:
        path: A TOML file of `[[scenario]]` tables.

    Raises:
        InputError: With every bad key and value in the file, or if it cannot be read.
    """
    origin = Origin(os.fspath(path))
    document = _parse(Path(path), origin)
    faults = [Fault(unknown("key", key, ["scenario"]), origin) for key in document if key != "scenario"]
    tables = document.get("scenario", [])
    tables = tables if isinstance(tables, list) else [tables]
    if not faults and not (tables and all(isinstance(table, dict) for table in tables)):
        faults.append(Fault("begin each scenario with a line [[scenario]]", origin))
    if faults:
        raise InputError(faults)
    scenarios: list[Scenario] = []
    for number, table in enumerate(tables, 1):
        scenarios.append(_scenario(table, number, scenarios, origin, faults))
    if faults:
        raise InputError(faults)
    return tuple(scenarios)


def _parse(path: Path, origin: Origin) -> dict[str, Any]:
    content = read_bytes(path)
    try:
        utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        lines = content.decode("utf-16" if utf16 else "utf-8-sig").splitlines()
        # Text pasted from a web page or a mail has no-break spaces, which look like plain ones.
        return tomllib.loads("\n".join(lines).replace("\N{NO-BREAK SPACE}", " "))
    except UnicodeDecodeError:
        problem = "this is not UTF-8 text; save it as UTF-8"
    except tomllib.TOMLDecodeError as error:
        problem = f"this is not TOML: {error}. Names, and times without seconds, go in straight quotes"
    raise InputError(Fault(problem, origin))


def _scenario(
    table: dict[str, Any], number: int, above: list[Scenario], origin: Origin, faults: list[Fault]
) -> Scenario:
    label = f"scenario '{table['name']}'" if table.get("name") else f"scenario {number}"
    earlier = {scenario.name: scenario for scenario in above}

    @contextmanager
    def noting(key: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            faults.extend(Fault(f"{label}, {key}: {fault.message}", origin) for fault in error.faults)

    name, lines, edits = "", None, list[Edit]()
    with noting("name"):
        name = text(table.get("name", ""))
    for key, value in table.items():
        with noting(key):
            if key not in _KEYS:
                raise InputError(unknown("key", key, _KEYS))
            if key == "lines":
                lines = names(value)
            if key == "include":
                for included in names(value):
                    if (other := earlier.get(included)) is None:
                        raise InputError(unknown("earlier scenario", included, earlier))
                    edits += other.edits
                    lines = lines or ((other.lines,) if other.lines == "all" else other.lines)
        for item in (value if isinstance(value, list) else [value]) if key in EDITS else ():
            with noting(key):
                edits.append(EDITS[key](item))
    return Scenario(name, tuple(edits), lines="all" if lines == ("all",) else lines, origin=origin)
