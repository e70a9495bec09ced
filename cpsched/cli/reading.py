"""The options shared by commands that read a case."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cpsched.cli.console import tell
from cpsched.model.case import UNUSED_PROGRESS, Case
from cpsched.model.errors import Fault, InputError
from cpsched.model.plan import Plan

if TYPE_CHECKING:
    from cpsched.files.tables.log import Log


class DecimalChoice(StrEnum):
    POINT = "point"
    COMMA = "comma"


class DatesChoice(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


class TimesChoice(StrEnum):
    SERIALS = "serials"
    MINUTES = "minutes"


def _option(name: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=text, metavar=metavar, rich_help_panel="Reading the case")


CasePath = Annotated[Path, typer.Argument(metavar="CASE", help="A workbook, or a folder of CSV files.")]
Settings = Annotated[
    list[str] | None, _option("--set", "Override a setting; repeat for more.", "SETTING=VALUE")
]
Orders = Annotated[Path | None, _option("--orders", "Take the orders from this file instead.", "FILE")]
Names = Annotated[
    list[str] | None, _option("--map", "Your name for a sheet or column, or a file of them.", "YOURS=OURS")
]
DecimalOption = Annotated[
    DecimalChoice | None, _option("--decimal", "The decimal mark, where 1.155 is unclear.")
]
DatesOption = Annotated[DatesChoice | None, _option("--dates", "Day or month first, where 02/03 is unclear.")]
TimesOption = Annotated[
    TimesChoice | None, _option("--times", "What a date such as 44155 is, where unclear.")
]
Encoding = Annotated[str | None, _option("--encoding", "The code page of text that is not Unicode.", "NAME")]


@dataclass(frozen=True)
class Reading:
    settings: Settings = None
    orders: Orders = None
    mapping: Names = None
    decimal: DecimalOption = None
    dates: DatesOption = None
    times: TimesOption = None
    encoding: Encoding = None

    def case(self, path: Path, validate: bool = True, log: "Log | None" = None) -> Case:
        """Read the case, and print the reader's notices. `log` is told how it was read."""
        case = self._read(path, validate, log, None)
        tell(case.notices)
        return case

    def case_to_replan(self, path: Path, progress: Path | None) -> Case:
        """As `case`, with the progress in that file. Only the updated case has to be valid."""
        case = self._read(path, False, None, progress)
        tell([notice for notice in case.notices if notice != UNUSED_PROGRESS])
        return case

    def _read(self, path: Path, validate: bool, log: "Log | None", progress: Path | None) -> Case:
        from cpsched.files.cases.reader import read_logged
        from cpsched.files.tables.conventions import Choices
        from cpsched.files.tables.log import Log

        choices = Choices(
            decimal=None if self.decimal is None else self.decimal.value,
            dates=None if self.dates is None else self.dates.value,
            times=None if self.times is None else self.times.value,
            encoding=self.encoding,
        )
        settings = _pairs(self.settings or [], "--set takes SETTING=VALUE")
        return read_logged(
            path, self.orders, settings, self._mappings(), choices, validate, log or Log(), progress
        )

    def _mappings(self) -> list[dict[str, str] | Path]:
        items = self.mapping or []
        files = [item for item in items if "=" not in item and (len(items) == 1 or Path(item).is_file())]
        pairs = _pairs([item for item in items if item not in files], "--map takes YOURS=OURS, or a file")
        return [pairs, *map(Path, files)]


def _pairs(items: list[str], usage: str) -> dict[str, str]:
    faults = [Fault(f"{usage}, not '{item}'") for item in items if "=" not in item]
    if faults:
        raise InputError(faults)
    return {name: value for name, _, value in (item.rpartition("=") for item in items)}


def read_given_plan(path: Path, case: Case) -> Plan:
    """Says what of a workbook's edits does not count."""
    from cpsched.files.plans.reader import read_plan

    plan = read_plan(path, case)
    tell(() if plan.states_figures else plan.notices)
    return plan
