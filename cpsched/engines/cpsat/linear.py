"""A linear model of whole numbers, put into a CP-SAT model."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from cpsched.engines.linear import Linear, Term, flat
from cpsched.engines.problem import Floats

_UNBOUNDED = 2.0**62


class WholeLinear:
    """The columns in `shared` are variables that the model already has."""

    def __init__(self, model: CpModel, linear: Linear, shared: Mapping[int, IntVar]) -> None:
        ranges = enumerate(zip(_whole(linear.lower), _whole(linear.upper), strict=True))
        self.variables = [shared[c] if c in shared else model.new_int_var(*ends, "") for c, ends in ranges]
        self._indices = np.array([variable.index for variable in self.variables], np.int64)
        rows, columns, values = linear.matrix()
        indices, coefficients = self._indices[columns].tolist(), _whole(values)
        spans = pairwise(np.searchsorted(rows, range(linear.num_rows + 1)).tolist())
        for (first, last), *ends in zip(
            spans, _whole(linear.row_lower), _whole(linear.row_upper), strict=True
        ):
            constraint = model.proto.constraints.add().linear
            constraint.vars.extend(indices[first:last])
            constraint.coeffs.extend(coefficients[first:last])
            constraint.domain.extend(ends)

    def sum(self, terms: Iterable[Term]) -> LinearExpr:
        factors, columns = map(np.concatenate, zip(*map(flat, terms), strict=True))
        return LinearExpr.weighted_sum([self.variables[column] for column in columns], _whole(factors))

    def by_index(self, values: Floats) -> dict[int, int]:
        return dict(zip(self._indices.tolist(), _whole(values), strict=True))


def _whole(numbers: Floats) -> list[int]:
    whole: list[int] = np.rint(numbers.clip(-_UNBOUNDED, _UNBOUNDED)).astype(np.int64).tolist()
    return whole
