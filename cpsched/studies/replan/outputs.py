"""A re-plan as files, as JSON and as text."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from cpsched.files.atomic import Location, free_name, require_writable, write_files
from cpsched.files.cases.writer import case_files
from cpsched.files.plans.json_format import plan_to_json
from cpsched.files.plans.own_workbook import own_workbook_files
from cpsched.files.plans.writer import PLAN_FILES, plan_files
from cpsched.files.safe_text import csv_bytes
from cpsched.model.case import Case
from cpsched.model.changes import Change
from cpsched.model.wording import stamp
from cpsched.report.verdict import figure_lines
from cpsched.studies.replan.study import Replan

_HEADER = (
    "order",
    "change",
    *(f"{side}_{name}" for side in ("old", "new") for name in ("line", "quantity", "start", "end")),
    "delay_minutes",
    "description",
)
_MOST_SHOWN = 20


def write_replan(replan: Replan, folder: Location, *, protect: Iterable[Location] = ()) -> list[Path]:
    """Write the plan's four files, changes.csv, and the updated case in the folder `case`.

    A case that was read from a workbook is written as case.xlsx too. The workbook that had the orders gets
    a copy with their new lines and times, as in `write_plan`.

    Args:
        replan: What `replan` gave.
        folder: Where to write. It is made if need be.
        protect: Files that no result may replace, besides those of the case.

    Raises:
        InputError: If a result would replace one of those files.
        OutputError: If a file cannot be written. The message says where the results went instead.
    """
    rows = [_row(replan.case, change) for change in replan.changes]
    case, inputs = replan.case, (*replan.case.sources, *protect)
    files = {
        **plan_files(case, replan.plan),
        **_case_files(case),
        "changes.csv": csv_bytes(_HEADER, rows),
        **_case_workbook(case, folder, inputs),
        **own_workbook_files(case, replan.plan, folder, inputs),
    }
    return write_files(folder, files, inputs)


def require_room(case: Case, folder: Location, protect: Iterable[Location]) -> None:
    require_writable(folder, [*PLAN_FILES, "changes.csv", *_case_files(case)], (*case.sources, *protect))


def _case_files(case: Case) -> dict[str, bytes]:
    return {f"case/{name}": content for name, content in case_files(case).items()}


def _case_workbook(case: Case, folder: Location, inputs: Iterable[Location]) -> dict[str, bytes]:
    if not any(line.origin and line.origin.sheet for line in case.lines):
        return {}
    from cpsched.files.cases.workbook import case_workbook

    return {free_name(folder, "case", ".xlsx", inputs): case_workbook(case)}


def _row(case: Case, change: Change) -> list[object]:
    row: list[object] = [change.order, change.kind]
    for job in (change.before, change.after):
        row += (job.line, job.quantity, case.clock(job.start), case.clock(job.end)) if job else (None,) * 4
    return [*row, change.delay, change.description]


def replan_to_json(result: Replan) -> dict[str, object]:
    return {
        **plan_to_json(result.plan, result.case),
        "changes": [change.to_json() for change in result.changes],
    }


def replan_lines(result: Replan) -> Iterator[str]:
    plan, count = result.plan, len(result.changes)
    jobs = sum(activity.kind == "order" for activity in plan.activities)
    frozen = sum(row.frozen for row in result.case.jobs)
    yield (
        f"From {stamp(result.case.start)}: {jobs} jobs left to start, {frozen} of them frozen, "
        f"on {' '.join(plan.lines) or 'no line'} ({plan.status})"
    )
    yield from figure_lines(plan)
    yield f"Jobs that change: {count}" if count else "No job changes."
    yield from (f"  {change}" for change in result.changes[:_MOST_SHOWN])
    if count > _MOST_SHOWN:
        yield f"  and {count - _MOST_SHOWN} more, in changes.csv"
