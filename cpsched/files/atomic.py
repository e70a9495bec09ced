"""Writes that leave no half file, never replace an input, and lose no result."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TypeAlias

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


def write_file(path: Location, content: bytes, protect: Iterable[Location] = ()) -> Path:
    path = Path(path)
    require_writable(path.parent, [path.name], protect)
    return write_files(path.parent, {path.name: content})[0]


def write_files(folder: Location, files: Mapping[str, bytes], protect: Iterable[Location] = ()) -> list[Path]:
    """Write `files`, by name relative to `folder`. Put the most precious first.

    Nothing is replaced until all are on the disk. On failure, OutputError says where they went instead.
    """
    contents = {Path(folder, name): content for name, content in files.items()}
    _require_no_input(contents, protect)
    drafts: dict[Path, Path] = {}
    try:
        try:
            for target, content in contents.items():
                drafts[target] = _draft(target, content)
        except OSError as error:
            _discard(drafts.values())
            problem = f"cannot write to {folder}: {_reason(error)}. No file there was replaced."
            raise OutputError(f"{problem} {_rescue(Path(folder), files)}") from error
        problems = [_move_in(draft, target, contents[target]) for target, draft in drafts.items()]
    finally:
        _discard(drafts.values())
    if any(problems):
        rest = [] if all(problems) else [f"The other files in {folder} are new."]
        raise OutputError(" ".join([*filter(None, problems), *rest]))
    return list(contents)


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
    probe = _spare_name(existing)
    try:  # os.access knows nothing of Windows permissions, so try it.
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        return f"{existing}: {_reason(error)}"
    return None


def _spare_name(folder: Path) -> Path:
    return folder / f".cpsched-{secrets.token_hex(6)}.tmp"


def _draft(target: Path, content: bytes) -> Path:
    """The whole content on the disk, beside the file that `target` stands for."""
    folder = Path(os.path.realpath(target)).parent if target.is_file() else target.parent
    folder.mkdir(parents=True, exist_ok=True)
    draft = _spare_name(folder)
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
    except BaseException:
        _discard([draft])
        raise
    return draft


def _move_in(draft: Path, target: Path, content: bytes) -> str | None:
    """Put the draft in the target's place, or else beside it. Returns what went wrong."""
    real = Path(os.path.realpath(target)) if target.is_file() else target
    try:
        if real.is_file():
            with suppress(OSError):  # Not every drive keeps permissions.
                shutil.copymode(real, draft)
        draft.replace(real)
    except OSError as error:
        hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
        problem = f"cannot replace {target}: {_reason(error)}{hint}. It is out of date."
    else:
        return None
    spare = _free_name(target)
    try:
        draft.replace(spare)
    except OSError:
        return f"{problem} {_rescue(target.parent, {target.name: content})}"
    return f"{problem} The new one is {spare}."


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-new{number if number > 1 else ''}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _rescue(folder: Path, files: Mapping[str, bytes]) -> str:
    """Save as many files as fit, in a new folder on any disk with room. Returns what to tell the user."""
    for parent in (None, folder, Path(), Path("~")):
        try:
            place = Path(tempfile.mkdtemp(prefix="cpsched-rescued-", dir=parent and parent.expanduser()))
        except (OSError, RuntimeError):
            continue
        saved = []
        with suppress(OSError):
            for name, content in files.items():
                _draft(place / name, content).replace(place / name)
                saved.append(name)
        if saved:
            what = "Everything" if len(saved) == len(files) else f"Only {', '.join(saved)}"
            return f"{what} could be saved, in {place}."
        shutil.rmtree(place, ignore_errors=True)
    return "There was no room anywhere else either."


def _discard(drafts: Iterable[Path]) -> None:
    for draft in drafts:
        with suppress(OSError):
            draft.unlink()


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
