"""plan.xlsx: one sheet to edit, and the others to read and print."""

from dataclasses import replace
from typing import get_args

from cpsched.files.plans.book import ALERTED, HEADER, TIME, TITLE, Book, Sheet, Style
from cpsched.files.plans.gantt_sheet import gantt_sheet, mould_sheet
from cpsched.files.plans.record import COLUMNS, EDITED_SHEET, NOTE_COLUMN, RECORD_SHEET, Record
from cpsched.files.sheets.run_sheets import NAME_PREFIX, made_heading, title_of
from cpsched.model.plan import Kind
from cpsched.model.quantities import unit_name
from cpsched.report import floor_tables, summary, tables
from cpsched.report.entry import Entry
from cpsched.report.page import ReportTable, shown
from cpsched.report.phrases import quantity_header
from cpsched.report.timetable import Timetable

_HOW_TO_EDIT = f"""To change the plan, edit this sheet, save, and run

    cpsched retime CASE plan.xlsx --out DIR

Each line runs its rows from top to bottom. Move a row to change the order; type another line to use it.

Leave the times as they are: retime works them out again.

Quantities are in {{unit}}. The column '{NOTE_COLUMN}' is yours: it is not read.

The other sheets are locked, and do not follow your edits."""
_WHERE_TO_EDIT = (
    f"To change the plan, edit the sheet '{EDITED_SHEET}'. The others show the plan as it was made."
)

_HOW_TO_REPORT = (
    "What this job has made, from the time in the heading until the re-plan. A part-made job counts as "
    "running, and an order left all blank as on plan. Then give this file to: cpsched replan --progress"
)

_TEXT: Style = {"num_format": "@"}
_EDITED_TIME: Style = {**TIME, "num_format": "yyyy-mm-dd hh:mm"}
_EDITED_COLUMNS: tuple[tuple[int, Style], ...] = (
    *((10, _TEXT), (13, _TEXT), (18, _TEXT), (12, {"num_format": "General", "align": "right", "indent": 1})),
    *[(17, _EDITED_TIME)] * 3,
    (52, {"font_color": "#555d68"}),
)
_SUMMARY_COLUMNS, _SUMMARY_WIDTH = 8, 17
_LAST_ROW = 1_048_575


def workbook_bytes(timetable: Timetable) -> bytes:
    book = Book()
    book.workbook.set_properties({"author": "cpsched"})
    read_only = [_summary(book, timetable)]
    _edited(book, timetable)
    read_only.append(_filtered(book, "Orders", tables.orders(timetable)))
    read_only.append(_filtered(book, "Setups and stops", floor_tables.setups_and_stops(timetable)))
    read_only.append(gantt_sheet(book, timetable))
    if timetable.mould_runs.copies:
        read_only.append(_filtered(book, "Moulds", floor_tables.mould_list(timetable)))
    if timetable.mould_runs.can_be_charted:
        read_only.append(mould_sheet(book, timetable))
    read_only += [_run_sheet(book, timetable, line) for line in timetable.lines if line in timetable.in_use]
    _record(book, timetable, {sheet.name: sheet.checksums() for sheet in read_only})
    return book.workbook.to_bytes()


def _summary(book: Book, timetable: Timetable) -> Sheet:
    sheet = book.sheet("Summary")
    sheet.page.set_column(0, _SUMMARY_COLUMNS - 2, _SUMMARY_WIDTH)
    sheet.page.set_column(_SUMMARY_COLUMNS - 1, _SUMMARY_COLUMNS - 1, 22)
    sheet.put(0, 0, summary.title(timetable), TITLE)
    sheet.put(1, 0, _WHERE_TO_EDIT, {"italic": True})
    row = 3
    for figure in summary.figures(timetable):
        sheet.put(row, 0, figure.label, ALERTED if figure.alert else {})
        style = {"align": "left", "bold": True, **(ALERTED if figure.alert else {})}
        sheet.merge(row, 1, 2, figure.value, style)
        row += 1
    late = tables.orders(timetable, late_only=True).rows
    sections: dict[str, list[str | ReportTable]] = {
        "Notes": [*summary.notes(timetable)],
        "Late orders": ["They are at the top of the sheet 'Orders'."] if late else [],
        "How good the plan is": [
            summary.quality(timetable),
            summary.QUALITY_EXPLAINED,
            *summary.rules(timetable),
        ],
        "Costs": [summary.costs(timetable)] if timetable.plan.costs else [],
        "Load per line": [tables.loads(timetable)],
    }
    for heading, parts in sections.items():
        if parts:
            sheet.put(row + 1, 0, heading, {"bold": True, "font_size": 12})
            row += 2
        for part in parts:
            row = _paragraph(sheet, row, part) if isinstance(part, str) else sheet.table(row, part)
    return sheet


