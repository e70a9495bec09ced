"""Random numbers for kernels: the same on every platform, and a stream per walk."""

import math

import numpy as np

from cpsched.engines.compiled import Record, inlined


@inlined
def bits(tally: Record) -> int:
    """31 random bits: the top of a 64-bit congruential generator, with Knuth's constants."""
    state = np.uint64(tally.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    tally.random = np.int64(state)
    return np.int64(state >> np.uint64(33))  # type: ignore[return-value]


@inlined
def below(tally: Record, count: int) -> int:
    return (bits(tally) * count) >> 31


@inlined
def allowance(tally: Record) -> float:
    """By how much the next move may be worse: Metropolis's rule, drawn before the move is priced."""
    return -tally.temperature * math.log((bits(tally) + 1) / 2147483648.0)  # type: ignore[no-any-return]
