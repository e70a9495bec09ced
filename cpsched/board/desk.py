"""What one running board has open, and everything that a request can do to it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from threading import RLock

from cpsched.board import edits
from cpsched.board.chart import BoardChart
from cpsched.board.earlier import carried_over, earlier_work
from cpsched.board.history import History, opened
from cpsched.board.questions import Answer, Section
from cpsched.board.reading import Reading
from cpsched.board.source import CASE, Given, Source
from cpsched.board.step import PINS_ARE_FROZEN, Place, Step
from cpsched.board.store import Store
from cpsched.board.task import Task
from cpsched.model.errors import CpschedError, Fault, InputError

_SECONDS_TO_STOP = 10


@dataclass(frozen=True)
class Move:
    job: Place
    line: str
    before: int | None


class Desk:
    """Call its methods with the `lock` held. A `revision` is that of the plan which the planner saw.

    `refused` is a source with faults, shown over whatever is open. `answer` is about the step that is shown,
    and `turned` says from which step an undo or a redo led to it; both hold for one revision only.
    """

    def __init__(self, boards: Path, given: Given | None = None) -> None:
        self.lock, self._boards, self._given = RLock(), boards, given
        self.history: History | None = None
        self.reading: Reading | None = None
        self.refused: Reading | None = None
        self.task: Task | None = None
        self.answer: tuple[str, Answer] | None = None
        self.turned: tuple[str, str, int] | None = None
        self.note = ""
        self._tried: tuple[Step, Move, Step] | None = None
        self._chart: BoardChart | None = None
        self._given_source: Source | None = None
        if given:
            self.open_given()
        elif stores := Store.all_in(boards):
            self._open(stores[0], None)

    @property
    def source(self) -> Source:
        shown = self.refused or self.reading
        return shown.source if shown else Source()

    def open(self, source: Source) -> None:
        if CASE not in source.parts:
            raise InputError("open a workbook first")
        self._open(Store(self._boards / source.key), source)

    def open_given(self) -> None:
        if self._given is None:
            raise InputError("the board was started with no file")
        source, shown = self._given.source(), self.source
        self.open(replace(shown, parts={**shown.parts, **source.parts}) if self._shows_given else source)
        self._given_source = source

    def open_earlier(self, key: str) -> None:
        for store in Store.all_in(self._boards):
            if store.folder.name == key:
                return self._open(store, None)
        raise InputError("there is no such earlier work")

    def earlier(self) -> list[dict[str, str]]:
        return list(earlier_work(self._boards, self.history.store if self.history else None))

    @property
    def _shows_given(self) -> bool:
        """Perhaps with other options or orders, which were given on the page."""
        read, shown = self._given_source, self.source.parts.get(CASE)
        return bool(read and shown and read.parts[CASE].label == shown.label)

    def changed_on_disk(self) -> bool:
        """Whether the files that the board was started with, and still shows, are no longer as they were."""
        read = self._given_source
        if self._given is None or read is None or not self._shows_given:
            return False
        try:
            return self._given.source().key != read.key
        except InputError:  # Such as while a spreadsheet saves it.
            return False

    def _open(self, store: Store, source: Source | None) -> None:
        self._require_idle()
        is_new = not store.exists
        try:
            reading = opened(store, source or store.source())
            history = History(store, reading.case) if reading.case else None
            if history:
                history.step_at(history.index.at)
        except InputError as error:
            reading, history = Reading(source or Source(), faults=error.faults), None
        if history is None:
            self.refused = reading
            return
        self.note = carried_over(self._boards, history, reading.source) if is_new else ""
        self.history, self.reading, self.refused = history, reading, None
        store.touch()

    def seen(self, revision: str) -> History:
        if self.history is None:
            raise InputError("open a workbook first")
        self.history.require(revision)
        return self.history

    def take(self, revision: str, step: Step) -> None:
        self._require_idle()
        self.seen(revision).add(step, revision)
        self.note = ""

    def tried(self, revision: str, move: Move) -> Step:
        """What a move would lead to. The drop mostly follows a look at the same place."""
        step = self.seen(revision).step
        if self._tried is None or self._tried[:2] != (step, move):
            self._tried = step, move, edits.moved(step, move.job, move.line, move.before)
        return self._tried[2]

    def chart_of(self, step: Step) -> BoardChart:
        self._chart = BoardChart(step.timetable, self._chart)
        return self._chart

    def go(self, revision: str, offset: int) -> None:
        self._require_idle()
        history = self.seen(revision)
        label = history.go(offset, revision)
        self.turned = history.index.revision, f"{'Undone' if offset < 0 else 'Redone'}: {label}", -offset
        self.note = ""

    def accept(self, revision: str) -> None:
        self.seen(revision)
        if self.answer is None or self.answer[0] != revision or self.answer[1].offer is None:
            raise InputError("nothing is on offer for this plan")
        self.take(revision, self.answer[1].offer)

    def begin(
        self, revision: str, title: str, seconds: float, work: Callable[[Step, Task], Step | Answer]
    ) -> None:
        self._require_idle()
        step = self.seen(revision).step

        def run(task: Task) -> None:
            result: Step | Answer
            try:
                result = work(step, task)
            except Exception as error:  # Or the page would wait for ever.
                result = _failure(error, step)
            with self.lock:
                self.task = None
                try:
                    if isinstance(result, Step):
                        self.take(revision, result)
                    else:
                        self.answer = revision, result
                except CpschedError as error:
                    now = self.history.index.revision if self.history else revision
                    self.answer = now, _failure(error, step)

        self.answer, self.task = None, Task(title, seconds, run)
        self.task.thread.start()

    def close(self) -> None:
        """Call it without the lock. A solve that is under way saves its best plan."""
        if task := self.task:
            task.stop.set()
            task.thread.join(_SECONDS_TO_STOP)

    def _require_idle(self) -> None:
        if self.task:
            raise InputError("the board is at work; wait for it, or press Stop")


def _failure(error: Exception, step: Step) -> Answer:
    if not isinstance(error, CpschedError):
        logging.getLogger(__name__).exception("the board met a fault in cpsched: %r", error)
        error = CpschedError(f"This is a fault in cpsched: {error!r}")
    faults = error.faults if isinstance(error, InputError) else [Fault(str(error))]
    texts = [fault.message for fault in faults] + [PINS_ARE_FROZEN] * bool(step.pins)
    return Answer("That did not work", list(map(Section, texts)))
