"""A linear model as arrays, for any solver. Whole blocks of variables and constraints go in at once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cpsched.engines.problem import Floats, Ints
from cpsched.engines.run import Run

Bools: TypeAlias = NDArray[np.bool_]
Term: TypeAlias = tuple[ArrayLike, ArrayLike]
"""Coefficients, and the columns that they multiply."""

ABSENT = -1


class Linear:
    """Minimise `cost` @ x + `offset`. A column that is ABSENT stands for 0.

    `step` is 1 for an integer column. For a continuous one it is how finely a solver of whole numbers
    has to cut it. A model that `is_whole` is meant for such a solver, and has whole coefficients too.
    """

    def __init__(self, is_whole: bool = False) -> None:
        self.is_whole = is_whole
        self.lower, self.upper, self.step, self.cost = (np.zeros(0) for _ in range(4))
        self.integer: Bools = np.zeros(0, bool)
        self.offset = 0.0
        self.row_lower, self.row_upper = np.zeros(0), np.zeros(0)
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._column_blocks: list[tuple[str, Bools]] = []
        self._row_blocks: list[tuple[str, int]] = []

    @property
    def num_columns(self) -> int:
        return len(self.lower)

    @property
    def num_rows(self) -> int:
        return len(self.row_lower)

    def continuous(
        self, name: str, where: ArrayLike, lower: ArrayLike, upper: ArrayLike, step: ArrayLike = 1.0
    ) -> Ints:
        """A column wherever `where` is true. Returns their numbers, in its shape."""
        mask = np.asarray(where, bool)
        columns = np.full(mask.shape, ABSENT, np.int64)
        columns[mask] = self.num_columns + np.arange(mask.sum())
        self.lower, self.upper, self.step, self.cost = (
            np.concatenate((old, _spread(new, mask.shape)[mask]))
            for old, new in ((self.lower, lower), (self.upper, upper), (self.step, step), (self.cost, 0.0))
        )
        self.integer = np.append(self.integer, np.zeros(mask.sum(), bool))
        self._column_blocks.append((name, mask))
        return columns

    def whole(self, name: str, where: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = 1) -> Ints:
        columns = self.continuous(name, where, lower, upper)
        self.integer[columns[columns != ABSENT]] = True
        return columns

    def rows(
        self, name: str, terms: Iterable[Term], lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> None:
        """One constraint for each place along the terms' first axis. A second axis is summed."""
        arrays = [(np.asarray(coefficients, float), np.asarray(columns)) for coefficients, columns in terms]
        shapes = [np.broadcast(*term).shape or (1,) for term in arrays]
        (count,) = {shape[0] for shape in shapes} - {1} or {1}
        for term, shape in zip(arrays, shapes, strict=True):
            coefficients, columns = (_spread(part, (count, *shape[1:])) for part in term)
            kept = (columns != ABSENT) & (coefficients != 0)
            self._entries.append((self.num_rows + kept.nonzero()[0], columns[kept], coefficients[kept]))
        self.row_lower = np.concatenate((self.row_lower, _spread(lower, (count,))))
        self.row_upper = np.concatenate((self.row_upper, _spread(upper, (count,))))
        self._row_blocks.append((name, count))

    def row(self, name: str, terms: Iterable[Term], lower: float = -np.inf, upper: float = np.inf) -> None:
        """One constraint on the sum of all the terms."""
        self.rows(name, [(factor[None], columns[None]) for factor, columns in map(flat, terms)], lower, upper)

    def minimise(self, terms: Iterable[Term], offset: float = 0.0) -> None:
        self.cost, self.offset = np.zeros(self.num_columns), offset
        for coefficients, columns in map(flat, terms):
            np.add.at(self.cost, columns, coefficients)

    def matrix(self) -> tuple[Ints, Ints, Floats]:
        """The row, column and value of each entry, by row and then by column."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        places, place = np.unique(rows * self.num_columns + columns, return_inverse=True)
        return *np.divmod(places, self.num_columns), np.bincount(place, values).astype(float)

    def point(self, settings: Iterable[Term]) -> Floats:
        """A value for every column: those given, and 0."""
        values = np.zeros(self.num_columns)
        for given, columns in map(flat, settings):
            values[columns] = given
        return values

    def column_names(self) -> list[str]:
        return [
            "_".join([name, *map(str, place)])
            for name, mask in self._column_blocks
            for place in np.argwhere(mask).tolist()
        ]

    def row_names(self) -> list[str]:
        names = [name for name, count in self._row_blocks for _ in range(count)]
        return [f"{name}_{row}" for row, name in enumerate(names)]


def _spread(values: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    """`np.broadcast_to`, which takes several times as long on the small blocks that most models have."""
    array = np.asarray(values)
    return array if array.shape == shape else np.full(shape, array)


def flat(term: Term) -> tuple[Floats, Ints]:
    coefficients, columns = (_spread(part, np.broadcast(*term).shape) for part in term)
    return coefficients[columns != ABSENT], columns[columns != ABSENT]


def negated(terms: Iterable[Term]) -> list[Term]:
    return [(np.negative(coefficients), columns) for coefficients, columns in terms]


def read(values: Floats, columns: Ints) -> Floats:
    """The values of these columns, in their shape."""
    return np.where(columns == ABSENT, 0.0, values[columns])


@dataclass(frozen=True)
class Answer:
    """The best point that a solver found, if any. `bound` is infinite where it proved that there is none."""

    values: Floats | None = None
    bound: float = -np.inf


LinearSolver: TypeAlias = Callable[[Linear, Run, Floats, float], Answer]
"""Solves a model from a hint, until the best point is within the given distance of the bound."""
