"""What keeps the largest problems within their time and memory."""

import math
import mmap
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from cpsched.engines.problem import Problem

Derived = TypeVar("Derived")

_LARGE = 1 << 22


def once_per_problem(derive: Callable[[Problem], Derived]) -> Callable[[Problem], Derived]:
    """Keeps what is worked out from a problem for as long as that lives. Callers must not change it."""
    known: WeakKeyDictionary[Problem, Derived] = WeakKeyDictionary()

    @wraps(derive)
    def kept(problem: Problem) -> Derived:
        if problem not in known:
            known[problem] = derive(problem)
        return known[problem]

    return kept


def untouched(shape: tuple[int, int], kind: np.dtype[Any]) -> Any:
    """Zeros that take memory only where they are used. NumPy's own come in pages of 2 MB, on Linux."""
    size = math.prod(shape) * kind.itemsize
    if size < _LARGE or not hasattr(mmap, "MADV_NOHUGEPAGE"):
        return np.zeros(shape, kind)
    pages = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
    with suppress(OSError):  # The system has no such pages.
        pages.madvise(mmap.MADV_NOHUGEPAGE)
    return np.frombuffer(pages, kind).reshape(shape)
