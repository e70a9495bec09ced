"""The files of the plan that is on the board."""

from dataclasses import replace
from functools import lru_cache
from pathlib import PurePosixPath

from cpsched.board.source import CASE, ORDERS, Source
from cpsched.board.step import Step
from cpsched.files.cases.workbook import case_workbook
from cpsched.files.plans.own_workbook import own_workbook_files
from cpsched.files.plans.writer import PLAN_FILES, plan_files
from cpsched.model.case_checksums import case_checksums
from cpsched.model.errors import InputError
from cpsched.model.unplanned import handed_back

_CASE_FILE = "case.xlsx"
_USES = {
    "plan.xlsx": "Run sheets for the floor",
    "report.html": "The chart and the figures, to print or mail",
    "plan.csv": "One row for each job",
    "plan.json": "The whole plan, for cpsched's commands",
}


def download_names(step: Step, source: Source) -> list[tuple[str, str]]:
    """Each with what it is for."""
    names = list(_USES.items())
    label = PurePosixPath(source.parts.get(ORDERS, source.parts[CASE]).label)
    if step.promised:
        names.append((_CASE_FILE, "The plant with the promised orders, which your workbook lacks"))
    elif label.suffix.lower() in (".xlsx", ".xlsm"):
        names.append(
            (f"{label.stem}-planned{label.suffix}", "Your workbook, with each order's line and times")
        )
    return names


def download(step: Step, source: Source, name: str) -> bytes:
    if name not in dict(download_names(step, source)):
        raise InputError("the plan has no such file")
    if name in PLAN_FILES:
        return _plan_files(step)[name]
    if name == _CASE_FILE:
        return case_workbook(step.case)
    for content in filter(None, own_workbook_files(step.case, step.planned, "", ()).values()):
        return content
    raise InputError("your workbook cannot be given the plan's columns; the board's terminal says why")


@lru_cache(maxsize=1)
def _plan_files(step: Step) -> dict[str, bytes]:
    """By its checksums, `replan` must find the plan to be of the planner's case, which has no pins."""
    checksums = case_checksums(handed_back(step.case, step.planned))
    return plan_files(step.case, replace(step.planned, case_checksums=checksums))