def _paragraph(sheet: Sheet, row: int, text: str) -> int:
    sheet.merge(row, 0, _SUMMARY_COLUMNS - 1, text, {"text_wrap": True, "valign": "top"})
    sheet.fit(row, len(text), _SUMMARY_COLUMNS * _SUMMARY_WIDTH)
    return row + 1


def _edited(book: Book, timetable: Timetable) -> None:
    sheet = book.sheet(EDITED_SHEET)
    sheet.page.set_tab_color("#f2b705")
    for column, (name, (width, style)) in enumerate(
        zip((*COLUMNS, NOTE_COLUMN), _EDITED_COLUMNS, strict=True)
    ):
        # A whole column's format reaches inserted rows too, and keeps the zeros that an order starts with.
        sheet.page.set_column(column, column, width, book.format(style))
        sheet.put(0, column, name, {**HEADER, "bg_color": "#ffe9a8"})
    rows = (_edited_row(timetable, entry) for entry in timetable.entries)
    sheet.put_rows(1, rows, [{"align": "left", **style} for _, style in _EDITED_COLUMNS])
    sheet.page.data_validation(1, 1, _LAST_ROW, 1, {"validate": "list", "source": list(get_args(Kind))})
    sheet.page.autofilter(0, 0, len(timetable.entries), len(COLUMNS))
    sheet.page.freeze_panes(1, 0)
    sheet.page.repeat_rows(0)
    sheet.page.print_area(0, 0, len(timetable.entries), len(COLUMNS))
    box = {"width": 290, "height": 300, "x_offset": 10, "fill": {"color": "#fff7dd"}, "object_position": 3}
    sheet.page.insert_textbox(1, len(COLUMNS) + 1, _HOW_TO_EDIT.format(unit=unit_name(timetable.case)), box)


def _edited_row(timetable: Timetable, entry: Entry) -> tuple[object, ...]:
    activity = entry.activity
    times = map(timetable.clock, (activity.setup_start, activity.start, activity.end))
    return activity.line, activity.kind, activity.order, activity.quantity, *times, _note(timetable, entry)


def _note(timetable: Timetable, entry: Entry) -> str:
    due = "" if entry.due is None else f"due {shown(timetable.clock(entry.due))}"
    return ", ".join(filter(None, ("" if entry.is_stop else entry.state, entry.mould, due, entry.remarks)))


def _filtered(book: Book, name: str, table: ReportTable) -> Sheet:
    sheet = book.sheet(name)
    sheet.listing(0, table)
    sheet.page.autofilter(0, 0, len(table.rows), len(table.header) - 1)
    return sheet


def _run_sheet(book: Book, timetable: Timetable, line: str) -> Sheet:
    sheet = book.sheet(NAME_PREFIX + line)
    sheet.put(0, 0, title_of(line, timetable.case.line_named[line].product), TITLE)
    sheet.put(1, 0, f"{summary.title(timetable)}, from {shown(timetable.clock(0))}", {})
    if timetable.has_calendar:
        sheet.put(2, 0, f"Working hours: {summary.working_hours(timetable.case, line)}", {})
    steps, sizes = floor_tables.run_sheet(timetable, line), quantity_header(timetable)
    made = sizes.replace("Quantity", made_heading(timetable.clock(0)), 1)
    table = replace(steps, header=[*steps.header, made], rows=[[*row, None] for row in steps.rows])
    sheet.listing(3, table, compact=True)
    place = steps.header.index(sizes)
    jobs = [number for number, row in enumerate(steps.rows, 4) if row[place] is not None]
    sheet.to_fill_in(jobs, len(steps.header), _HOW_TO_REPORT)
    return sheet


def _record(book: Book, timetable: Timetable, checksums: dict[str, str]) -> None:
    plan = timetable.plan
    outline = tuple(replace(product, activities=()) for product in plan.products)
    quantities = {activity.quantity for activity in plan.activities if activity.quantity}
    record = Record(
        start=timetable.clock(0),
        outline=replace(plan, products=outline, notices=()),
        products={line.line: line.product for line in timetable.case.lines},
        ratios=sorted(quantity for quantity in quantities if 10**6 % quantity.denominator),
        checksums=checksums,
        issued=plan,
    )
    sheet = book.sheet(RECORD_SHEET)
    for row, cell in enumerate(record.to_cells()):
        sheet.put(row, 0, cell, _TEXT)
    sheet.page.very_hidden()
