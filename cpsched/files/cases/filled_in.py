"""The table `progress` from the run sheets of a plan.xlsx that the floor has filled in."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from pathlib import Path

from cpsched.files.sheets.file_kinds import open_sheets
from cpsched.files.sheets.run_sheets import NAME_PREFIX, TASK_HEADING, MadeColumn, made_column, title_of
from cpsched.files.sheets.sheet import Cell, Sheet
from cpsched.files.tables.catalogue import PROGRESS
from cpsched.files.tables.columns import ColumnReader
from cpsched.files.tables.field import Field, Source
from cpsched.files.tables.log import Log, some_of
from cpsched.files.tables.words import shown
from cpsched.model.case import Case, OrderProgress
from cpsched.model.errors import Fault, InputError, Origin
from cpsched.model.quantities import size
from cpsched.model.wording import stamp

_UNNAMED = "Running order"


@dataclass(frozen=True)
class _Job:
    order: str
    line: str
    quantity: Fraction
    made: Fraction | None
    origin: Origin


def run_sheets_in(path: Path, encoding: str | None) -> list[tuple[Sheet, MadeColumn]]:
    """Empty for any other file."""
    sheets = [] if path.is_dir() else open_sheets(path, encoding, filled_in=True)
    found = [(sheet, made) for sheet in sheets if (made := made_column(sheet.load()))]
    for sheet in sheets:
        is_run_sheet = sheet.name.startswith(NAME_PREFIX) and any(
            TASK_HEADING in row for row in sheet.load().rows
        )
        if is_run_sheet and not made_column(sheet.load()):
            message = "has no column 'Made since ...'; give a table of order, made and line instead"
            raise InputError(Fault(message, sheet.origin))
    return found


def with_run_sheets(case: Case, sheets: Sequence[tuple[Sheet, MadeColumn]], reader: ColumnReader) -> Case:
    """The case with what they say as its `progress`. One without a start takes theirs."""
    file, since = Origin(sheets[0][0].origin.file), sheets[0][1].since
    try:
        case = case.anchored(datetime.fromisoformat(since))
    except ValueError:
        raise InputError(Fault(f"'{since}' in the heading of what is made is no time", file)) from None
    if other := next((made.since for _, made in sheets if made.since != stamp(case.start)), None):
        starts = f"these run sheets count from {other}, but the case starts at {stamp(case.start)}"
        raise InputError(Fault(f"{starts}; fill in those of the plan that the floor now follows", file))
    jobs = [job for sheet, made in sheets for job in _jobs(case, sheet, made, reader)]
    if not reader.log.faults and all(job.made is None for job in jobs):
        reader.log.notice("nothing is filled in on its run sheets", file)
    return replace(case, progress=tuple(_rows(case, jobs, reader.log)))


def _jobs(case: Case, sheet: Sheet, made: MadeColumn, reader: ColumnReader) -> Iterator[_Job]:
    grid, log = sheet.load(), reader.log
    header, source = grid.rows[made.row], Source(sheet.origin, grid.separator, grid.epoch)
    numbers: list[int | None] = [*range(made.row + 2, len(grid.rows) + 1)]

    def cells(place: int) -> list[Cell]:
        return [row[place] if place < len(row) else "" for row in grid.rows[made.row + 1 :]]

    def quantities(place: int) -> list[object]:
        heading, unit = shown(header[place]), case.settings.unit
        field = Field(PROGRESS["made"], source, heading, "", numbers, cells(place), case_unit=unit)
        reader.conventions.observe(field)
        return reader.values(field)

    sizes = next((at for at, cell in enumerate(header) if shown(cell).startswith("Quantity")), None)
    titles = {title_of(line.line, line.product): line.line for line in case.lines}
    title = shown(grid.rows[0][0]) if grid.rows[0] else ""
    if sizes is None or not title.startswith("Line "):
        log.fault("has lost its title or its column of quantities", sheet.origin)
        return
    line = titles.get(title) or title.removeprefix("Line ").partition(", product ")[0]
    tasks = map(shown, cells(header.index(TASK_HEADING)))
    for number, task, quantity, done in zip(
        numbers, tasks, quantities(sizes), quantities(made.place), strict=True
    ):
        name = f"{line} running" if task == _UNNAMED and task not in case.order_named else task
        if not isinstance(done, Fraction):
            done = None
        elif done < 0:
            log.fault("what is made must be 0 or more", source.at(number), shown(header[made.place]))
        if isinstance(quantity, Fraction):
            yield _Job(name, line, quantity, done, source.at(number))
        elif done is not None:
            log.fault("only a job's row takes a quantity made", source.at(number), shown(header[made.place]))


def _rows(case: Case, jobs: Sequence[_Job], log: Log) -> Iterator[OrderProgress]:
    """For each order, a row for each line that is running it, and one for all that its other lines made."""
    part_made = (job for job in jobs if 0 < size(job.made) < size(job.quantity))
    running = {job.line: job.order for job in part_made if job.line in case.line_named}
    by_order = defaultdict(list)
    for job in jobs:
        by_order[job.order].append(job)
    for order, own in by_order.items():
        if not (filled := [job for job in own if job.made is not None]):
            continue
        made = defaultdict[str | None, Fraction](Fraction)
        for job in own:
            made[job.line if running.get(job.line) == order else None] += job.made or 0
        yield from (
            OrderProgress(order, amount, line, origin=filled[0].origin) for line, amount in made.items()
        )
        if blank := [*dict.fromkeys(job.line for job in own if job.made is None)]:
            message = f"order {order} also has a job on {some_of(blank)} with a blank cell, which counts as 0"
            log.notice(message, filled[0].origin)
