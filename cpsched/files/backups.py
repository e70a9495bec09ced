"""Copies of a user's files, made before results take their place.

Any file is the user's unless cpsched remembers writing just that there. It remembers by an empty file in the
cache folder, named by a hash. Where that is lost, the price is a needless backup.
"""

import filecmp
import logging
import os
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from hashlib import file_digest, sha256
from itertools import count
from pathlib import Path

from platformdirs import user_cache_path

FOLDER = "cpsched-backups"
_REMEMBERED_SECONDS = 90 * 24 * 3600
_written_here: set[Path] = set()
"""A study rewrites its table after every run, also where there is no cache folder."""


def remember(target: Path, draft: Path, source: str) -> None:
    """Note that the draft's content, at `target`, is ours and was made from `source`."""
    mark = _mark(target, draft, source)
    _written_here.add(mark)
    if not mark.is_absolute():  # With no home folder, it would make one named "~".
        return
    with suppress(OSError):
        mark.parent.mkdir(parents=True, exist_ok=True)
        mark.touch()
        for other in mark.parent.iterdir() if mark.name.startswith("00") else ():  # Now and then will do.
            if other.stat().st_mtime < time.time() - _REMEMBERED_SECONDS:
                other.unlink()


def back_up(folder: Path, drafts: Mapping[str, Path], source: str) -> None:
    """Copy the user's files among those named to a new folder, unless their drafts would change none."""
    theirs = [name for name in drafts if (folder / name).exists() and not _is_ours(folder / name, source)]
    if all(drafts[name].exists() and filecmp.cmp(folder / name, drafts[name], False) for name in theirs):
        return
    place = _new_folder(folder / FOLDER)
    try:
        for name in theirs:
            write_through(place / name, (folder / name).read_bytes())
            with suppress(OSError):  # Not every drive keeps permissions.
                shutil.copystat(folder / name, place / name)
    except OSError:
        shutil.rmtree(place, ignore_errors=True)
        raise
    what = folder / theirs[0] if len(theirs) == 1 else f"{len(theirs)} files in {folder}"
    where = place / theirs[0] if len(theirs) == 1 else place
    logging.getLogger(__name__).warning("%s may hold your own work, so there is a backup: %s", what, where)


def write_through(path: Path, content: bytes) -> None:
    """A new file, which is whole on the disk or not there."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
    except BaseException:
        path.unlink(missing_ok=True)
        raise


def _is_ours(target: Path, source: str) -> bool:
    mark = _mark(target, target, source)
    with suppress(OSError):
        return mark in _written_here or mark.exists()
    return False


def _mark(target: Path, file: Path, source: str) -> Path:
    with file.open("rb") as stream:
        facts = os.path.realpath(target), source, file_digest(stream, "sha256").hexdigest()
    return user_cache_path("cpsched") / "written" / sha256(ascii(facts).encode()).hexdigest()[:32]


def _new_folder(parent: Path) -> Path:
    parent.mkdir(exist_ok=True)
    now = time.strftime("%Y-%m-%d-%H%M%S")
    places = (parent / (now if number == 1 else f"{now}-{number}") for number in count(1))
    place = next(place for place in places if not os.path.lexists(place))
    place.mkdir()
    return place
