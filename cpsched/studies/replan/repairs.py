"""Work that a repair of its mould interrupts: before the re-plan, and after it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from cpsched.model.arithmetic import duration, made_in
from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Line, Order, Stop
from cpsched.model.deadlines import release
from cpsched.model.line_start import line_start, running_minutes
from cpsched.model.open_time import Span, without
from cpsched.model.quantities import piece
from cpsched.model.repairs import copies_away
from cpsched.model.setups import Setups, running_state, state_for
from cpsched.studies.replan.replay import Pause, Replay


class _Hold(NamedTuple):
    """A line has a copy from `start` to `end`, for a run that began `since`."""

    since: int
    start: int
    end: int
    line: str


class Cut(NamedTuple):
    """A line makes only `kept` of its running order, as its mould is away from minute `at` until `back`."""

    line: Line
    mould: str
    at: int
    back: int
    kept: Fraction


def first_pause(case: Case, replays: Sequence[Replay], copies: Mapping[str, int]) -> Pause | None:
    """The first time until now that the lines had a copy which was away. The run begun last gives it up."""
    if not case.repairs:
        return None
    then = replace(case, moulds=tuple(replace(row, copies=copies[row.mould]) for row in case.moulds))
    pauses = []
    for mould, away in copies_away(then).items():
        holds = [hold for replay in replays for hold in _holds(replay, mould)]
        for at in sorted({*(start for start, _ in away), *(hold.start for hold in holds)}):
            backs, held = _backs(away, at), [hold for hold in holds if hold.start <= at < hold.end]
            if at < replays[0].now and backs and len(held) + len(backs) > copies[mould]:
                pauses.append(Pause(max(held).line, mould, at, min(backs)))
                break
    return min(pauses, key=lambda pause: pause.start, default=None)


def _holds(replay: Replay, mould: str) -> Iterator[_Hold]:
    played = {each.step.activity: each for each in replay.played}
    for run in (run for run in replay.runs if run.mould == mould):
        first, paused = played[run.work[0]], [(pause.start, pause.end) for pause in replay.paused]
        since = 0 if run.carries_on else first.setup_start if first.step.setup else first.start
        for start, end in without([(since, played[run.work[-1]].end)], paused):
            yield _Hold(since, start, end, replay.line.line)


def _backs(away: Iterable[Span], at: int) -> list[int]:
    """When each copy that is away at that minute is back."""
    return [end for start, end in away if start <= at < end]


def cuts_for_repairs(case: Case, lines: Iterable[Line], now: int) -> Iterator[Cut]:
    """`lines` are as they stand `now`. Of the running orders with a mould, those that end last give it up."""
    running = [line for line in lines if line.running]
    for mould in case.moulds:
        away = copies_away(case).get(mould.mould, ())
        ends = {
            line: open_time(case, line.line).finish(now, running_minutes(case, line))
            for line in running
            if away and running_state(case, line).mould == mould.mould
        }
        for at in sorted({start for start, _ in away if start > now}):
            backs, held = _backs(away, at), sorted((a for a in ends if ends[a] > at), key=ends.__getitem__)
            for line in held[mould.copies - len(backs) :]:
                del ends[line]
                minutes = open_time(case, line.line).between(now, at)
                made = made_in(case, minutes, case.rate(line, line.running_reference or ""))
                yield Cut(line, mould.mould, at, min(backs), made // piece(case) * piece(case))


def stops_to_take_off(updated: Case, cuts: Iterable[Cut], now: int) -> Iterator[tuple[Stop, str]]:
    """Each with its mould. A line holds that until a stop or another mould; with neither, work is stuck."""
    cut_at = {cut.line.line: (cut.at - now, cut.back - now) for cut in cuts}
    for line in updated.lines if updated.repairs else ():
        mould = running_state(updated, line).mould
        away = cut_at.get(line.line) or _all_away(updated, mould)
        if not (mould and away and line.in_service):
            continue
        at, back = away
        if any(stop.line == line.line and updated.minute(stop.start) < back for stop in updated.maintenance):
            continue
        orders = [order for order in updated.orders_of(line.product) if _can_make(updated, line, order)]
        if any(state_for(updated, order.reference).mould != mould for order in orders):
            continue
        others = [each for each in updated.lines_of(line.product) if each is not line]
        own = [order for order in orders if not any(_can_make(updated, each, order) for each in others)]
        if own and _end_of(updated, line, own) > at:
            yield Stop(line.line, updated.clock(at), updated.clock(at + 1), back - at - 1), mould


def _all_away(case: Case, name: str | None) -> Span | None:
    """The first time after the start that the mould has no copy."""
    away = copies_away(case).get(name or "", ())
    copies = next((mould.copies for mould in case.moulds if mould.mould == name), 0)
    starts = sorted(start for start, _ in away if start > 0)
    return next(((at, min(backs)) for at in starts if len(backs := _backs(away, at)) >= copies), None)


def _can_make(case: Case, line: Line, order: Order) -> bool:
    return order.line in (None, line.line) and bool(case.rate(line, order.reference))


def _end_of(case: Case, line: Line, orders: Iterable[Order]) -> int:
    """When the line is done with them, taking them as they are released."""
    setups, time = Setups(case), open_time(case, line.line)
    start = line_start(case, line, setups)
    end, before = max(start.free, start.opens), start.state
    for order in sorted(orders, key=lambda order: (release(case, order), order.reference)):
        state = state_for(case, order.reference)
        ready = time.finish(end, setups.minutes(line.line, before, state) or 0)
        minutes = duration(case, order.quantity, case.rate(line, order.reference))
        end, before = time.finish(max(ready, release(case, order)), minutes), state
    return end
