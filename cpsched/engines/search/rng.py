"""Random numbers for kernels: the same on every platform, and a stream per walk."""

import math

import numpy as np

from cpsched.engines.compiled import inlined
from cpsched.engines.search.records import Tally

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


@inlined
def bits(tally: Tally) -> int:
    """31 random bits: the top of a 64-bit congruential generator, with Knuth's constants."""
    state = np.add(np.multiply(np.uint64(tally.random), _MULTIPLIER), _INCREMENT)  # These wrap in silence.
    tally.random = np.int64(state)  # type: ignore[assignment]
    return int(tally.random >> 33) & 0x7FFFFFFF


@inlined
def below(tally: Tally, count: int) -> int:
    return (bits(tally) * count) >> 31


@inlined
def distance_below(tally: Tally, limit: int) -> int:
    """Each power of two is about as likely."""
    return below(tally, int(math.exp(math.log(limit + 1) * below(tally, 1024) / 1024)))


@inlined
def allowance(tally: Tally) -> float:
    """By how much the next move may be worse: Metropolis's rule, drawn before the move is priced."""
    return -tally.temperature * math.log((bits(tally) + 1) / 2147483648.0)
