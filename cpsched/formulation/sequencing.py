"""From the planner's terms to integers: a `Case` becomes a `Problem`."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cpsched.engines.problem import NEVER, Fixture, Head, Ints, Problem
from cpsched.formulation.clocks import clocks_of
from cpsched.formulation.durations import durations
from cpsched.formulation.resources import with_resources
from cpsched.formulation.setup_tables import own_setups, setup_tables
from cpsched.model import arithmetic
from cpsched.model.arithmetic import Job
from cpsched.model.calendars import open_time, plant_clock
from cpsched.model.case import Case, Line, Order, Stop
from cpsched.model.deadlines import release, target
from cpsched.model.errors import Fault, InputError
from cpsched.model.line_start import LineStart, frozen_minutes, frozen_window, line_start
from cpsched.model.plan import ColourMap
from cpsched.model.setups import STOPPED, Setups, State, running_state, state_for
from cpsched.model.stop_windows import Window


@dataclass(frozen=True)
class Formulation:
    """A problem, and what its numbers stand for."""

    problem: Problem
    lines: tuple[str, ...]
    jobs: tuple[Job, ...]
    fixtures: tuple[Stop | Job, ...]
    starts: tuple[LineStart, ...]
    states: tuple[State, ...]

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


def is_a_shop(case: Case) -> bool:
    """`Problem.is_shop` of all its work on all its lines in service, without the time to formulate that."""
    lines = [line for line in case.lines if line.in_service]
    states = [running_state(case, line) for line in lines]
    states += [state_for(case, order.reference) for order in case.orders]
    return (
        any(not open_time(case, line.line).is_always for line in lines)
        or any(state.mould for state in states)
        or len(set(own_setups(case, lines))) > 1
    )


def formulate(
    case: Case, product: str, lines: Sequence[str], colour_map: ColourMap | None = None
) -> Formulation:
    return formulate_together(case, {product: lines}, {product: colour_map})


def formulate_together(
    case: Case, lines: Mapping[str, Sequence[str]], colour_maps: Mapping[str, ColourMap | None]
) -> Formulation:
    """Several products as one problem, which is needed only where they share crews or moulds."""
    used = [case.line_named[name] for names in lines.values() for name in names]
    every_job = [job for product in lines for job in arithmetic.jobs(case, product)]
    jobs = [job for job in every_job if not (job.planned and job.planned.frozen)]
    met = [running_state(case, line) for line in used]
    met += [state_for(case, job.order.reference) for job in every_job]
    states = {state: number for number, state in enumerate(dict.fromkeys([STOPPED, *met]))}
    tables, setups = setup_tables(case, list(states), used), Setups(case)
    weights = {product: arithmetic.setup_weight(case, product, names) for product, names in lines.items()}
    index = {line.line: number for number, line in enumerate(used)}
    homes = [_home(case, job, index) for job in jobs]
    duration = durations(case, jobs, used)
    duration *= _eligible(case, jobs, used, colour_maps)
    _require_a_line_for_each(jobs, duration)

    frozen = defaultdict(list)
    for job in every_job:
        if job.planned and job.planned.frozen:
            frozen[job.planned.line].append(job)
    starts = [line_start(case, line, setups) for line in used]
    tied = [_fixtures(case, start, frozen[start.line], setups) for start in starts]
    last_stop = max((stop.latest + stop.length for start in starts for stop in start.stops), default=0)
    clocks = clocks_of(case, used, last_stop)
    heads = (
        Head(
            free_at=start.free,
            state=states[start.state],
            opens=start.opens,
            objective=sum(plant_clock(case, line.product).worked_by(held.end) for held in start.under_way),
            lateness=sum(_lateness(case, *fixture) for fixture in tied[number]),
            setup_weight=weights[line.product] if len(weights) > 1 else None,
            clock=clocks.own[number],
            plant_clock=clocks.plant[number],
            table=tables.table[number],
        )
        for number, (line, start) in enumerate(zip(used, starts, strict=True))
    )
    fixtures = (_fixture(case, line, *each, states) for line, own in enumerate(tied) for each in own)
    problem = Problem(
        duration=duration,
        state=_ints([states[state_for(case, job.order.reference)] for job in jobs]),
        weight=_ints([job.order.weight for job in jobs]),
        release=_ints([release(case, job.order) for job in jobs]),
        due=_ints([_due(case, job.order) for job in jobs]),
        home_line=_ints([line for line, _ in homes]),
        home_start=_ints([start for _, start in homes]),
        family=tables.family,
        setup_tables=tables.minutes,
        heads=tuple(heads),
        fixtures=tuple(fixtures),
        setup_weight=max(weights.values()),
        move_price=case.settings.move_price or 0,
        clocks=clocks.distinct,
        tooling=_tooling(list(states), tables.family),
    )
    problem = with_resources(case, problem, list(states), list(index))
    sources = tuple(source for own in tied for _, source in own)
    return Formulation(problem, tuple(index), tuple(jobs), sources, tuple(starts), tuple(states))


def _fixture(
    case: Case, line: int, window: Window, source: Stop | Job, states: Mapping[State, int]
) -> Fixture:
    if isinstance(source, Stop):
        return Fixture(line, window.earliest, window.latest, window.length)
    assert source.planned is not None
    minutes, state = frozen_minutes(case, source.planned), states[state_for(case, window.reference)]
    return Fixture(line, window.earliest, window.latest, minutes, state, source.order.weight)


def _lateness(case: Case, window: Window, source: Stop | Job) -> int:
    if isinstance(source, Stop):
        return 0
    return source.order.weight * max(0, window.latest + window.length - _due(case, source.order))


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


def _tooling(states: Sequence[State], family: Ints) -> Ints | None:
    """A state without a mould goes with its family."""
    if not any(state.mould for state in states):
        return None
    numbers: dict[str | int, int] = {}
    keys = (state.mould or own for state, own in zip(states, family.tolist(), strict=True))
    return _ints([numbers.setdefault(key, len(numbers)) for key in keys])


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


def _eligible(
    case: Case, jobs: Sequence[Job], lines: Sequence[Line], maps: Mapping[str, ColourMap | None]
) -> NDArray[np.bool_]:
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
    return np.array(table, bool).reshape(len(kinds), len(lines))[kind_of]


def _require_a_line_for_each(jobs: Sequence[Job], duration: Ints) -> None:
    stranded = {
        jobs[job].order.order: jobs[job].order for job in np.flatnonzero(~duration.any(axis=1)).tolist()
    }
    if stranded:
        raise InputError(
            Fault(
                f"order {name} can run on none of the lines in use, or none that has its colour", order.origin
            )
            for name, order in stranded.items()
        )
