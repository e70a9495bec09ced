"""Work that a repair of its mould interrupts: before the re-plan, and after it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from cpsched.model.arithmetic import made_in
from cpsched.model.calendars import open_time
from cpsched.model.case import Case, Line, Stop
from cpsched.model.line_start import running_minutes
from cpsched.model.open_time import Span, without
from cpsched.model.quantities import piece
from cpsched.model.repairs import copies_away
from cpsched.model.setups import running_state, state_for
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


def stop_to_take_off(updated: Case, cut: Cut, now: int) -> Stop | None:
    """A line holds its mould until a stop or another mould. With neither, the rest could not run."""
    line, at = updated.line_named[cut.line.line], cut.at - now
    order = updated.order_named.get(line.running_order or "")
    if order is None:
        return None
    stops = (stop for stop in updated.maintenance if stop.line == line.line)
    if any(updated.minute(stop.start) < cut.back - now for stop in stops):
        return None
    others = [each for each in updated.lines_of(line.product) if each is not line and order.line is None]
    if any(updated.rate(other, order.reference) for other in others) or any(
        state_for(updated, each.reference).mould != cut.mould
        and each.line in (None, line.line)
        and updated.rate(line, each.reference)
        for each in updated.orders_of(line.product)
    ):
        return None
    return Stop(line.line, updated.clock(at), updated.clock(at + 1), cut.back - cut.at - 1)
