"""What planners do to plan.xlsx. Its rows: 2 running, 3 W1, 4 B1, 5 stop (L1); 6 Y1 (L2); 7 stop (L4)."""

import io
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime, time, timedelta

import openpyxl
import pytest

from cpsched.checker import check
from cpsched.files.plans.reader import read_plan
from cpsched.files.plans.workbook import workbook_bytes
from cpsched.model.errors import InputError
from cpsched.report.timetable import Timetable
from tests.plans import awkward, small
from tests.plant import MONDAY, with_settings

CASE, PLAN = small()
SHEET = "Plan (edit here)"


@pytest.fixture(scope="module")
def content():
    return workbook_bytes(Timetable(CASE, PLAN))


@pytest.fixture
def book(content):
    return openpyxl.load_workbook(io.BytesIO(content))


@pytest.fixture
def read(book, tmp_path):
    def saved_and_read(case=CASE):
        book.save(tmp_path / "plan.xlsx")
        return read_plan(tmp_path / "plan.xlsx", case)

    return saved_and_read


def type_in(sheet, **cells):
    for address, value in cells.items():
        sheet[address] = value


def times(plan, order):
    (job,) = (activity for activity in plan.activities if activity.order == order)
    return job.line, job.setup_start, job.start, job.end


def test_a_workbook_claims_no_proof_and_keeps_a_line_that_has_no_job(read):
    plan = read(None)
    assert (plan.states_figures, plan.status, plan.bound) == (False, "feasible", None)
    assert (plan.lines, plan.start) == (("L1", "L2", "L3"), MONDAY)


def test_a_job_moved_to_a_new_line_puts_it_in_use_and_gets_its_empty_times(book, read):
    type_in(book[SHEET], A6=" l5 ", E6=None, F6=MONDAY + timedelta(minutes=30), G6=None)
    verdict = check(CASE, read())
    assert verdict.valid
    assert times(verdict.plan, "Y1") == ("L5", 20, 30, 130)
    assert verdict.plan.lines == ("L1", "L2", "L3", "L5")
    with pytest.raises(InputError, match="row 6, column end: a value is needed"):
        read(None)


def test_a_move_that_keeps_the_old_end_is_refused_by_check(book, read):
    type_in(book[SHEET], A6="L3")
    assert "duration" in {violation.rule for violation in check(CASE, read()).violations}


def test_a_deleted_row_is_a_missing_job_until_it_is_typed_again(book, read):
    book[SHEET].delete_rows(6)
    assert [violation.rule for violation in check(CASE, read()).violations] == ["missing"]
    type_in(book[SHEET], A20="L2", C20="Y1", D20="50", F20="2024-01-01 06:00")
    assert check(CASE, read()).plan == PLAN


def test_sorting_renaming_a_title_and_moved_columns_change_nothing(book, read):
    sheet = book[SHEET]
    rows = list(sheet.values)
    sheet.delete_rows(1, len(rows))
    for row in (["Week 1"], rows[0][::-1], *(row[::-1] for row in rows[:0:-1])):
        sheet.append(row)
    sheet.title = "Mine"
    assert replace(check(CASE, read()).plan, notices=()) == PLAN


def test_stray_seconds_and_lost_formats_read_as_the_nearest_minute(book, read):
    type_in(book[SHEET], F3=datetime(2024, 1, 1, 6, 49, 59, 600_000), G3=45292 + 8.5 / 24 + 1e-6)
    book[SHEET]["G3"].number_format = "General"
    assert times(read(), "W1") == ("L1", 50, 50, 150)


def test_a_case_without_a_start_takes_the_workbooks(read):
    case = with_settings(CASE, start=None)
    assert check(case, read(case)).plan == PLAN


def test_bad_cells_are_all_named(book, read):
    type_in(book[SHEET], B2="runing", D3=-1, F3=time(7), G3="=F3+1", F4=140, C5="W1", A6=None, G6="soon")
    with pytest.raises(InputError) as raised:
        read()
    assert {(fault.origin.row, fault.column) for fault in raised.value.faults} == {
        *[(2, "kind"), (3, "quantity"), (3, "start"), (3, "end")],
        *[(4, "start"), (5, "order"), (6, "line"), (6, "end")],
    }


@pytest.mark.parametrize(
    ("name", "cell"), [("Orders", "E2"), ("Run L1", "A6"), ("Gantt", "C7"), ("Summary", "A1")]
)
def test_an_edit_on_another_sheet_is_refused_until_that_sheet_is_deleted(book, read, name, cell):
    book[name][cell] = "L2"
    with pytest.raises(InputError, match=f"sheet {name}, row {cell[1]}: this sheet was changed"):
        read()
    del book[name]
    assert check(CASE, read()).plan == PLAN


def test_a_quantity_in_text_that_reads_two_ways_is_refused(book, read):
    type_in(book[SHEET], D3="1.575")
    with pytest.raises(InputError, match="could be 1575 or"):
        read()


def test_a_job_typed_over_the_running_order_is_refused(book, read):
    type_in(book[SHEET], C2="W1")
    with pytest.raises(InputError, match="row 2, column order: 'W1' is not what L1 is running"):
        read()


def test_a_row_deleted_from_a_run_sheet_is_noticed(book, read):
    book["Run L1"].delete_rows(6)
    with pytest.raises(InputError, match="sheet Run L1: this sheet was changed"):
        read()


def test_an_edit_is_told_to_be_retimed(book, read):
    assert read().notices == ()
    type_in(book[SHEET], E6=None, F6=MONDAY + timedelta(minutes=30), G6=None)
    assert check(CASE, read()).valid
    (notice,) = read().notices
    assert "run sheets and the other files still show the old plan" in notice
    assert "cpsched retime" in notice


def test_a_copy_of_the_sheet_leaves_it_unclear_which_is_meant(book, read):
    book.copy_worksheet(book[SHEET])
    with pytest.raises(InputError, match="each hold a plan"):
        read()


def test_what_a_planner_adds_is_said_to_be_unread(book, read):
    book.create_sheet("Scratch")
    type_in(book[SHEET], I1="duration", H3="my own note")
    assert read().notices == ("the sheet 'Scratch' is not read", "the column 'duration' is not read")


def test_a_deleted_column_is_named(book, read):
    book[SHEET].delete_cols(6)
    with pytest.raises(InputError, match="the column 'start' is missing"):
        read()


def test_the_sheet_alone_reads_with_its_case(book, read):
    for name in set(book.sheetnames) - {SHEET}:
        del book[name]
    assert check(CASE, read()).valid
    assert read().lines == ("L1", "L2")
    with pytest.raises(InputError, match="only be read with its case"):
        read(None)


def test_a_workbook_of_a_newer_format_is_refused(book, read):
    cell = book["cpsched"]["A1"]
    cell.value = cell.value.replace('"format":1', '"format":2')
    with pytest.raises(InputError, match="format 2"):
        read()


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_saving_again_in_libreoffice_changes_nothing(tmp_path):
    case, plan = awkward()
    (tmp_path / "plan.xlsx").write_bytes(workbook_bytes(Timetable(case, plan)))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", "plan.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert check(case, read_plan(tmp_path / "saved" / "plan.xlsx")).plan == replace(plan, notices=())
