"""The software that a result depends on."""

import platform
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_ALWAYS = ("cpsched", "ortools", "numba")
_EXTRAS = ("pyjobshop", "gurobipy", "cplex", "docplex")


def versions(extras: bool = True) -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _ALWAYS + _EXTRAS * extras:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


@cache
def source_digest() -> str:
    """Tells two states of a checkout apart, which the version number does not."""
    digest = sha256()
    for path in sorted(Path(__file__).parents[2].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()
