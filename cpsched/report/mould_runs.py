"""Which line holds which copy of a mould, and when."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise, zip_longest

from cpsched.model.case import Case, Line
from cpsched.model.open_time import Span
from cpsched.model.plan import Activity
from cpsched.model.repairs import copies_away
from cpsched.model.setups import running_state
from cpsched.report.entry import Entry

MOST_CHARTED = 1000
"""Copies. A chart with a row for each of more is too tall to read, and slow to write and to open."""


@dataclass(frozen=True)
class MouldRun:
    """One with no `entries` takes no time: its mould only stands on an idle line at the start.

    One with no `line` is a repair. `then` is what the line does next.
    """

    mould: str
    line: str
    start: int
    end: int
    entries: tuple[Entry, ...]
    then: Entry | None

    @property
    def place(self) -> str:
        return self.line or "repair"


class MouldRuns:
    """`copies` holds the runs, by time, of each copy that works or is repaired while the plan lasts. The plan
    does not tell copies apart: one stays on its line where it can.
    """

    def __init__(self, case: Case, lines: Mapping[str, Sequence[Entry]]) -> None:
        shelves: dict[str, list[list[MouldRun]]] = {row.mould: [] for row in case.moulds}
        owned = {row.mould: row.copies for row in case.moulds}
        runs = [run for line in case.lines for run in _runs(case, line, lines.get(line.line, ()))]
        last = max((run.end for run in runs), default=0)
        for mould, spans in copies_away(case).items():
            runs += [MouldRun(mould, "", start, end, (), None) for start, end in spans if start < last]
        for run in sorted(runs, key=lambda run: (run.start, run.end)):
            if run.mould in shelves:
                _copy_for(run, shelves[run.mould], owned[run.mould]).append(run)
        self.copies: dict[str, list[MouldRun]] = {}
        self.repairs: dict[str, list[Span]] = {}
        """When each of those copies is away."""
        self.comes_from: dict[Activity, MouldRun] = {}
        """For the first job of a run, the run before it, if that was on another line or a repair."""
        self.goes_to: dict[Activity, MouldRun] = {}
        """For the last job of a run, the run after it, if that is on another line or a repair."""
        self.gone_to: dict[Activity, MouldRun] = {}
        """For what follows a run, the run on another line that has taken the mould by then."""
        for mould, copies in shelves.items():
            shown = [copy for copy in copies if any(run.entries or not run.line for run in copy)]
            for number, copy in enumerate(shown, start=1):
                name = mould if len(shown) == 1 else f"{mould} (copy {number})"
                self.copies[name] = [run for run in copy if run.entries]
                self.repairs[name] = [(run.start, run.end) for run in copy if not run.line]
            for before, after in (pair for copy in copies for pair in pairwise(copy)):
                if before.line != after.line:
                    self.goes_to |= {entry.activity: after for entry in before.entries[-1:]}
                    self.comes_from |= {entry.activity: before for entry in after.entries[:1]}
                    if before.then and after.start < before.then.setup_span[0]:
                        self.gone_to[before.then.activity] = after

    @property
    def can_be_charted(self) -> bool:
        return 0 < len(self.copies) <= MOST_CHARTED


def _runs(case: Case, line: Line, entries: Sequence[Entry]) -> Iterator[MouldRun]:
    mounted = running_state(case, line).mould
    if line.running:  # Its mould stays on through a stop under way.
        entries = [entry for entry in entries if not entry.is_stop or entry.activity.start > 0]
    if mounted and (not entries or entries[0].mould != mounted):
        yield MouldRun(mounted, line.line, 0, 0, (), next(iter(entries), None))
    groups = [tuple(group) for _, group in groupby(entries, key=lambda entry: entry.mould)]
    for run, following in zip_longest(groups, groups[1:]):
        first, then = run[0], following[0] if following else None
        start = first.activity.setup_start if first.setup else first.activity.start
        if first.mould:
            carried_on = first is entries[0] and first.mould == mounted
            yield MouldRun(
                first.mould, line.line, 0 if carried_on else start, run[-1].activity.end, run, then
            )


def _copy_for(run: MouldRun, copies: list[list[MouldRun]], owned: int) -> list[MouldRun]:
    """The one that its line had last, else one from the store, else the one that has been free longest."""
    free = [copy for copy in copies if copy[-1].end <= run.start]
    best = min(free, key=lambda copy: (copy[-1].line != run.line, copy[-1].end), default=None)
    if best and (best[-1].line == run.line or len(copies) >= owned):
        return best
    copies.append([])
    return copies[-1]
