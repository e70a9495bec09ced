"""Keeps each finished piece of a study under a hash of all that it depends on, so that a study resumes."""

import json
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

from cpsched.files.atomic import write_files
from cpsched.studies.compare.arms import Arm
from cpsched.studies.compare.results import Claim, Point, Trial

T = TypeVar("T")

FOLDER = "runs"


def fingerprint(*parts: object) -> str:
    """A case's `repr` holds all of its content, and nothing of the files it came from."""
    return sha256(ascii(parts).encode()).hexdigest()[:20]


class Journal:
    """Without a folder, it keeps nothing."""

    def __init__(self, out: Path | None) -> None:
        self._out = out

    def recall(self, key: str, parse: Callable[[Any], T]) -> T | None:
        """None for an entry that is missing or damaged: the work is then done again."""
        if self._out is None:
            return None
        try:
            return parse(json.loads((self._out / FOLDER / f"{key}.json").read_bytes()))
        except (OSError, ValueError, TypeError, KeyError):
            return None

    def keep(self, key: str, entry: object) -> None:
        self.attach(f"{key}.json", json.dumps(entry).encode())

    def attach(self, name: str, content: bytes) -> str | None:
        """Returns the file's path from the study's folder."""
        if self._out is None:
            return None
        write_files(self._out / FOLDER, {name: content})
        return f"{FOLDER}/{name}"


def recalled_trial(entry: dict[str, Any]) -> Trial:
    restored: dict[str, Any] = {
        "arm": Arm(**entry["arm"]),
        **{name: tuple(entry[name]) for name in ("lines", "found_by", "bound_by")},
        **{name: tuple(map(tuple, entry[name])) for name in ("solver_options", "parameters")},
        "claims": tuple(Claim(*claim) for claim in entry["claims"]),
        "curve": tuple(Point(*point) for point in entry["curve"]),
        "reused": True,
    }
    return Trial(**entry | restored)
