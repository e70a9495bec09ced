"""How kernels are compiled: cached on disk, free of the GIL, and with no reference counting.

With NUMBA_DISABLE_JIT=1 they are plain Python, for a debugger to step through.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, Protocol, TypeAlias, TypeVar, cast, get_type_hints, overload

import numba
import numpy as np

from cpsched.engines import hours, step
from cpsched.engines.kernel_cache import KernelCache
from cpsched.engines.linking import link_into_callers, pass_whole
from cpsched.engines.problem import Node

Function = TypeVar("Function", bound=Callable[..., Any])
Kind = TypeVar("Kind", covariant=True)

Index: TypeAlias = Annotated[int, np.uint32]
"""A field that picks from arrays in a hot loop. Unsigned, it needs no test for counting from the end."""

# Counting references to every array on every call would cost more than pricing a move does.
# Without it a kernel cannot allocate: its caller hands it all the memory it needs.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

CACHES: list[KernelCache] = []
"""Those of the kernels that have been imported."""


def kernel(function: Function) -> Function:
    """For functions that Python calls."""
    for hint in get_type_hints(function).values():
        if hasattr(hint, "_fields"):
            pass_whole(hint)
    compiled = numba.njit(function, **_OPTIONS)
    with suppress(OSError):  # There is no source to key a cache on.
        compiled._cache = KernelCache(function)
        CACHES.append(compiled._cache)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """For functions that only kernels call."""
    link_into_callers(function, {**_OPTIONS, "forceinline": False})
    return function


def inlined(function: Function) -> Function:
    """For small or hot functions that only kernels call."""
    link_into_callers(function, {**_OPTIONS, "forceinline": True})
    return function


for _shared in (
    hours.along,
    hours.in_a_shop,
    hours.pauses,
    hours.worked_by,
    hours.start_of,
    step.finish,
    step.ready_at,
    step.step,
    step.is_moved,
    step.cost_of,
):
    inlined(_shared)
routine(step.finish_with_pauses)
routine(step.step_with_pauses)


class Records(Protocol[Kind]):
    """A NumPy array of records: a position gives one of them, and any other index what NumPy gives."""

    @overload
    def __getitem__(self, at: int | tuple[int, int]) -> Kind: ...
    @overload
    def __getitem__(self, at: Any) -> Any: ...
    def __setitem__(self, at: Any, value: Any) -> None: ...
    def __len__(self) -> int: ...


@cache
def record_type(kind: type) -> np.dtype[np.void]:
    """A record with the fields that the class declares. None may be called as an array's are, like `size`."""
    hints = get_type_hints(kind, include_extras=True).items()
    fields = [(name, np.uint32 if hint == Index else hint) for name, hint in hints]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def records(kind: type, shape: int | tuple[int, int], **fields: Any) -> Any:
    """An array of records of this kind, which are 0 except in these fields."""
    array = np.zeros(shape, record_type(kind))
    for name, values in fields.items():
        array[name] = values
    return array


def node_records(kind: type[Node], nodes: Sequence[Node]) -> Any:
    fields = {name: [getattr(node, name) for node in nodes] for name in get_type_hints(Node)}
    return records(kind, len(nodes), **fields)
