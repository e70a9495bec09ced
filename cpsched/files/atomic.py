"""Writes that leave no half set of files, never replace an input, and lose neither a result nor an edit."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TypeAlias

from cpsched.files.backups import write_through
from cpsched.files.swap import spare_name, swap_in
from cpsched.model.errors import Fault, InputError, OutputError

Location: TypeAlias = str | os.PathLike[str]


def require_writable(folder: Location, names: Iterable[str], protect: Iterable[Location] = ()) -> None:
    """Refuse, before any work is spent, a place that the results could not go to. Creates nothing."""
    targets = [Path(folder, name) for name in names]
    _require_no_input(targets, protect)
    try:
        problems = [_folder_problem(parent) for parent in {target.parent: None for target in targets}]
        problems += [f"{path} is not a file" for path in targets if path.exists() and not path.is_file()]
    except OSError as error:
        problems = [f"{folder}: {_reason(error)}"]
    if any(problems):
        raise InputError(Fault(f"cannot write: {problem}") for problem in dict.fromkeys(problems) if problem)


def free_name(folder: Location, stem: str, suffix: str, protect: Iterable[Location]) -> str:
    """For a file that is worth no refusal: a number is added if an input or a folder has the name."""
    inputs = {_identity(source) for source in protect} - {None}
    paths = (Path(folder, f"{stem}{f'-{number}' * (number > 1)}{suffix}") for number in count(1))
    return next(path.name for path in paths if _identity(path) not in inputs and not os.path.isdir(path))  # noqa: PTH112


def write_file(path: Location, content: bytes, protect: Iterable[Location] = (), source: str = "") -> Path:
    path = Path(path)
    require_writable(path.parent, [path.name], protect)
    return write_files(path.parent, {path.name: content}, source=source)[0]


def write_files(
    folder: Location, files: Mapping[str, bytes | None], protect: Iterable[Location] = (), source: str = ""
) -> list[Path]:
    """Write all of `files`, by name relative to `folder`, or none. Put the most precious first.

    None removes a file that would be out of date. An old file is backed up, unless it is as cpsched wrote it
    from the same `source`. On failure, OutputError says where the new ones went instead.
    """
    folder = Path(folder)
    contents = {name: content for name, content in files.items() if content is not None}
    _require_no_input((folder / name for name in files), protect)
    try:
        swap_in(folder, files, source)
    except OSError as error:
        culprits = {os.path.realpath(path) for path in (error.filename, error.filename2) if path}
        file = next((folder / name for name in files if os.path.realpath(folder / name) in culprits), None)
        locked = file is not None and isinstance(error, PermissionError)
        hint = " (is it open in another program?)" if locked else ""
        problem = f"cannot write to {file or folder}: {_reason(error)}{hint}. No file was replaced."
        # A disk that is full is no place for a rescue, but beside a locked file is where one looks.
        places = (folder, None) if locked else (None, folder)
        raise OutputError(f"{problem} {_rescue(contents, *places, Path(), Path('~'))}") from error
    return [folder / name for name in contents]


def _require_no_input(targets: Iterable[Path], protect: Iterable[Location]) -> None:
    inputs = {_identity(source): source for source in protect}
    faults = [
        Fault(f"writing {target} would replace the input {inputs[identity]}; choose another place")
        for target in targets
        if (identity := _identity(target)) is not None and identity in inputs
    ]
    if faults:
        raise InputError(faults)


def _identity(path: Location) -> object:
    """Equal for every name of one file: through links, or in another letter case."""
    real = Path(os.path.realpath(path))  # "new/.." leads somewhere as soon as "new" is made.
    try:
        status = real.stat()
    except OSError:
        return None
    # Some network drives number no files.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(real)


def _folder_problem(folder: Path) -> str | None:
    existing = next((path for path in (folder, *folder.parents) if os.path.lexists(path)), folder)
    if not existing.is_dir():
        return f"{existing} is not a folder"
    probe = spare_name(existing)
    try:  # os.access knows nothing of Windows permissions, so try it.
        probe.touch(exist_ok=False)
        probe.unlink(missing_ok=True)  # Another writer may have cleared it away.
    except OSError as error:
        return f"{existing}: {_reason(error)}"
    return None


def _rescue(files: Mapping[str, bytes], *places: Path | None) -> str:
    """Save as many files as fit, in a new folder in the first place with room. Returns what to say."""
    for parent in places:  # None is the system's temporary folder.
        try:
            place = Path(tempfile.mkdtemp(prefix="cpsched-rescued-", dir=parent and parent.expanduser()))
        except (OSError, RuntimeError):
            continue
        saved = []
        with suppress(OSError):
            for name, content in files.items():
                write_through(place / name, content)
                saved.append(name)
        if saved:
            what = "Everything" if len(saved) == len(files) else f"Only {', '.join(saved)}"
            return f"{what} could be saved, in {place}."
        shutil.rmtree(place, ignore_errors=True)
    return "There was no room anywhere else either."


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
