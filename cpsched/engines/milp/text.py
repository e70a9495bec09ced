"""A linear model as MPS or LP text. OR-Tools' own writers round every number to six digits."""

from collections.abc import Iterator
from itertools import pairwise
from math import isfinite

import numpy as np

from cpsched.engines.linear import Linear

# Readers disagree on the sign and the place of an objective's constant, but not on a column fixed at 1.
_ONE = "constant"
_TERMS_A_LINE = 6


def mps_lines(linear: Linear, comments: list[str]) -> Iterator[str]:
    """Free MPS."""
    columns, rows, sides = linear.column_names(), linear.row_names(), _sides(linear)
    yield from (f"* {comment}" for comment in comments)
    yield from ("NAME cpsched FREE", "ROWS", " N objective")
    yield from (f" {sense} {name}" for name, (sense, _) in zip(rows, sides, strict=True))
    yield "COLUMNS"
    yield from _mps_columns(linear, columns, rows)
    yield from (f" {_ONE} objective {_number(linear.offset)}", "RHS")
    yield from (f" RHS {name} {_number(side)}" for name, (_, side) in zip(rows, sides, strict=True) if side)
    yield "BOUNDS"
    for name, lower, upper in zip(columns, linear.lower, linear.upper, strict=True):
        if lower == upper:
            yield f" FX BOUND {name} {_number(lower)}"
            continue
        if lower:
            yield f" LO BOUND {name} {_number(lower)}"
        yield f" UP BOUND {name} {_number(upper)}" if isfinite(upper) else f" PL BOUND {name}"
    yield from (f" FX BOUND {_ONE} 1", "ENDATA")


def lp_lines(linear: Linear, comments: list[str]) -> Iterator[str]:
    """CPLEX LP."""
    columns = linear.column_names()
    yield from (f"\\ {comment}" for comment in comments)
    yield "Minimize"
    costs = [(cost, name) for cost, name in zip(linear.cost.tolist(), columns, strict=True) if cost]
    yield f" objective: {_sum([*costs, (linear.offset, _ONE)])}"
    yield "Subject To"
    row_of, column_of, values = linear.matrix()
    spans = pairwise(np.searchsorted(row_of, range(linear.num_rows + 1)))
    for name, (sense, side), (first, last) in zip(linear.row_names(), _sides(linear), spans, strict=True):
        terms = list(
            zip(values[first:last], (columns[column] for column in column_of[first:last]), strict=True)
        )
        relation = {"E": "=", "G": ">=", "L": "<="}[sense]
        yield f" {name}: {_sum(terms or [(0, _ONE)])} {relation} {_number(side)}"
    yield "Bounds"
    for name, lower, upper in zip(columns, linear.lower, linear.upper, strict=True):
        yield f" {_number(lower)} <= {name} <= {_number(upper) if isfinite(upper) else '+inf'}"
    yield from (f" 1 <= {_ONE} <= 1", "Generals")
    yield from (f" {name}" for name, whole in zip(columns, linear.integer, strict=True) if whole)
    yield "End"


def _mps_columns(linear: Linear, columns: list[str], rows: list[str]) -> Iterator[str]:
    row_of, column_of, values = linear.matrix()
    order = np.argsort(column_of, kind="stable")
    starts = np.searchsorted(column_of[order], range(linear.num_columns + 1))
    for whole in (True, False):
        if whole:
            yield " MARKER 'MARKER' 'INTORG'"
        for column in np.flatnonzero(linear.integer == whole):
            yield f" {columns[column]} objective {_number(linear.cost[column])}"
            entries = order[starts[column] : starts[column + 1]]
            for row, value in zip(row_of[entries].tolist(), values[entries].tolist(), strict=True):
                yield f" {columns[column]} {rows[row]} {_number(value)}"
        if whole:
            yield " MARKER 'MARKER' 'INTEND'"


def _sides(linear: Linear) -> list[tuple[str, float]]:
    """Each row's sense and right-hand side. No model of ours has a row with two different ones."""
    return [
        ("E" if lower == upper else "G", lower) if isfinite(lower) else ("L", upper)
        for lower, upper in zip(linear.row_lower.tolist(), linear.row_upper.tolist(), strict=True)
    ]


def _sum(terms: list[tuple[float, str]]) -> str:
    texts = [f"{'-' if value < 0 else '+'} {_number(abs(value))} {name}" for value, name in terms]
    return "\n  ".join(
        " ".join(texts[first : first + _TERMS_A_LINE]) for first in range(0, len(texts), _TERMS_A_LINE)
    )


def _number(value: float) -> str:
    return f"{value + 0.0:.17g}"
