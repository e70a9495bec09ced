"""The planner's own workbook comes back with the plan in it."""

import io
from datetime import timedelta
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter

from cpsched import Options, check, read_case, read_plan, replan, write_plan, write_replan
from cpsched.files.plans.planned_columns import PLANNED_COLUMNS
from tests.plant import MONDAY, checked, job

NAMES = {"Job no": "order", "Thing": "reference", "How many": "quantity", "By when": "due"}
LINE = "=L&1"


def at(minute):
    return MONDAY + timedelta(minutes=minute)


def kept_workbook(path, table=False, **options):
    """A title, the user's own names, a gap, a formula, a total and a chart."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm", **options}) as book:
        sheet, bold = book.add_worksheet("orders"), book.add_format({"bold": True})
        sheet.merge_range("A1:D1", "Orders of week 1", bold)
        sheet.write_row("A3", [*NAMES, "colour"], bold)
        sheet.write_row("A4", ["W1", "W", 100, at(70), "White"])
        sheet.write_row("A6", ["W2", "W", None, None, "White"])
        sheet.write_formula("C6", "=2*C4", None, 200)
        sheet.write("A7", "Total")
        sheet.write_formula("C7", "=SUM(C4:C6)", None, 300)
        sheet.set_column("E:Z", 5)
        if table:
            sheet.add_table(
                "A3:E6", {"columns": [{"header": name, "header_format": bold} for name in (*NAMES, "colour")]}
            )
        else:
            sheet.autofilter("A3:E6")
        chart = book.add_chart({"type": "column"})
        chart.add_series({"values": "=orders!$C$4:$C$6"})
        sheet.insert_chart("A10", chart)
        tables = {
            "lines": [["line", "rate", "running_reference"], [LINE, 1000, "W"]],
            "settings": [["setting", "value"], ["start", MONDAY]],
        }
        for name, rows in tables.items():
            page = book.add_worksheet(name)
            for number, row in enumerate(rows):
                page.write_string(number, 0, row[0])
                page.write_row(number, 1, row[1:])
    return read_case(path, mapping=NAMES)


def plan_of(case, wait=0):
    return checked(case, job(LINE, "W1", wait, wait, wait + 100), job(LINE, "W2", 200, 200, 400))


def added(path):
    return [row[5:] for row in openpyxl.load_workbook(path)["orders"].values]


@pytest.mark.parametrize("options", [{}, {"table": True, "date_1904": True}])
def test_each_order_gets_its_times_and_nothing_is_lost(tmp_path, options):
    source = tmp_path / "week.xlsx"
    case, before = kept_workbook(source, **options), source.read_bytes()
    copy = write_plan(case, plan_of(case), tmp_path)[-1]
    assert (copy.name, source.read_bytes()) == ("week-planned.xlsx", before)
    nothing = (None,) * 4
    assert added(copy)[2:] == [
        *(PLANNED_COLUMNS, (LINE, at(0), at(100), -0.5), nothing),
        *((LINE, at(200), at(400), None), nothing),
    ]
    sheet = openpyxl.load_workbook(copy)["orders"]
    assert (sheet["F3"].font.bold, sheet["F4"].data_type, sheet["C6"].value) == (True, "s", "=2*C4")
    assert [sheet.auto_filter.ref, *(table.ref for table in sheet.tables.values())][-1] == "A3:I6"
    old, new = ZipFile(io.BytesIO(before)), ZipFile(copy)
    changed = {name.rpartition("/")[2] for name in old.namelist() if old.read(name) != new.read(name)}
    assert changed - {"table1.xml"} == {"sheet1.xml", "styles.xml", "workbook.xml"}
    assert read_case(copy, mapping=NAMES) == case


def test_a_second_run_fills_the_same_columns_and_spares_its_source(tmp_path):
    case = kept_workbook(tmp_path / "week.xlsx")
    first = write_plan(case, plan_of(case), tmp_path)[-1]
    case = read_case(first, mapping=NAMES)
    second = write_plan(case, plan_of(case, wait=30), tmp_path)[-1]
    assert (second.name, added(first)[3][1]) == ("week-planned-2.xlsx", at(0))
    assert added(second)[2:4] == [PLANNED_COLUMNS, (LINE, at(30), at(130), -1)]


def test_the_copy_is_of_the_file_that_had_the_orders(tmp_path):
    for name in ("plant.xlsx", "export.xlsx"):
        kept_workbook(tmp_path / name)
    case = read_case(tmp_path / "plant.xlsx", orders=tmp_path / "export.xlsx", mapping=NAMES)
    assert write_plan(case, plan_of(case), tmp_path / "out")[-1].name == "export-planned.xlsx"


def test_a_workbook_that_has_changed_costs_only_the_copy(tmp_path, caplog):
    case = kept_workbook(source := tmp_path / "week.xlsx")
    copy = write_plan(case, plan_of(case), tmp_path / "out")[-1]
    book = openpyxl.load_workbook(source)
    book["orders"].insert_rows(4)
    book.save(source)
    assert (len(write_plan(case, plan_of(case), tmp_path / "out")), copy.exists()) == (4, False)
    assert "no longer in the rows" in caplog.text


def test_a_replan_returns_a_workbook(tmp_path):
    case = kept_workbook(tmp_path / "week.xlsx")
    result = replan(case, plan_of(case), 40, Options(time_limit=3))
    write_replan(result, out := tmp_path / "out")
    assert read_case(out / "case.xlsx") == read_case(out / "case") == result.case
    assert check(read_case(out / "case.xlsx"), read_plan(out)).valid
    assert [row[2] for row in added(out / "week-planned.xlsx")[3:6]] == [at(100), None, at(300)]
