"""A risk study as text and as CSV."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from math import ceil, floor
from pathlib import Path

from cpsched.files.atomic import Location, write_files
from cpsched.files.safe_text import csv_bytes
from cpsched.model.case import Case
from cpsched.model.plan import Plan
from cpsched.model.wording import stamp
from cpsched.studies.risk.study import Chance, Risk

_FAR = 5_000_000  # About ten years: a setup for which no shift is left waits for ever.


def write_risk(
    case: Case, plan: Plan, risk: Risk, folder: Location, *, protect: Iterable[Location] = ()
) -> list[Path]:
    """Write risk.csv, and return its path in a list.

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
    table = _csv(case.anchored(plan.start), risk)
    return write_files(folder, {"risk.csv": table}, (*case.sources, *protect))


def _csv(case: Case, result: Risk) -> bytes:
    header = ("order", "on_time", "on_time_low", "on_time_high", "due", "planned_end", "median_end", "end_90")
    rows = [
        (
            row.order,
            *(round(share, 4) for share in (row.on_time.value, row.on_time.low, row.on_time.high)),
            *(_clock(case, minute) for minute in (row.due, row.planned_end, row.median_end, row.end_90)),
        )
        for row in result.orders
    ]
    return csv_bytes(header, rows)


def risk_lines(case: Case, result: Risk) -> Iterator[str]:
    variation = result.variation
    breakdowns = (
        f"a breakdown of {variation.repair_minutes:g} min every {variation.mtbf_hours:g} running hours"
    )
    breakdowns = breakdowns if variation.mtbf_hours else "no breakdowns"
    yield (
        f"{result.runs} runs: rates vary by {variation.rate_spread * 100:g}%, "
        f"setups by {variation.setup_spread * 100:g}%, {breakdowns}."
    )
    width = max([5, *(len(row.order) for row in result.orders)])
    yield f"{'order':{width}}  {'on time (95% interval)':24}  {'due':16}  {'planned end':16}  9 in 10 end by"
    for row in result.orders:
        times = (_clock(case, minute) for minute in (row.due, row.planned_end, row.end_90))
        shown = "  ".join(stamp(time) if time else "-".ljust(16) for time in times)
        yield f"{row.order:{width}}  {_percent(row.on_time):24}  {shown}"
    yield f"All orders on time: {_percent(result.all_on_time).strip()}"


def _clock(case: Case, minute: int | None) -> datetime | None:
    return None if minute is None or minute > _FAR else case.clock(minute)


def _percent(chance: Chance) -> str:
    """Rounded so that nothing looks surer than it is."""
    value, low = (floor(round(share * 1000, 6)) / 10 for share in (chance.value, chance.low))
    return f"{value:5.1f}% ({low:.1f} to {ceil(chance.high * 1000) / 10:.1f})"
