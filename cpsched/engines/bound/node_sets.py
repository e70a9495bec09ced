"""Sets of nodes as rows of bits, for the kernels that list sequences."""

import numpy as np

from cpsched.engines.compiled import inlined
from cpsched.engines.problem import Ints


@inlined
def has(masks: Ints, row: int, node: int) -> bool:
    return bool((masks[row, node >> 6] >> (node & 63)) & 1)


@inlined
def add(masks: Ints, row: int, node: int) -> None:
    masks[row, node >> 6] |= 1 << (node & 63)


@inlined
def scrambled(number: int) -> int:
    """A set's hash is the exclusive or of this over its nodes."""
    mixed = np.multiply(np.uint64(np.int64(number + 1)), np.uint64(0x9E3779B97F4A7C15))
    mixed = np.multiply(mixed ^ (mixed >> np.uint64(29)), np.uint64(0xBF58476D1CE4E5B9))
    return np.int64(mixed >> np.uint64(20))  # type: ignore[return-value]
