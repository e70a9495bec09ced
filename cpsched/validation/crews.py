"""Crew rules under which some setup that every plan needs can never be done.

Each test is one that any plan would pass, so a case that passes them all may still have no plan.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, permutations, tee
from typing import TypeAlias

from cpsched.engines.resources import DAY, CrewBookings, Crews
from cpsched.formulation.requested_lines import required_lines
from cpsched.formulation.resources import crews_of
from cpsched.model.calendars import has_calendar, open_time
from cpsched.model.case import CLEAN, Case, Line
from cpsched.model.errors import Fault
from cpsched.model.line_start import frozen_window, line_start
from cpsched.model.open_time import Span, within
from cpsched.model.setups import Names, Setups, State, state_for
from cpsched.model.stop_windows import StopWindow
from cpsched.model.wording import listing, when
from cpsched.validation.routes import routes_of

_MOST_AT_ONCE, _MOST_LINES, _MOST_KINDS = 4, 12, 150
_UNBROKEN = "under crew rules a setup is never interrupted"

_Kind: TypeAlias = tuple[Names, str | None]
"""A family and a mould."""


@dataclass(frozen=True)
class _Change:
    """The longest setup on the way to a state, where that is as short as it can be."""

    minutes: int
    source: State
    target: State

    def __str__(self) -> str:
        source, target = (state.reference or CLEAN for state in (self.source, self.target))
        mounts = self.target.mould not in (None, self.source.mould)
        mould = f" (mounting '{self.target.mould}')" if mounts else ""
        return f"the {self.minutes}-minute change from '{source}' to '{target}'{mould}"


@dataclass(frozen=True)
class _Duty:
    """A change that a line in use must do between two minutes, for a stop or a frozen job."""

    line: Line
    change: _Change
    earliest: int
    latest: int
    purpose: str
    open_spans: tuple[Span, ...]


def crew_faults(case: Case) -> Iterator[Fault]:
    """For a case with no other fault."""
    if not crews_of(case, 0).rules:
        return
    ways = _Ways(case)
    yield from _out_of_reach(case, ways)
    duties = list(_duties(case, ways))
    crews = crews_of(case, max((duty.latest for duty in duties), default=0))
    alone = [duty for duty in duties if not _can_do(crews, [duty])]
    for duty in alone:
        period = f"between {when(case, duty.earliest)} and {when(case, duty.latest)}"
        message = f"line '{duty.line.line}' needs {duty.change} for {duty.purpose}, {period}"
        limits = _limits(crews, duty.open_spans, duty.change.minutes, has_calendar(case))
        yield Fault(f"{message}, and {limits}", duty.line.origin, "line")
    if not alone and (clash := _clash(crews, duties)):
        needs = listing(
            [
                f"'{each.line.line}' ({each.change.minutes} minutes by {when(case, each.latest)})"
                for each in clash
            ]
        )
        message = f"the setups of {needs} cannot all be done under the crew rules"
        yield Fault(
            f"{message}; a stop does not wait for a crew, so widen its tolerance",
            clash[0].line.origin,
            "line",
        )


class _Ways:
    """For each line, the least that the longest setup on the way from its state to another can be."""

    def __init__(self, case: Case) -> None:
        self._case, self._setups, self._routes = case, Setups(case), routes_of(case)
        self._with_rows = {row.line for row in case.setups}
        self._between = cache(self._setups.between_families)
        self._from = cache(self._search)
        self.starts = {
            line.line: line_start(case, line, self._setups) for line in case.lines if line.in_service
        }

    def to(self, line: str, reference: str | None) -> _Change | None:
        """None where the line cannot make it."""
        start, makes, target = self.starts[line], self._routes.on_line[line], state_for(self._case, reference)
        if reference is not None and not makes & self._routes.bit[reference]:
            return None
        if target == start.state:
            return _Change(0, target, target)
        rows_of = line if line in self._with_rows else ""
        change = self._from(rows_of, start.state, makes, bool(start.stops)).get(self._kind(target))
        if change is None:  # There are too many kinds to search, but its mould must be mounted.
            return _Change(self._setups.mould_change(start.state.mould, target.mould), start.state, target)
        return replace(change, target=target) if self._kind(change.target) == self._kind(target) else change

    def _kind(self, state: State) -> _Kind:
        return self._setups.family(state.reference), state.mould

    def _search(self, line: str, state: State, makes: int, stops: bool) -> dict[_Kind, _Change]:
        """By kind, since states of one kind are alike."""
        references = [name for name, bit in self._routes.bit.items() if makes & bit]
        states = [state_for(self._case, name) for name in [*references, *[None] * stops]]
        # The line's own reference stands for its kind: with the mould off, it takes only the mounting.
        states.sort(key=lambda other: other.reference == state.reference)
        left = {self._kind(other): other for other in states if other != state}
        best: dict[_Kind, _Change] = {}
        found: dict[_Kind, _Change] = {}
        kind, worst = self._kind(state), _Change(0, state, state)
        while len(left) <= _MOST_KINDS:
            for other, target in left.items():
                table = 0 if target.reference == state.reference else self._between(line, kind[0], other[0])
                if table is not None:
                    minutes = table + self._setups.mould_change(state.mould, target.mould)
                    change = worst if worst.minutes > minutes else _Change(minutes, state, target)
                    best[other] = min(best.get(other, change), change, key=lambda each: each.minutes)
            if not best:
                break
            kind = min(best, key=lambda each: best[each].minutes)
            worst = found[kind] = best.pop(kind)
            state = left.pop(kind)
        return found


def _out_of_reach(case: Case, ways: _Ways) -> Iterator[Fault]:
    first = {(order.reference, order.product, order.line): order for order in case.orders[::-1]}
    last = max((max(start.free, start.opens) for start in ways.starts.values()), default=0)
    longest = max((row.minutes for row in case.setups), default=0)
    longest += max((row.change_minutes for row in case.moulds), default=0)
    last = max([last, *(open_time(case, name).repeats_from for name in ways.starts)]) + longest + 16 * DAY
    crews = replace(crews_of(case, last), copies=None, spent=())
    last = max([last, *(end for _, end in crews.shifts or ())])

    @cache
    def fits(minutes: int, line: str) -> bool:
        time, free = open_time(case, line), ways.starts[line].free
        tries = (time.open_spans(free, until) for until in (free + minutes + 16 * DAY, last))  # Near first.
        return not minutes or any(
            _first_slot(crews.bookings(), spans, minutes) is not None for spans in tries
        )

    for (reference, product, pin), order in reversed(first.items()):
        lines = [
            name for name in ways.starts if case.line_named[name].product == product and pin in (None, name)
        ]
        changes, tried = tee((change, name) for name in lines if (change := ways.to(name, reference)))
        if not any(fits(change.minutes, name) for change, name in tried) and (misfits := list(changes)):
            change, name = min(misfits, key=lambda pair: pair[0].minutes)
            message = f"order '{order.order}' needs {change} on line '{name}', or a longer one"
            spans = open_time(case, name).open_spans(0, last)
            limits = _limits(crews, spans, change.minutes, has_calendar(case))
            yield Fault(f"{message}, and {limits}", order.origin, "reference")


def _duties(case: Case, ways: _Ways) -> Iterator[_Duty]:
    """The first that takes a setup, on each line that every plan uses."""
    required = required_lines(case)
    for name, start in ways.starts.items():
        line = case.line_named[name]
        frozen = [frozen_window(case, row) for row in case.jobs if row.frozen and row.line == name]
        for window in (
            sorted([*start.stops, *frozen], key=lambda each: each.latest) if name in required else ()
        ):
            if (change := ways.to(name, window.reference)) and change.minutes:
                purpose = "its stop" if isinstance(window, StopWindow) else "a frozen job"
                spans = open_time(case, name).open_spans(start.free, window.latest)
                yield _Duty(line, change, start.free, window.latest, purpose, spans)
                break


def _can_do(crews: Crews, duties: Sequence[_Duty]) -> bool:
    """Each as early as it can, in some order. That settles a daily cap only for one, so more are counted."""
    if len(duties) > 1 and crews.minutes_per_day is not None:
        days = range(
            (min(d.earliest for d in duties) - crews.midnight) // DAY,
            (max(d.latest for d in duties) - 1 - crews.midnight) // DAY + 1,
        )
        room = sum(max(0, crews.minutes_per_day - sum(crews.spent[day : day + 1])) for day in days)
        return room >= sum(duty.change.minutes for duty in duties) and _can_do(
            replace(crews, minutes_per_day=None), duties
        )
    return any(_in_turn(crews, turns) for turns in permutations(duties))


def _in_turn(crews: Crews, duties: Sequence[_Duty]) -> bool:
    bookings = crews.bookings()
    for duty in duties:
        start = _first_slot(bookings, duty.open_spans, duty.change.minutes)
        if start is None:
            return False
        bookings.book(start, start + duty.change.minutes)
    return True


def _first_slot(bookings: CrewBookings, spans: Sequence[Span], minutes: int) -> int | None:
    """The first start that the crews allow for a setup within one of the spans."""
    start: int | None = 0
    for opens, closes in spans:
        if start is not None and max(start, opens) + minutes <= closes:
            start = bookings.slot(max(start, opens), minutes)
            if start is not None and start + minutes <= closes:
                return start
    return None


def _clash(crews: Crews, duties: Sequence[_Duty]) -> Sequence[_Duty]:
    """The fewest that cannot all be done, among those with the least time to spare."""
    tight = sorted(duties, key=lambda duty: duty.latest - duty.earliest - duty.change.minutes)[:_MOST_LINES]
    groups = (group for count in range(2, _MOST_AT_ONCE + 1) for group in combinations(tight, count))
    return next((group for group in groups if not _can_do(crews, group)), ())


def _limits(crews: Crews, open_spans: Sequence[Span], minutes: int, closes: bool) -> str:
    longest = max((end - max(0, start) for start, end in crews.shifts or ()), default=0)
    if crews.shifts is not None and longest < minutes:
        return f"the longest shift has {longest} minutes; {_UNBROKEN}"
    usable = open_spans if crews.shifts is None else within(open_spans, crews.shifts)
    if closes and (longest := max((end - start for start, end in usable), default=0)) < minutes:
        in_shift = "" if crews.shifts is None else " within a shift"
        return f"the line is open{in_shift} for at most {longest} minutes at a time; {_UNBROKEN}"
    cap = "" if crews.minutes_per_day is None else f" ({crews.minutes_per_day} minutes a day)"
    return f"the crew rules leave no time for it: {listing(crews.rules)}{cap}"
