"""From the planner's terms to integers: a `Case` becomes a `Problem`."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from cpsched.engines.problem import NEVER, Fixture, Head, Ints, Problem
from cpsched.engines.timing import horizon
from cpsched.formulation.resources import resources_of
from cpsched.model import arithmetic
from cpsched.model.arithmetic import Job
from cpsched.model.case import Case, Line, Order, Stop
from cpsched.model.deadlines import target
from cpsched.model.errors import Fault, InputError
from cpsched.model.line_start import LineStart, frozen_window, line_start
from cpsched.model.plan import ColourMap
from cpsched.model.setups import Names, Setups
from cpsched.model.stop_windows import Window


@dataclass(frozen=True)
class Formulation:
    """A problem, and what its numbers stand for."""

    problem: Problem
    lines: tuple[str, ...]
    jobs: tuple[Job, ...]
    fixtures: tuple[Stop | Job, ...]
    starts: tuple[LineStart, ...]

    @cached_property
    def sources(self) -> tuple[Stop | Job, ...]:
        """What each node is."""
        return *self.jobs, *self.fixtures

    @cached_property
    def keys(self) -> tuple[Hashable, ...]:
        """Names for the nodes, by which they are found in another formulation of the same case."""
        seen: Counter[Hashable] = Counter()
        keys = []
        for source in self.sources:
            name = (
                source if isinstance(source, Stop) else (source.order.order, source.quantity, source.planned)
            )
            seen[name] += 1
            keys.append((name, seen[name]))
        return tuple(keys)


def formulate(
    case: Case, product: str, lines: Sequence[str], colour_map: ColourMap | None = None
) -> Formulation:
    return formulate_together(case, {product: lines}, {product: colour_map})


def formulate_together(
    case: Case, lines: Mapping[str, Sequence[str]], colour_maps: Mapping[str, ColourMap | None]
) -> Formulation:
    """Several products as one problem, which is needed only where they share crews."""
    used = [case.line_named[name] for names in lines.values() for name in names]
    every_job = [job for product in lines for job in arithmetic.jobs(case, product)]
    jobs = [job for job in every_job if not (job.planned and job.planned.frozen)]
    references = [line.running_reference for line in used] + [job.order.reference for job in every_job]
    states = {reference: state for state, reference in enumerate(dict.fromkeys([None, *references]))}
    family, family_setup = _setups(case, list(states))
    weights = {product: arithmetic.setup_weight(case, product, names) for product, names in lines.items()}
    index = {line.line: number for number, line in enumerate(used)}
    homes = [_home(case, job, index) for job in jobs]
    problem = Problem(
        duration=_eligible(case, jobs, used, colour_maps) * _durations(case, jobs, used),
        state=_ints([states[job.order.reference] for job in jobs]),
        weight=_ints([job.order.weight for job in jobs]),
        release=_ints([max(0, case.minute(job.order.release or 0)) for job in jobs]),
        due=_ints([_due(case, job.order) for job in jobs]),
        home_line=_ints([line for line, _ in homes]),
        home_start=_ints([start for _, start in homes]),
        family=family,
        family_setup=family_setup,
        heads=(),
        setup_weight=max(weights.values()),
        move_price=case.settings.move_price or 0,
    )
    _require_a_line_for_each(jobs, problem)
    frozen = defaultdict(list)
    for job in every_job:
        if job.planned and job.planned.frozen:
            frozen[job.planned.line].append(job)
    setups = Setups(case)
    starts = [line_start(case, line, setups) for line in used]
    heads: list[Head] = []
    fixtures: list[tuple[Fixture, Stop | Job]] = []
    for number, (line, start) in enumerate(zip(used, starts, strict=True)):
        late = 0
        for window, source in _fixtures(case, start, frozen[line.line], setups):
            weight = 1 if isinstance(source, Stop) else source.order.weight
            if isinstance(source, Job):
                late += weight * max(0, window.latest + window.length - _due(case, source.order))
            times = window.earliest, window.latest, window.length
            fixtures.append((Fixture(number, *times, states[window.reference], weight), source))
        ends = sum(activity.end for activity in start.under_way)
        own_weight = weights[line.product] if len(weights) > 1 else None
        heads.append(Head(start.free, states[start.state.reference], start.opens, ends, late, own_weight))

    problem = replace(problem, heads=tuple(heads), fixtures=tuple(fixture for fixture, _ in fixtures))
    if resources := resources_of(case):
        problem = replace(
            problem, resources=resources_of(case, horizon(replace(problem, resources=resources)))
        )
    return Formulation(
        problem, tuple(index), tuple(jobs), tuple(source for _, source in fixtures), tuple(starts)
    )


def _fixtures(
    case: Case, start: LineStart, frozen: Sequence[Job], setups: Setups
) -> list[tuple[Window, Stop | Job]]:
    """A line's stops and frozen jobs, in an order that fits."""
    tied: list[tuple[Window, Stop | Job]] = [(window, window.stop) for window in start.stops]
    tied += [(frozen_window(case, job.planned), job) for job in frozen if job.planned]
    order = start.fitting_order(case, [window for window, _ in tied], setups)
    if order is None:
        raise InputError(f"the frozen jobs of order {frozen[0].order.order}'s line cannot all start on time")
    return [tied[place] for place in order]


