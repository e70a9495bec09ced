"""The one timing step, and what it costs. Python calls it as it is; the kernels have the same code compiled.

So it keeps to what Numba compiles, and does not import Numba.
"""

from typing import Protocol

from cpsched.engines.hours import Hours, pauses, start_of, worked_by
from cpsched.engines.problem import Node


class LineClock(Protocol):
    """What timing needs to know of a line: a `Head`, or a kernel's record of one."""

    @property
    def opens(self) -> int: ...
    @property
    def clock(self) -> int: ...
    @property
    def plant_clock(self) -> int: ...


def finish(hours: Hours, line: LineClock, start: int, minutes: int) -> int:
    """When so many minutes of work on the line end, if they may begin at `start`."""
    if pauses(hours, line.clock) and minutes:
        return finish_with_pauses(hours, line.clock, start, minutes)
    return start + minutes


def finish_with_pauses(hours: Hours, clock: int, start: int, minutes: int) -> int:
    return start_of(hours, clock, worked_by(hours, clock, start) + minutes - 1) + 1


def ready_at(line: LineClock, free: int, is_job: bool) -> int:
    """`is_job` is true of a frozen job too, and false of a stop, which does not wait for `opens`."""
    return max(free, line.opens) if is_job else free


def step(
    hours: Hours, line: LineClock, free: int, setup: int, not_before: int, minutes: int, is_job: bool
) -> tuple[int, int, int]:
    """What comes next on a line that is `free` from then on: its start, its end, and that on the plant clock.

    Setups and jobs pause while the line is closed; stops do not.
    """
    begins = ready_at(line, free, is_job)
    if pauses(hours, line.clock):
        return step_with_pauses(
            hours, line.clock, line.plant_clock, begins, setup, not_before, minutes, is_job
        )
    start = max(begins + setup, not_before)
    return start, start + minutes, start + minutes


def step_with_pauses(
    hours: Hours,
    clock: int,
    plant_clock: int,
    begins: int,
    setup: int,
    not_before: int,
    minutes: int,
    is_job: bool,
) -> tuple[int, int, int]:
    worked = worked_by(hours, clock, begins) + setup
    if not is_job:
        start = max(start_of(hours, clock, worked - 1) + 1 if setup else begins, not_before)
        return start, start + minutes, worked_by(hours, plant_clock, start + minutes)
    if not_before > begins:
        worked = max(worked, worked_by(hours, clock, not_before))
    end = start_of(hours, clock, worked + minutes - 1) + 1
    counted = worked + minutes if plant_clock == clock else worked_by(hours, plant_clock, end)
    return start_of(hours, clock, worked), end, counted


def is_moved(node: Node, line: int, start: int) -> bool:
    return node.home_line >= 0 and (node.home_line != line or start > node.home_start)


def cost_of(
    node: Node, line: int, start: int, end: int, counted: int, setup_cost: int, move_price: int
) -> tuple[int, int]:
    """What the node adds to the lateness and to the objective. `counted` is its end on the plant clock."""
    move_cost = move_price if is_moved(node, line, start) else 0
    return node.weight * max(0, end - node.due), node.weight * counted + setup_cost + move_cost
