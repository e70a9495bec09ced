"""The plan in an edited plan.xlsx. An edit is either read or reported, never passed over."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from cpsched.checker import check
from cpsched.files.plans.edit import Edit
from cpsched.files.plans.edited_rows import EditedRows, find_header
from cpsched.files.plans.record import COLUMNS, EDITED_SHEET, RECORD_SHEET, Record
from cpsched.files.plans.row_checksums import changed_rows
from cpsched.files.plans.row_order import is_as_issued, sequences_of
from cpsched.files.sheets.sheet import Sheet
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError, Origin
from cpsched.model.plan import Activity, Plan, ProductPlan, with_unplanned_of, without_figures
from cpsched.model.unplanned import handed_back
from cpsched.model.wording import stamp

STALE = (
    f"'{EDITED_SHEET}' was edited, but the run sheets and the other files still show the old plan; "
    "issue them afresh with: cpsched retime CASE plan.xlsx --out DIR"
)
REORDERED = (
    "rows were moved, but only their times count here; "
    "to run each line's jobs in the order of the rows: cpsched retime CASE plan.xlsx --out DIR"
)


def read_edited_plan(sheets: Sequence[Sheet], file: str, case: Case | None) -> Plan:
    """The plan as its times have it."""
    plan, rows, record = _read(sheets, file, case, timed=True)
    sequences = sequences_of(rows.rows, record)[0].values()
    is_reordered = any(a.activity.start > b.activity.start for own in sequences for a, b in pairwise(own))
    notices = [STALE] * _is_edited(plan, record, case) + [REORDERED] * is_reordered
    return replace(plan, notices=(*plan.notices, *notices))


def read_edited_order(sheets: Sequence[Sheet], file: str, case: Case) -> Edit:
    """The plan as its rows have it."""
    plan, rows, record = _read(sheets, file, case, timed=False)
    sequences, notices = sequences_of(rows.rows, record)
    typed = _with_recorded_figures(plan, record) or plan
    return Edit(typed, sequences, record.issued, (*plan.notices, *notices))


def _is_edited(plan: Plan, record: Record, case: Case | None) -> bool:
    """An older workbook can tell only by its figures."""
    if record.issued:
        return not is_as_issued(plan.activities, record.issued)
    stated = _with_recorded_figures(plan, record)
    return bool(case and stated and not check(case, stated).valid)


def _with_recorded_figures(plan: Plan, record: Record) -> Plan | None:
    activities = {product.product: product.activities for product in plan.products}
    if list(activities) != [product.product for product in record.outline.products]:
        return None
    products = (replace(each, activities=activities[each.product]) for each in record.outline.products)
    return replace(record.outline, products=tuple(products), start=record.start)


def _read(
    sheets: Sequence[Sheet], file: str, case: Case | None, timed: bool
) -> tuple[Plan, EditedRows, Record]:
    named = {sheet.name: sheet for sheet in sheets}
    hidden = named.pop(RECORD_SHEET, None)
    record = None
    if hidden:
        record = Record.from_cells((row[0] for row in hidden.load().rows if row), hidden.origin)
    checksums = record.checksums if record else {}
    others = [sheet for name, sheet in named.items() if name not in checksums]
    edited = _edited_sheet(others, file)
    notices = [f"the sheet '{sheet.name}' is not read" for sheet in others if sheet is not edited]
    if record is None:
        record = _stand_in(case, file)
        notices.append("the workbook has lost its hidden sheet: only lines with a job count as in use")
    products = {**record.products, **{line.line: line.product for line in (case.lines if case else ())}}
    rows = EditedRows(edited, record, products, case and handed_back(case, record.outline), timed)
    faults = [*rows.faults, *_edits_elsewhere(named, checksums)]
    if rows.faults and case and case.settings.start and record.start != case.start:
        starts = f"the plan starts at {stamp(record.start)}, the case at {stamp(case.start)}"
        advice = "give the case that it was made from; after a re-plan, that is the `case` beside it"
        raise InputError(Fault(f"{starts}; {advice}", Origin(file)))
    if faults:
        raise InputError(faults)
    plan = Plan(
        products=tuple(_products(record.outline, rows.activities, products)),
        start=record.start,
        made=record.outline.made,
        case_checksums=record.outline.case_checksums,
        notices=(*notices, *rows.notices),
        states_figures=False,
    )
    return with_unplanned_of(record.outline, plan), rows, record


def _edited_sheet(sheets: Sequence[Sheet], file: str) -> Sheet:
    """Found by its columns as well as its name: a planner may rename it, or edit a copy."""
    found = [
        sheet for sheet in sheets if sheet.name == EDITED_SHEET or find_header(sheet.load().rows) is not None
    ]
    if not found:
        message = f"is not a plan: it has no sheet '{EDITED_SHEET}' with the columns {', '.join(COLUMNS)}"
        raise InputError(Fault(message, Origin(file)))
    if len(found) > 1:
        names = " and ".join(f"'{sheet.name}'" for sheet in found)
        raise InputError(Fault(f"the sheets {names} each hold a plan; keep only one", Origin(file)))
    return found[0]


def _stand_in(case: Case | None, file: str) -> Record:
    if case is None:
        message = f"its hidden sheet '{RECORD_SHEET}' is gone, so it can only be read with its case"
        raise InputError(Fault(message, Origin(file)))
    if case.settings.start is None:
        message = "no longer says when the plan starts; give that with --set start=..."
        raise InputError(Fault(message, Origin(file)))
    return Record(start=case.start, outline=Plan(products=()))


def _edits_elsewhere(sheets: Mapping[str, Sheet], checksums: Mapping[str, str]) -> Iterator[Fault]:
    message = (
        f"this sheet was changed, but only '{EDITED_SHEET}' is read; "
        "make the change there, and undo it here or delete this sheet"
    )
    for name, sheet in sheets.items():
        if name in checksums and (rows := changed_rows(sheet.load().rows, checksums[name])) is not None:
            yield Fault(message, replace(sheet.origin, row=rows[0] if rows else None))


def _products(
    outline: Plan, activities: Sequence[Activity], products: Mapping[str, str]
) -> Iterator[ProductPlan]:
    """A line stays in use whatever leaves it, and a job puts its line in use."""
    in_use = {product.product: list(product.lines) for product in outline.products}
    # An unknown line goes with the first product, for `check` to name.
    first = next(iter(in_use), next(iter(products.values()), ""))
    rank = {line: index for index, line in enumerate(products)}

    def place(line: str) -> tuple[int, str]:
        return rank.get(line, len(rank)), line

    own: dict[str, list[Activity]] = {name: [] for name in in_use}
    for activity in sorted(
        activities, key=lambda activity: (place(activity.line), activity.start, activity.end)
    ):
        own.setdefault(products.get(activity.line, first), []).append(activity)
    for name, held in own.items():
        lines = {
            *in_use.get(name, ()),
            *(activity.line for activity in held if activity.kind != "maintenance"),
        }
        yield without_figures(name, tuple(sorted(lines, key=place)), tuple(held))
