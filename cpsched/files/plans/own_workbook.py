"""A copy of the workbook that had the orders, in which each order has its line and times."""

import io
import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from zipfile import ZipFile

from cpsched.files.atomic import Location, free_name
from cpsched.files.plans.planned_columns import PLANNED_COLUMNS, planned_values
from cpsched.files.safe_text import unguarded
from cpsched.files.sheets.file_kinds import open_sheets, read_bytes
from cpsched.files.sheets.sheet import Cell, Grid
from cpsched.files.tables.body import unmerged
from cpsched.files.tables.catalogue import ORDERS
from cpsched.files.tables.header import header_of, texts_of
from cpsched.files.tables.log import Log
from cpsched.files.tables.mapping import UserNames
from cpsched.model.case import Case
from cpsched.model.errors import InputError, Origin
from cpsched.model.plan import Plan

_MARK = "-planned"
_LONGEST_STEM = 200
_ROWS_SEARCHED = 50
_log = logging.getLogger(__name__)


def own_workbook_files(
    case: Case, plan: Plan, folder: Location, protect: Iterable[Location]
) -> dict[str, bytes | None]:
    """The copy by its name, if the case has such a workbook. If it cannot be made, an old one is to go."""
    origins = {order.order: order.origin for order in case.orders if order.origin and order.origin.sheet}
    first = next(iter(origins.values()), Origin())
    path = Path(first.file or "")
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        return {}
    stem = path.stem.rstrip("0123456789").removesuffix("-")
    stem = stem.removesuffix(_MARK) if stem.endswith(_MARK) else path.stem
    stem = stem.encode(errors="replace")[:_LONGEST_STEM].decode(errors="ignore")
    name = free_name(folder, stem + _MARK, path.suffix, (path, *protect))
    rows = {
        at.row - 1: order
        for order, at in origins.items()
        if at.row and (at.file, at.sheet) == (first.file, first.sheet)
    }
    try:
        return {name: _copy(case, plan, path, first.sheet or "", rows)}
    except Exception as error:  # Whatever a workbook holds, it must not cost the plan.
        why = "; ".join(fault.message for fault in error.faults) if isinstance(error, InputError) else error
        _log.warning("%s gets no copy with the orders' lines and times: %s", path, why)
        return {name: None}


def _copy(case: Case, plan: Plan, path: Path, sheet: str, rows: Mapping[int, str]) -> bytes:
    from cpsched.files.plans.added_columns import with_columns

    content = read_bytes(path)
    if (
        not content.startswith(b"PK")
        or "xl/workbook.xml" not in (archive := ZipFile(io.BytesIO(content))).namelist()
    ):
        raise InputError("in spite of its name, it is not an xlsx workbook; save it as one")
    grid = next((each.load() for each in open_sheets(path) if each.name == sheet), Grid([]))
    texts = [texts_of(row) for row in unmerged(grid, across=False)]
    names = _column_of_names(texts, rows)
    top = _header_row(grid, min(rows))
    values = planned_values(case, plan)
    rows = {**_running_rows(texts, top, names, values.keys() - rows.values()), **rows}
    width = max(
        *(place + 1 for row in grid.rows for place, cell in enumerate(row) if cell != ""),
        *(span.right + 1 for span in grid.merged),
        0,
    )
    headings = texts_of(grid.rows[top])
    new = [heading for heading in PLANNED_COLUMNS if heading not in headings]
    columns = {
        width + new.index(heading) if heading in new else headings.index(heading): {
            top: heading,
            **{row: values[order][number] for row, order in rows.items() if order in values},
        }
        for number, heading in enumerate(PLANNED_COLUMNS)
    }
    if any(name.startswith("_xmlsignatures/") for name in archive.namelist()):
        _log.warning("the digital signature of %s does not hold for its copy", path)
    return with_columns(content, sheet, top, columns, grid.epoch)


def _column_of_names(texts: Sequence[Sequence[str]], rows: Mapping[int, str]) -> int:
    """The file may have been saved again while the plan was made. A name may have a position after it."""

    def names(cells: Sequence[str], order: str) -> bool:
        return any(
            text and f"{order}/".casefold().startswith(f"{unguarded(text)}/".casefold()) for text in cells
        )

    for place in range(max(map(len, texts), default=0) if max(rows) < len(texts) else 0):
        if all(names(texts[row][place : place + 1], order) for row, order in rows.items()):
            return place
    raise InputError("its orders are no longer in the rows that they were read from")


def _header_row(grid: Grid, first: int) -> int:
    """The user's names for the columns are not known here, but a header has a word over each value."""
    filled = [place for place, cell in enumerate(grid.rows[first]) if cell != ""]
    names = UserNames(Log())

    def merit(index: int) -> tuple[bool, int, int, int]:
        row: Sequence[Cell] = grid.rows[index]
        texts = texts_of(row)
        words = [texts[at] for at in filled if at < len(row) and isinstance(row[at], str) and texts[at]]
        known = header_of(index, texts, ORDERS, names)
        is_sure = known.has_required(ORDERS) or not set(PLANNED_COLUMNS).isdisjoint(texts)
        return is_sure, len(words), len(known.columns), sum(not any(map(str.isdigit, word)) for word in words)

    above = [index for index in range(first) if any(cell != "" for cell in grid.rows[index])]
    return max(above[:_ROWS_SEARCHED], key=merit)


def _running_rows(
    texts: Sequence[Sequence[str]], top: int, names: int, orders: Iterable[str]
) -> dict[int, str]:
    """After a re-plan, an order that is under way has its row in the workbook, but none in the case."""
    found = defaultdict(list)
    for index, row in enumerate(texts[top + 1 :], top + 1):
        found[unguarded("".join(row[names : names + 1]))].append(index)
    return {found[order][0]: order for order in orders if len(found[order]) == 1}
