"""The steps of one board, for undo and redo. The disk has the last word, so two boards act as two tabs do."""

import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from cpsched.board.reading import Reading, read_source
from cpsched.board.source import Source
from cpsched.board.step import Step
from cpsched.board.store import Index, Record, Store, new_name
from cpsched.checker import check
from cpsched.files.backups import write_through
from cpsched.files.cases.reader import read_case
from cpsched.files.cases.writer import case_files
from cpsched.files.plans.json_format import plan_json_bytes
from cpsched.files.plans.reader import read_plan
from cpsched.model.case import Case
from cpsched.model.errors import CpschedError, InputError

MOST_STEPS = 200
_STEPS_IN_MEMORY = 6


class StaleError(CpschedError):
    """A request is about a plan that is no longer the one on the board."""

    def __str__(self) -> str:
        return "The plan had changed meanwhile, so nothing was done. This is the plan as it is now."


def opened(store: Store, source: Source) -> Reading:
    """Makes a board for the source, unless it has one or has faults."""
    with store.turn():
        if store.exists:
            return read_source(store.source(), store.copies)
        store.copy(source)
        reading = read_source(source, store.copies)
        if reading.faults:
            shutil.rmtree(store.copies)
            if not any(store.folder.iterdir()):
                store.folder.rmdir()
        else:
            files = {role: {"label": part.label, "name": part.name} for role, part in source.parts.items()}
            store.save(Index(files, source.options, (Record(f"Open {source.label}"),)))
        return reading


class History:
    def __init__(self, store: Store, case: Case) -> None:
        self.store, self.index, self._case = store, store.index(), case
        self._steps: dict[Record, Step] = {}
        self._cases: dict[tuple[str | None, datetime | None], Case] = {}

    @property
    def step(self) -> Step:
        return self.step_at(self.index.at)

    def step_at(self, place: int) -> Step:
        record = self.index.steps[place]
        return self._kept(record, self._steps.get(record) or self._loaded(record))

    def label_at(self, offset: int) -> str | None:
        """Of the step so far from this one. The first cannot be undone."""
        place = self.index.at + offset
        return self.index.steps[place].label if 0 < place < len(self.index.steps) else None

    def refresh(self) -> None:
        self.index = self.store.index()

    def require(self, revision: str) -> None:
        self.refresh()
        if revision != self.index.revision:
            raise StaleError

    def add(self, step: Step, revision: str) -> None:
        with self.store.turn():
            self.require(revision)
            record = self._saved(step)
            steps = (*self.index.steps[: self.index.at + 1], record)[-MOST_STEPS:]
            self._save(steps, len(steps) - 1)
        self._kept(record, step)

    def go(self, offset: int, revision: str) -> str:
        """One step back or on. Returns the label of what was undone or redone."""
        with self.store.turn():
            self.require(revision)
            if (label := self.label_at(max(offset, 0))) is None:
                raise InputError(f"there is nothing to {'undo' if offset < 0 else 'redo'}")
            self.step_at(self.index.at + offset)  # A step that cannot be read must not become the one shown.
            self._save(self.index.steps, self.index.at + offset)
        return label

    def _save(self, steps: tuple[Record, ...], at: int) -> None:
        index = replace(self.index, steps=steps, at=at, revision=new_name())
        self.store.save(index)
        self.index = index

    def _saved(self, step: Step) -> Record:
        old, now = self.index.steps[self.index.at], self.step
        plan, case = old.plan, old.case
        if step.plan is not now.plan:
            write_through(self.store.plans / (plan := f"{new_name()}.json"), plan_json_bytes(step.planned))
        if step.promised != now.promised:
            case = new_name()
            for name, content in case_files(step.case).items():
                write_through(self.store.cases / case / name, content)
        return Record(step.label, plan, case, tuple(sorted(step.pins)), step.promised, step.notes)

    def _kept(self, record: Record, step: Step) -> Step:
        self._steps.pop(record, None)
        self._steps[record] = step
        if len(self._steps) > _STEPS_IN_MEMORY:
            del self._steps[next(iter(self._steps))]
        return step

    def _loaded(self, record: Record) -> Step:
        if record.plan is None:
            return Step(record.label, self._case, self._case)
        plan = read_plan(path := self.store.plans / Path(record.plan).name)
        case = self._case_of(record.case, plan.start)
        if not (verdict := check(case, plan)).valid:
            raise InputError(f"the saved plan {path} breaks a rule: {verdict.violations[0]}")
        step = Step(record.label, case, case, verdict.plan, promised=record.promised, notes=record.notes)
        return step.with_pins(frozenset(record.pins))

    def _case_of(self, name: str | None, start: datetime | None) -> Case:
        """One object for each, since what is worked out from a case is kept on it."""
        if (name, start) not in self._cases:
            case = self._case
            if name is not None:
                case = replace(read_case(self.store.cases / name), name=case.name, notices=case.notices)
            self._cases[name, start] = case.anchored(start)
        return self._cases[name, start]
