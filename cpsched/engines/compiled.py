"""How kernels are compiled: cached on disk, free of the GIL, and with no reference counting."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from cpsched.engines import step

Function = TypeVar("Function", bound=Callable[..., Any])

Records: TypeAlias = Any
"""A NumPy array of records, whose fields kernels read as attributes."""
Record: TypeAlias = Any


def _compile(function: Function, **options: bool) -> Function:
    # Counting references to every array on every call would cost more than pricing a move does.
    # Without it a kernel cannot allocate: its caller hands it all the memory it needs.
    common = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(function, **common, **options))
    except RuntimeError:  # There is no writable place for a cache.
        return cast(Function, numba.njit(function, **common, **{**options, "cache": False}))


def kernel(function: Function) -> Function:
    """For functions that Python calls.

    Numba renews a cache when the kernel's own file changes, but not when a function that it calls does.
    """
    return _compile(function, cache=True)


def routine(function: Function) -> Function:
    """For functions that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """For small or hot functions that only kernels call."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


for _shared in (step.finish, step.step):
    register_jitable(forceinline=True)(_shared)


def record_type(whole: str, real: str = "") -> np.dtype[np.void]:
    """A record with these whole-number fields and these real ones."""
    return np.dtype(
        [(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()]
    )
