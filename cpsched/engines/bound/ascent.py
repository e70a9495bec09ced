"""Climbs a concave function that has kinks, by Shor's r-algorithm."""

import numpy as np

from cpsched.engines.problem import Floats

_DILATION, _LONGER, _SHORTER = 4, 1.2, 0.9
_MOST_DILATED = 1500
"""The metric takes time and memory by the square of the variables. With more, it stays as it begins."""


class Ascent:
    """Goes straight on until the function falls; then space is stretched across the ridge that it has met.

    Products are by `einsum`, which keeps to one core.
    """

    def __init__(self, point: Floats, scales: Floats) -> None:
        self.point, self._scales = point, scales
        self._metric = np.eye(len(point)) if len(point) <= _MOST_DILATED else None
        self._slope, self._direction = np.zeros((2, len(point)))
        self._stride, self._steps = 0.0, 0

    def begin_at(self, point: Floats, slope: Floats, length: float) -> None:
        """With a step this long. What it has learnt of the function's shape is kept."""
        self._turn(slope)
        self._stride = length / _norm(self._direction)
        self.point = point + self._stride * self._direction

    def step(self, slope: Floats) -> None:
        """`slope` is a supergradient at `point`."""
        self._steps += 1
        self._stride *= _LONGER if self._steps % 3 == 0 else 1
        if (slope * self._direction).sum() <= 0:
            self._stride *= _SHORTER if self._steps == 1 else 1
            if self._metric is not None:
                across = self._stretched(slope - self._slope)
                self._metric -= np.outer((1 - 1 / _DILATION) * self._restored(across), across)
            self._turn(slope)
        self.point = self.point + self._stride * self._direction

    def _turn(self, slope: Floats) -> None:
        self._slope, self._steps = slope, 0
        self._direction = self._scales * self._restored(self._stretched(slope))

    def _stretched(self, slope: Floats) -> Floats:
        slope = slope * self._scales
        slope = slope if self._metric is None else np.einsum("ij,i", self._metric, slope)
        return slope / _norm(slope)

    def _restored(self, direction: Floats) -> Floats:
        return direction if self._metric is None else np.einsum("ij,j", self._metric, direction)


def _norm(vector: Floats) -> float:
    return max(1e-100, float(np.sqrt((vector * vector).sum())))
