"""`arithmetic.duration` for every job on every line, at once and as exactly."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from cpsched.engines.problem import Ints
from cpsched.model.arithmetic import Job
from cpsched.model.case import Case, Line
from cpsched.model.like_lines import Group, lines_at_one_rate, rates_go_by
from cpsched.model.quantities import rate_units

_JOBS_AT_ONCE = 1000


def durations(case: Case, jobs: Sequence[Job], lines: Sequence[Line]) -> Ints:
    """0 where the line has no rate for the job."""
    alike = defaultdict(list)
    for number, job in enumerate(jobs):
        alike[rates_go_by(case, job.order.reference)].append(number)
    table, on_lines = np.zeros((len(jobs), len(lines)), np.int64), RateTable(case, lines)
    for numbers in alike.values():
        rates, places = on_lines.of(jobs[numbers[0]].order.reference)
        for first in range(0, len(numbers), _JOBS_AT_ONCE):
            some = numbers[first : first + _JOBS_AT_ONCE]
            sizes = [jobs[number].quantity.as_integer_ratio() for number in some]
            table[some] = _minutes(case, sizes, rates)[:, places]
    return table


def _minutes(case: Case, sizes: Sequence[tuple[int, int]], rates: Sequence[Fraction]) -> Ints:
    """By size and rate. Python's unbounded integers step in where 64 bits might not do."""
    paces = [(rate.numerator, rate.denominator * rate_units(case)) if rate else (1, 0) for rate in rates]
    largest = max(map(max, sizes)) * max(map(max, paces))
    kind = np.int64 if largest < 1 << 62 else object
    (top, bottom), (made, minutes) = (np.array(pairs, kind).T for pairs in (sizes, paces))
    return np.asarray(-(-top[:, None] * minutes // (bottom[:, None] * made)), np.int64)


class RateTable:
    """Rates on some lines, worked out once for all references and lines that are alike."""

    def __init__(self, case: Case, lines: Sequence[Line]) -> None:
        self._case, self._column = case, {line.line: number for number, line in enumerate(lines)}
        self._places: dict[tuple[Group, ...], Ints] = {}

    def of(self, reference: str) -> tuple[list[Fraction], Ints]:
        """Some rates, of which the first is 0, and which of them each line has."""
        case, groups = self._case, lines_at_one_rate(self._case, reference)
        if (places := self._places.get(groups)) is None:
            places = self._places[groups] = np.zeros(len(self._column), np.int64)
            for number, group in enumerate(groups, 1):
                places[[self._column[name] for name in group if name in self._column]] = number
        return [Fraction(0), *(case.rate(case.line_named[group[0]], reference) for group in groups)], places
