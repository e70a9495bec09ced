"""A risk study as text and as files."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from cpsched.files.atomic import Location, write_files
from cpsched.files.safe_text import csv_bytes
from cpsched.model.case import Case
from cpsched.model.plan import Plan
from cpsched.model.wording import stamp
from cpsched.studies.risk.study import Risk
from cpsched.studies.risk.wording import assumptions, clock_or_never, with_interval


def write_risk(
    case: Case, plan: Plan, risk: Risk, folder: Location, *, protect: Iterable[Location] = ()
) -> list[Path]:
    """Write risk.csv and risk.html, and return their paths.

    Args:
        case: The case that `risk` was run on.
        plan: The plan that it was run on.
        risk: Its result.
        folder: Where to write. An edited file there is backed up, with a logged warning.
        protect: Files that no result may replace, besides those of the case.

    Raises:
        InputError: If a result would replace one of those files.
        OutputError: If a file cannot be written. The message says where the results went instead.
    """
    from cpsched.studies.risk.page import risk_page

    case = case.anchored(plan.start)
    files = {"risk.csv": _csv(case, risk), "risk.html": risk_page(case, risk)}
    return write_files(folder, files, (*case.sources, *protect))


def _csv(case: Case, result: Risk) -> bytes:
    header = ("order", "on_time", "on_time_low", "on_time_high", "due", "planned_end", "median_end", "end_90")
    rows = [
        (
            row.order,
            *(round(share, 4) for share in (row.on_time.value, row.on_time.low, row.on_time.high)),
            *(
                clock_or_never(case, minute)
                for minute in (row.due, row.planned_end, row.median_end, row.end_90)
            ),
        )
        for row in result.orders
    ]
    return csv_bytes(header, rows)


def risk_lines(case: Case, result: Risk) -> Iterator[str]:
    yield assumptions(result)
    width = max([5, *(len(row.order) for row in result.orders)])
    yield f"{'order':{width}}  {'on time (95% interval)':24}  {'due':16}  {'planned end':16}  9 in 10 end by"
    for row in result.orders:
        times = (clock_or_never(case, minute) for minute in (row.due, row.planned_end, row.end_90))
        shown = "  ".join(stamp(time) if time else "-".ljust(16) for time in times)
        yield f"{row.order:{width}}  {with_interval(row.on_time):24}  {shown}"
    yield f"All orders on time: {with_interval(result.all_on_time).strip()}"
