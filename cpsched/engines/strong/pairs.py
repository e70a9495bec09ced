"""A linear bound on how long the jobs of one stretch wait for each other.

Of two jobs, one waits for the other, which costs at least p(i) p(j) min(w/p(i), w/p(j)) (Smith, 1956). The
sum over pairs is convex in the choice of jobs (Skutella, 2001). Here the ratios w/p are cut into a few
bands, so that it is a few squares of sums, and each square is held up by its tangents.
"""

import numpy as np

from cpsched.engines.linear import Linear, Term
from cpsched.engines.problem import Floats, Ints

_TANGENT_RANGE = 20  # A sum of less than this share of its most has a square too small to matter.
_TYPICAL_SIZE = 200  # Whole sizes are rounded down, so they must be large enough to lose little.


class PairCosts:
    """`terms` add up to at most `divisor` times the cost. The `chosen` jobs take at most `room` minutes.

    Only whole numbers are scaled up: with such coefficients, SCIP makes false proofs.
    """

    def __init__(
        self,
        linear: Linear,
        name: str,
        chosen: Ints,
        weight: Ints,
        minutes: Ints,
        room: int,
        bands: int,
        tangents: int,
    ) -> None:
        ratio = weight / minutes
        edges = np.unique([0, *np.quantile(ratio, np.linspace(0, 1, bands + 1)[1:])])
        widths = np.diff(edges)[:, None]
        sizes = np.sqrt(widths / 2) * ((ratio - edges[:-1, None]) / widths).clip(0, 1) * minutes
        finer = (_TYPICAL_SIZE / sizes[sizes > 0].mean()) ** 2 if linear.is_whole else 1
        self.divisor, places = int(np.clip(finer, 1, 4096)), 1 if linear.is_whole else 16
        self._sizes = sizes = np.floor(sizes * np.sqrt(self.divisor) * (1 - 1e-9) * places) / places
        most = np.ceil(np.minimum(sizes.sum(axis=1), (sizes / minutes).max(axis=1) * room))
        self._chosen, every = chosen, np.ones(len(most), bool)
        self._sums = linear.continuous(f"L_{name}", every, 0, most)
        self._squares = linear.continuous(f"Q_{name}", every, 0, most**2)
        linear.rows("band", [(sizes, chosen[None]), (-1, self._sums)], 0, 0)
        for band in np.flatnonzero(most).tolist():
            at = np.unique(np.rint(np.geomspace(most[band] / _TANGENT_RANGE, most[band], tangents)))
            linear.rows("tangent", [(1, self._squares[band]), (-2 * at, self._sums[band])], lower=-(at**2))
        self.terms: list[Term] = [(1, self._squares), (-(sizes**2).sum(axis=0), chosen)]

    def hint(self, values: Floats) -> int:
        """`values` has those of the chosen jobs, and gains the rest. Returns the cost as bounded there."""
        chosen = values[self._chosen]
        values[self._sums] = self._sizes @ chosen
        values[self._squares] = values[self._sums] ** 2
        return -int((self._sizes**2 @ chosen - values[self._squares]).sum() // self.divisor)
