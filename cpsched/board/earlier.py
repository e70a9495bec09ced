"""The boards that were made before this one."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from cpsched.board.history import History
from cpsched.board.reading import read_source
from cpsched.board.source import Source
from cpsched.board.step import Step, as_plan_of
from cpsched.board.store import Index, Store
from cpsched.model.errors import InputError


def _readable(boards: Path) -> Iterator[tuple[Store, Index]]:
    for store in Store.all_in(boards):
        with suppress(InputError):
            yield store, store.index()


def earlier_work(boards: Path, shown: Store | None) -> Iterator[dict[str, str]]:
    for store, index in _readable(boards):
        if len(index.steps) > 1 and not (shown and shown.folder == store.folder):
            yield {
                "key": store.folder.name,
                "label": index.source.label,
                "used": f"{datetime.fromtimestamp(store.used):%a %d %b %Y %H:%M}",
                "last": index.steps[index.at].label,
            }


def carried_over(boards: Path, history: History, source: Source) -> str:
    """Gives a new board the plan and pins of the files' last version, if they keep every rule.

    Returns what to tell the planner.
    """
    for store, index in _readable(boards):
        if index.source.label == source.label and index.steps[index.at].plan:
            how = "has changed" if index.options == source.options else "is read with other options"
            try:
                _take_plan(store, history)
            except InputError:
                return f"{source.label} {how}, and your plan no longer fits it. That is under Earlier work."
            return f"{source.label} {how}. Your plan still keeps every rule, so it stays."
    return ""


def _take_plan(store: Store, history: History) -> None:
    reading = read_source(store.source(), store.copies)
    if reading.case is None:
        raise InputError(reading.faults)
    old = History(store, reading.case).step
    case = history.step.case.anchored(old.planned.start)
    step = Step("Keep the earlier plan", case, case, as_plan_of(case, old.planned))
    history.add(step.with_pins(old.pins), history.index.revision)
