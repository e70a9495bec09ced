"""The one timing step, and what it costs. Python calls it as it is; the kernels have the same code compiled.

So it keeps to what Numba compiles, and does not import Numba.
"""

from typing import Protocol

from cpsched.engines.problem import Node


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
    """The setup start, start and end of what comes next on a line that is `free` from then on.

    `is_job` is true of a frozen job too, and false of a stop, which does not wait for the line to open.
    """
    begins = max(free, line.opens) if is_job else free
    start = max(finish(line, begins, setup), not_before)
    return begins, start, finish(line, start, minutes) if is_job else start + minutes


def is_moved(node: Node, line: int, start: int) -> bool:
    return node.home_line >= 0 and (node.home_line != line or start > node.home_start)


def cost_of(node: Node, line: int, start: int, end: int, setup_cost: int, move_price: int) -> tuple[int, int]:
    """What the node adds to the lateness and to the objective."""
    move_cost = move_price if is_moved(node, line, start) else 0
    return node.weight * max(0, end - node.due), node.weight * end + setup_cost + move_cost
