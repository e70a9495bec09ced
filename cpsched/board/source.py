"""The planner's files as the board keeps them: copies, with the options that they are read by."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path, PurePosixPath

from cpsched.files.sheets.file_kinds import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, read_bytes
from cpsched.files.swap import recover
from cpsched.files.tables.finding import table_named
from cpsched.model.errors import Fault, InputError, Origin

CASE, ORDERS, MAPPING = "case", "orders", "mapping"
UPLOAD = "upload"
_SUFFIXES = (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES)
_LONGEST_LABEL = 120


@dataclass(frozen=True)
class Part:
    """A file or a folder. `label` is what the planner calls it, and `name` what its copy is called.

    `files` are by their names in the folder; a lone file is under "".
    """

    label: str
    name: str
    files: Mapping[str, bytes]

    @staticmethod
    def at(path: Path) -> "Part":
        name = path.resolve().name or CASE
        return Part(name, name, _files_in(path) if path.is_dir() else {"": read_bytes(path)})

    @staticmethod
    def uploaded(label: str, content: bytes) -> "Part":
        label = PurePosixPath("".join(filter(str.isprintable, label)).replace("\\", "/")).name
        suffix = next((suffix for suffix in _SUFFIXES if label.lower().endswith(suffix)), "")
        return Part(label[-_LONGEST_LABEL:] or UPLOAD, UPLOAD + suffix, {"": content})

    @property
    def title(self) -> str:
        return PurePosixPath(self.label).stem if "" in self.files else self.label


def _files_in(folder: Path) -> dict[str, bytes]:
    """Of a table in a format that is not read, the name is enough for the reader to say so."""
    recover(folder)
    try:
        files = [
            file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~$"))
        ]
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}", Origin(str(folder)))) from None
    unread = {file.name: b"" for file in files if table_named(file.stem)}
    return unread | {file.name: read_bytes(file) for file in files if file.suffix.lower() in _SUFFIXES}


@dataclass(frozen=True)
class Source:
    """`parts` are by role: the case, any orders in place of its own, and any files of names.

    `options` are the words of a command line, such as ("--dates", "dmy").
    """

    parts: Mapping[str, Part] = field(default_factory=dict)
    options: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return " with ".join(self.parts[role].label for role in (CASE, ORDERS) if role in self.parts)

    @cached_property
    def key(self) -> str:
        """The same for the same files and options, which so find their earlier work."""
        parts = [
            (role, part.label, sorted((name, sha256(data).hexdigest()) for name, data in part.files.items()))
            for role, part in sorted(self.parts.items())
        ]
        return sha256(ascii((parts, self.options)).encode()).hexdigest()[:16]

    def with_upload(self, role: str, part: Part) -> "Source":
        """Another plant starts afresh. One that was mended and is dropped again keeps its options."""
        if role == CASE and (CASE not in self.parts or self.parts[CASE].label != part.label):
            return Source({CASE: part})
        if role != CASE and CASE not in self.parts:
            raise InputError("open the plant's workbook first, and then the orders")
        return replace(self, parts={**self.parts, role: part})

    def with_options(self, text: str) -> "Source":
        try:
            return replace(self, options=tuple(shlex.split(text)))
        except ValueError as error:
            raise InputError(f"the options cannot be read: {str(error).lower()}") from None


@dataclass(frozen=True)
class Given:
    """The paths that the board was started with. No others are ever read."""

    paths: Mapping[str, Path]
    options: tuple[str, ...]

    @staticmethod
    def of(case: Path, orders: Path | None, words: Sequence[str]) -> "Given":
        """`--map FILE` becomes a part."""
        paths, options = {CASE: case} | ({ORDERS: orders} if orders else {}), list[str]()
        for word in words:
            if options[-1:] == ["--map"] and "=" not in word:
                paths[f"{MAPPING}-{len(paths)}"] = Path(word)
                options.pop()
            else:
                options.append(word)
        return Given(paths, tuple(options))

    def source(self) -> Source:
        """As the files are now."""
        return Source({role: Part.at(path) for role, path in self.paths.items()}, self.options)
