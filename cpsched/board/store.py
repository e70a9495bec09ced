"""A board on the disk. Format 1, which every later release must open:

    board.json      the source's labels and options, the steps, and which of them is shown
    source/         copies of the planner's files, by role
    plans/N.json    each step's plan, as in plan.json
    cases/N/        a case with promised orders, as CSV files

Files never change once board.json names them, and that is replaced in one step, so a kill loses nothing.
"""

import json
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from filelock import FileLock
from platformdirs import user_data_path

from cpsched.board.reading import path_of_copy
from cpsched.board.source import Part, Source
from cpsched.files.backups import write_through
from cpsched.model.errors import InputError, OutputError

FORMAT = 1
_INDEX = "board.json"
_PATIENCE_SECONDS = 30


@dataclass(frozen=True)
class Record:
    """A step, with the names of its `plan` and, unless that is the source, its `case`."""

    label: str
    plan: str | None = None
    case: str | None = None
    pins: tuple[tuple[str, int], ...] = ()
    promised: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def new_name() -> str:
    return secrets.token_hex(8)


@dataclass(frozen=True)
class Index:
    """`files` has each part's label and name. `revision` is new after every edit, undo and redo."""

    files: Mapping[str, Mapping[str, str]]
    options: tuple[str, ...]
    steps: tuple[Record, ...]
    at: int = 0
    revision: str = field(default_factory=new_name)

    @property
    def source(self) -> Source:
        """Without the files' contents."""
        return Source({role: Part(**names, files={}) for role, names in self.files.items()}, self.options)


def boards_folder() -> Path:
    return Path(os.environ.get("CPSCHED_DATA_DIR") or user_data_path("cpsched", appauthor=False), "boards")


@contextmanager
def saving(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = (error.strerror or "another board is holding it").lower()
        raise OutputError(f"cannot save in {folder}: {reason}. Nothing was changed.") from error


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.copies, self.plans, self.cases = (folder / name for name in ("source", "plans", "cases"))

    @staticmethod
    def all_in(boards: Path) -> list["Store"]:
        """The one last used comes first."""
        return sorted((Store(path.parent) for path in boards.glob(f"*/{_INDEX}")), key=lambda s: -s.used)

    @property
    def exists(self) -> bool:
        return (self.folder / _INDEX).exists()

    @property
    def used(self) -> float:
        return (self.folder / _INDEX).stat().st_mtime

    def touch(self) -> None:
        with suppress(OSError):
            os.utime(self.folder / _INDEX)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Every write is made in one, since several boards may be running."""
        with saving(self.folder):
            self.folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(self.folder.parent / "lock", timeout=_PATIENCE_SECONDS):
                self.folder.mkdir(mode=0o700, exist_ok=True)
                yield

    def index(self) -> Index:
        with self._damage_reported():
            data = json.loads((self.folder / _INDEX).read_bytes())
            if data["format"] > FORMAT:
                raise InputError(f"the work in {self.folder} was saved by a newer cpsched; install that")
            steps = tuple(map(_record, data["steps"]))
            index = Index(data["files"], tuple(data["options"]), steps, data["at"], data["revision"])
            if index.at not in range(len(steps)) or not index.source.label:
                raise ValueError("it names no step or no file")
            return index

    def source(self) -> Source:
        source = self.index().source
        parts = {
            role: replace(Part.at(path_of_copy(source, role, self.copies)), label=part.label)
            for role, part in source.parts.items()
        }
        return replace(source, parts=parts)

    def copy(self, source: Source) -> None:
        shutil.rmtree(self.copies, ignore_errors=True)
        for role, part in source.parts.items():
            if "" not in part.files:
                path_of_copy(source, role, self.copies).mkdir(parents=True)
            for name, content in part.files.items():
                write_through(path_of_copy(source, role, self.copies) / name, content)

    def save(self, index: Index) -> None:
        """And clear away what no step needs any more."""
        data = {"format": FORMAT, **vars(index), "steps": list(map(vars, index.steps))}
        draft = self.folder / f"{_INDEX}.tmp"
        write_through(draft, json.dumps(data).encode())
        draft.replace(self.folder / _INDEX)
        needed = {name for step in index.steps for name in (step.plan, step.case)}
        with suppress(OSError):
            for path in (*self.plans.glob("*"), *self.cases.glob("*")):
                if path.name not in needed:
                    shutil.rmtree(path) if path.is_dir() else path.unlink()

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
            problem = f"the work saved in {self.folder} cannot be read ({error})"
            raise InputError(f"{problem}; move that folder away to start afresh") from None


def _record(data: Mapping[str, Any]) -> Record:
    pins = tuple((line, start) for line, start in data["pins"])
    return Record(
        data["label"], data["plan"], data["case"], pins, tuple(data["promised"]), tuple(data["notes"])
    )
