"""A named change to a case, and the list of them that one study runs."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import count
from typing import TypeAlias

from cpsched.model import limits
from cpsched.model.case import MINUTES_PER_DAY, Case
from cpsched.model.errors import InputError, Origin
from cpsched.model.options import Lines
from cpsched.studies.edits import shift_due

Edit: TypeAlias = Callable[[Case], Case]


@dataclass(frozen=True)
class Scenario:
    """`edits` are applied in order. `lines`, if given, take the place of the study's."""

    name: str
    edits: Sequence[Edit] = ()
    _: KW_ONLY
    lines: Lines | None = None
    origin: Origin | None = None


BASE = Scenario("base")


def combined(scenarios: Sequence[Scenario], due_earlier: Sequence[float | Fraction]) -> list[Scenario]:
    """The base and each scenario, at each number of days earlier."""
    if not due_earlier:
        return [BASE, *scenarios]
    return [_earlier(scenario, days) for scenario in (BASE, *scenarios) for days in due_earlier]


def _earlier(scenario: Scenario, days: float | Fraction) -> Scenario:
    if not -limits.DISTANCE <= days * MINUTES_PER_DAY <= limits.DISTANCE:
        raise InputError(f"due dates can move by {limits.DISTANCE // MINUTES_PER_DAY:,} days at most")
    name = f"due-earlier-{float(days):g}"
    minutes = round(days * MINUTES_PER_DAY)
    return replace(
        scenario,
        name=name if scenario is BASE else f"{scenario.name} + {name}",
        edits=(*scenario.edits, *([partial(shift_due, minutes=-minutes)] if minutes else [])),
    )


def folder_names(names: Iterable[str]) -> list[str]:
    """A folder for each name that is legal, and its own, on every file system."""
    folders: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[\W_]+", "-", name)[:48].strip("-") or "scenario"
        if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\w", stem, re.IGNORECASE):  # Devices, to Windows.
            stem += "-scenario"
        numbered = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        folder = next(folder for folder in numbered if folder.casefold() not in folders)
        folders[folder.casefold()] = folder
    return list(folders.values())
