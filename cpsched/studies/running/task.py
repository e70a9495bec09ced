"""What is sent to a process of its own, and what comes back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from cpsched.model.errors import CpschedError

T = TypeVar("T")


@dataclass(frozen=True)
class Task(Generic[T]):
    """`function(*arguments)`, killed after `hard_stop` seconds. Functions must be importable by name.

    `prepare` runs first in the same process, before the clock starts: it is for loading and compiling.
    """

    function: Callable[..., T]
    arguments: tuple[object, ...]
    hard_stop: float
    prepare: Callable[[], object] | None = None


@dataclass(frozen=True, kw_only=True)
class Result(Generic[T]):
    """How a task ended: with a `value`, or with a `message` that says why not.

    It is `refused` when it raised one of cpsched's own errors, which is kept in `error`.
    `reports` holds what the task passed to `send_to_parent`, however it ended.
    """

    ending: Literal["done", "refused", "timeout", "crash", "cancelled"]
    value: T | None = None
    error: CpschedError | None = None
    message: str = ""
    seconds: float = 0.0
    peak_bytes: int | None = None
    reports: tuple[object, ...] = ()
