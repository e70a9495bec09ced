"""Seeded draws for generated plants.

Only `Random.random` and plain arithmetic are used: they alone give the same numbers on every platform and
every version of Python.
"""

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from random import Random
from typing import TypeVar

T = TypeVar("T")


class Dice:
    def __init__(self, seed: int) -> None:
        self.fraction = Random(seed).random

    def between(self, low: int, high: int) -> int:
        return low + int(self.fraction() * (high - low + 1))

    def pick(self, items: Sequence[T], weights: Sequence[float]) -> T:
        totals = list(accumulate(weights))
        return items[bisect(totals, self.fraction() * totals[-1], hi=len(items) - 1)]

    def sample(self, items: Sequence[T], count: int) -> list[T]:
        return sorted(items, key=lambda _: self.fraction())[:count]
