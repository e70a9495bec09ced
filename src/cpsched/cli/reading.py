"""The options shared by commands that read a case."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from cpsched.case import Case

CasePath = Annotated[Path, typer.Argument(metavar="CASE", help="A workbook, or a folder of CSV files.")]


@dataclass(frozen=True)
class Reading:
    settings: Annotated[list[str] | None, typer.Option("--set", metavar="SETTING=VALUE")] = None

    def case(self, path: Path) -> Case:
        from cpsched.files.case_reader import read_case
        from cpsched.files.overrides import with_settings

        return with_settings(read_case(path), dict(item.partition("=")[::2] for item in self.settings or ()))
