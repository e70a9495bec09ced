"""A plan's four files."""

import gc
import posixpath
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

from cpsched.engines.cores import all_cores, at_present_pace
from cpsched.engines.process.child import send_to_parent
from cpsched.engines.process.parent import Child
from cpsched.files.atomic import Location, write_files
from cpsched.files.plans.json_format import plan_json_bytes
from cpsched.files.plans.own_workbook import own_workbook_files
from cpsched.files.safe_text import csv_bytes
from cpsched.model.arithmetic import jobs
from cpsched.model.calendars import has_calendar
from cpsched.model.case import Case, mould_for
from cpsched.model.plan import Plan
from cpsched.report import tables
from cpsched.report.mould_runs import MOST_CHARTED
from cpsched.report.timetable import Timetable
from cpsched.report.vega import vega_script

PLAN_FILES = ("plan.json", "plan.csv", "plan.xlsx", "report.html")
_MANY_JOBS = 8000
"""With fewer, a second process takes as long to start as it saves."""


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
    """For a large plan, a second process makes the texts meanwhile. If it fails, they are made here."""
    from cpsched.files.plans.workbook import workbook_bytes

    with ExitStack() as stack:
        helper = None
        with suppress(OSError):
            if _is_shared_out(len(plan.activities)):
                helper = stack.enter_context(closing(Child(f"{__name__}:_send_texts")))
                helper.send((replace(case), plan))  # The copy lacks all that has been worked out from it.
        timetable = Timetable(case, plan)
        workbook = workbook_bytes(timetable)
        sent = helper and helper.news.get()
    as_json, as_csv, page = sent if isinstance(sent, tuple) else _texts(case, timetable)
    contents = as_json, as_csv, workbook, page
    return {posixpath.join(folder, name): content for name, content in zip(PLAN_FILES, contents, strict=True)}


def _is_shared_out(jobs: int) -> bool:
    return jobs >= _MANY_JOBS and all_cores() > 1


def _texts(case: Case, timetable: Timetable) -> tuple[bytes, bytes, bytes]:
    from cpsched.report.plan_page import plan_page

    activities = tables.activities(timetable)
    as_csv = csv_bytes(activities.header, activities.rows)
    return plan_json_bytes(timetable.plan, case), as_csv, plan_page(timetable)


@_collector_paused()
def _send_texts(inbox: SimpleQueue[tuple[Case, Plan]]) -> None:
    case, plan = inbox.get()
    send_to_parent(_texts(case, Timetable(case, plan)))


def preload() -> None:
    """Do before a solve the part of writing that needs no plan, so that Ctrl-C has less to wait for."""
    Thread(target=vega_script, daemon=True).start()
    for module in ("cpsched.files.plans.workbook", "cpsched.report.plan_page"):
        import_module(module)


def seconds_to_write(case: Case) -> float:
    """How long `write_plan` takes after `preload`, with a little to spare."""
    count = sum(len(jobs(case, product)) for product in case.product_names) + len(case.maintenance)
    extra_cells = sum(len(order.extra) for order in case.orders)
    is_shop = has_calendar(case) or bool(case.moulds)
    seconds = (0.00085 if is_shop else 0.00055) * count + 0.00004 * extra_cells
    seconds *= 0.68 if _is_shared_out(count) else 1
    moulds = {mould for order in case.orders if (mould := mould_for(case, order.reference))}
    if 0 < len(moulds) <= MOST_CHARTED:
        seconds += 0.1 + 0.003 * min(count, MOST_CHARTED, sum(mould.copies for mould in moulds))
    return 0.3 + at_present_pace(seconds + 0.003 * len(case.lines))
