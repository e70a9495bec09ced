"""Which lines still have their moulds on at the time of a re-plan."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from cpsched.model.case import Case
from cpsched.model.repairs import copies_away
from cpsched.studies.replan.history import History


class _Change(NamedTuple):
    """From minute `at` a line has this mould on, and needs it `until` then."""

    at: int
    until: int
    line: str
    mould: str | None


def lines_with_moulds(
    case: Case, histories: Sequence[History], copies: Mapping[str, int], goes_on: Callable[[History], bool]
) -> set[str]:
    """There were so many `copies` until now. A line that needed one took it from the one idle longest.

    Where the case now has too few, they stay with the lines whose work `goes_on`, and of those with the ones
    that are done with them first. What the progress says is running comes before all of that.
    """
    on: dict[str | None, dict[str, int]] = defaultdict(dict)
    last: dict[str, str | None] = {}
    for at, until, line, mould in sorted(
        (c for each in histories for c in _changes(each)), key=lambda c: c.at
    ):
        on[last.get(line)].pop(line, None)
        on[mould][line], last[line] = until, mould
        idle = sorted((end, other) for other, end in on[mould].items() if end <= at and other != line)
        for _, other in idle[: max(0, len(on[mould]) - copies[mould])] if mould else ():
            del on[mould][other]
    claims = defaultdict(list)
    for history in histories:
        name, (state, _, setup_end) = history.line.line, history.set_up_for()
        if state.mould and name in case.line_named and name in on[state.mould]:
            until = on[state.mould][name]
            rank = 0 if goes_on(history) else 1 if setup_end else 2 if until > history.now else 3
            rank -= history.is_reported and not rank
            if history.is_reported or all(pause.end <= history.now for pause in history.replay.paused):
                claims[state.mould].append((rank, until if until > history.now else -until, name))
    now, away = histories[0].now, copies_away(case)
    gone = {mould: sum(start <= now < end for start, end in spans) for mould, spans in away.items()}
    return {
        name
        for row in case.moulds
        for name in [name for *_, name in sorted(claims[row.mould]) if row.fits(name)][
            : row.copies - gone.get(row.mould, 0)
        ]
    }


def _changes(history: History) -> Iterator[_Change]:
    """The line's first mould, at minute -1, and what each step since has put on or taken off."""
    replay, line = history.replay, history.line.line
    ends = {each.step.activity: each.end for each in replay.played}
    needed = {work: ends[run.work[-1]] for run in replay.runs for work in run.work}
    mounted = next((run for run in replay.runs if run.carries_on), None)
    if mounted:
        yield _Change(-1, needed[mounted.work[0]], line, mounted.mould)
    else:
        yield _Change(-1, 0, line, replay.state(None).mould)
    for each in filter(history.has_begun, replay.played):
        activity = each.step.activity
        # A running order keeps its mould through a stop that it waits for.
        if activity.kind != "running" and not (mounted and activity.start < 0):
            at = each.setup_start if each.step.setup else each.start
            until = needed.get(activity, 0)
            yield _Change(min(at, history.now), until, line, replay.state(activity).mould)
    if history.is_reported:
        yield _Change(history.now, history.now + 1, line, replay.state(history.current).mould)
