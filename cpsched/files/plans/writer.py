"""A plan's four files."""

import gc
import posixpath
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from threading import Thread

from cpsched.files.atomic import Location, write_files
from cpsched.files.plans.json_format import plan_json_bytes
from cpsched.files.plans.own_workbook import own_workbook_files
from cpsched.files.safe_text import csv_bytes
from cpsched.model.arithmetic import jobs
from cpsched.model.calendars import has_calendar
from cpsched.model.case import Case
from cpsched.model.plan import Plan
from cpsched.report import tables
from cpsched.report.timetable import Timetable
from cpsched.report.vega import vega_script

PLAN_FILES = ("plan.json", "plan.csv", "plan.xlsx", "report.html")


def write_plan(case: Case, plan: Plan, folder: Location, *, protect: Iterable[Location] = ()) -> list[Path]:
    """Write plan.json, plan.csv, plan.xlsx and report.html, and return their paths.

    If the orders were read from an xlsx or xlsm workbook, a copy of it with their lines and times follows.

    Args:
        case: The case that the plan was made for.
        plan: The plan, which is not checked here.
        folder: Where to write. An edited file there is backed up, with a logged warning.
        protect: Files that no result may replace, besides those of the case.

    Raises:
        InputError: If a result would replace one of those files, or the plan has a line that the case lacks.
        OutputError: If a file cannot be written. The message says where the results went instead.
    """
    inputs = (*case.sources, *protect)
    files = {**plan_files(case, plan), **own_workbook_files(case, plan, folder, inputs)}
    return write_files(folder, files, inputs)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Every cell lives until its file is done, so the garbage collector would search them in vain."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_collector_paused()
def plan_files(case: Case, plan: Plan, folder: str = "") -> dict[str, bytes]:
    from cpsched.files.plans.workbook import workbook_bytes
    from cpsched.report.plan_page import plan_page

    timetable = Timetable(case, plan)
    activities = tables.activities(timetable)
    contents = (
        plan_json_bytes(plan, case),
        csv_bytes(activities.header, activities.rows),
        workbook_bytes(timetable),
        plan_page(timetable),
    )
    return {posixpath.join(folder, name): content for name, content in zip(PLAN_FILES, contents, strict=True)}


def preload() -> None:
    """Do before a solve the part of writing that needs no plan, so that Ctrl-C has less to wait for."""
    Thread(target=vega_script, daemon=True).start()
    for module in ("cpsched.files.plans.workbook", "cpsched.report.plan_page"):
        import_module(module)


def seconds_to_write(case: Case) -> float:
    """How long `write_plan` takes after `preload`, with at least a third as much again to spare."""
    count = sum(len(jobs(case, product)) for product in case.product_names) + len(case.maintenance)
    extra_cells = sum(len(order.extra) for order in case.orders)
    seconds = 0.3 + 0.001 * count + 0.007 * len(case.lines) + 0.00005 * extra_cells
    copies = min(count, sum(mould.copies for mould in case.moulds))
    return seconds + 0.0002 * count * has_calendar(case) + (0.1 + 0.003 * copies if copies else 0)