def _ints(values: Sequence[int]) -> Ints:
    return np.array(values, np.int64)


def _due(case: Case, order: Order) -> int:
    aim = target(case, order)
    return NEVER if aim is None else min(NEVER, aim)


def _home(case: Case, job: Job, index: Mapping[str, int]) -> tuple[int, int]:
    planned = job.planned
    if not case.settings.move_price or planned is None or planned.line is None or planned.start is None:
        return -1, 0
    return index.get(planned.line, len(index)), case.minute(planned.start)


def _setups(case: Case, references: Sequence[str | None]) -> tuple[Ints, Ints]:
    """A pair without a row is one that cannot meet on a line, or validation would have refused the case."""
    setups = Setups(case)
    families: dict[Names, int] = {}
    family = [families.setdefault(setups.family(reference), len(families)) for reference in references]
    ranked = [{rank: name for name, rank in names} for names in families]
    index = {name: number for number, name in enumerate({name for names in families for name, _ in names})}
    minutes = np.full((len(index) + 1, len(index) + 1), -1, np.int32)  # The last stands for any other name.
    for row in case.setups:
        if row.source in index and row.target in index:
            minutes[index[row.source], index[row.target]] = row.minutes
    names_at = [_ints([index[own[rank]] if rank in own else -1 for own in ranked]) for rank in range(4)]
    table = np.zeros((len(families), len(families)), np.int64)
    # Rule 4 for all pairs at once: the more specific rows come later, and overwrite.
    for before, after in sorted(np.ndindex(4, 4), key=lambda ranks: (sum(ranks), ranks[0])):
        found = minutes[names_at[before]][:, names_at[after]]
        np.copyto(table, found, where=found >= 0)
    return _ints(family), table


def _durations(case: Case, jobs: Sequence[Job], lines: Sequence[Line]) -> Ints:
    """Rule 1 for every job and line, worked once per quantity in Python's unbounded integers."""
    rows: dict[Fraction, int] = {}
    row_of = [rows.setdefault(job.quantity, len(rows)) for job in jobs]
    rates = [(line.rate.denominator * 1000, line.rate.numerator) for line in lines if line.rate]
    table = [
        [-(-top * over // (bottom * under)) for over, under in rates]
        for top, bottom in (quantity.as_integer_ratio() for quantity in rows)
    ]
    durations: Ints = np.array(table, np.int64).reshape(len(rows), len(lines))[row_of]
    column = {line.line: number for number, line in enumerate(lines)}
    jobs_of = defaultdict(list)
    for number, job in enumerate(jobs):
        jobs_of[job.order.reference].append(number)
    for own in case.rates:
        for number in jobs_of[own.reference] if own.line in column else ():
            minutes = arithmetic.duration(case, jobs[number].quantity, own.rate) if own.rate else 0
            durations[number, column[own.line or ""]] = minutes
    return durations


def _eligible(
    case: Case, jobs: Sequence[Job], lines: Sequence[Line], maps: Mapping[str, ColourMap | None]
) -> Ints:
    """Products, pins and colour maps. A pin outranks the map."""
    pairs = {product: set(colour_map) for product, colour_map in maps.items() if colour_map is not None}

    def allows(line: Line, product: str, pin: str | None, colour: str | None) -> bool:
        if line.product != product:
            return False
        if pin is not None:
            return line.line == pin
        return colour is None or product not in pairs or (colour, line.line) in pairs[product]

    kinds: dict[tuple[str, str | None, str | None], int] = {}
    keys = ((job.order.product, job.order.line, case.colour_of.get(job.order.reference)) for job in jobs)
    kind_of = [kinds.setdefault(key, len(kinds)) for key in keys]
    table = [[allows(line, *kind) for line in lines] for kind in kinds]
    return np.array(table, np.int64).reshape(len(kinds), len(lines))[kind_of]


def _require_a_line_for_each(jobs: Sequence[Job], problem: Problem) -> None:
    stranded = {
        jobs[job].order.order: jobs[job].order
        for job in np.flatnonzero(~problem.duration.any(axis=1)).tolist()
    }
    if stranded:
        raise InputError(
            Fault(
                f"order {name} can run on none of the lines in use, or none that has its colour", order.origin
            )
            for name, order in stranded.items()
        )
