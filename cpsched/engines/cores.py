"""How many cores this process may use, and how fast they are."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import ceil
from pathlib import Path
from time import perf_counter

_WORTH_MEASURING, _SAMPLE_SECONDS = 2, 0.15
_SAFE_SLOWNESS, _USUAL_ROUNDS_PER_SECOND = 1.6, 25_000


def all_cores(root: Path = Path("/")) -> int:
    """A container sees every core of its host, but is held to a quota of their time."""
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([seen, *filter(None, map(_quota, _control_groups(root)))])


def at_present_pace(seconds: float) -> float:
    """How long work in Python will take that takes so long on a quick, idle machine."""
    return seconds * (_SAFE_SLOWNESS if seconds < _WORTH_MEASURING else _slowness())


@cache
def _slowness() -> float:
    began, rounds = perf_counter(), 0
    while (seconds := perf_counter() - began) < _SAMPLE_SECONDS:
        rounds += bool([str(number) for number in range(300)])
    return min(max(1, _USUAL_ROUNDS_PER_SECOND * seconds / max(1, rounds)), 4)


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups and of those above them, any of which may set a quota."""
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text(encoding="utf-8").splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):  # Version 2 names no controllers.
                mount, own = root / "sys/fs/cgroup" / ("cpu" if controllers else ""), Path(group.lstrip("/"))
                yield from (mount / folder for folder in (own, *own.parents))


def _quota(group: Path) -> int | None:
    """In cores, rounded up. No quota is "max" in version 2, and -1 in version 1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError, ZeroDivisionError):
            quota, period = map(int, b" ".join((group / name).read_bytes() for name in names).split())
            return ceil(quota / period) if quota > 0 else None
    return None
