"""The one timing step. Python calls it as it is, and the kernels have the same code compiled.

So it keeps to what Numba compiles, and does not import Numba.
"""

from typing import Protocol


class LineClock(Protocol):
    """What timing needs to know of a line: a `Head`, or a kernel's record of one."""

    @property
    def opens(self) -> int:
        """No job, nor a job's setup, starts before this minute."""


def finish(line: LineClock, start: int, minutes: int) -> int:
    """When so many minutes of work on the line end, if they begin at `start`."""
    return start + minutes


def step(
    line: LineClock, free: int, setup: int, not_before: int, minutes: int, is_job: bool
) -> tuple[int, int, int]:
    """The setup start, start and end of what comes next on a line that is `free` from then on."""
    begins = max(free, line.opens) if is_job else free
    start = max(finish(line, begins, setup), not_before)
    return begins, start, finish(line, start, minutes) if is_job else start + minutes
