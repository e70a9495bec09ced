"""Calendars, moulds and units in the plan's files."""

import io
import json
from dataclasses import replace
from datetime import date, time, timedelta

import openpyxl
import pytest

from cpsched.checker import check
from cpsched.files.plans.json_format import plan_json_bytes
from cpsched.files.plans.reader import read_plan
from cpsched.files.plans.workbook import workbook_bytes
from cpsched.model.case import Shift
from cpsched.model.errors import InputError
from cpsched.report.timetable import Timetable
from tests.plans import small
from tests.plant import MONDAY, with_settings
from tests.report.two_shifts import EARLY, two_shifts

CASE, PLAN = two_shifts()
CONTENT = workbook_bytes(Timetable(CASE, PLAN))


def completed(tmp_path, case, **cells):
    """With every `setup_start` and `end` emptied. The rows: 2 running, 3 W1, 4 B1 (L1); 5 W2 (L2)."""
    book = openpyxl.load_workbook(io.BytesIO(CONTENT))
    for address, value in (
        {f"{column}{row}": None for column in "EG" for row in range(2, 6)} | cells
    ).items():
        book["Plan (edit here)"][address] = MONDAY + timedelta(minutes=value) if type(value) is int else value
    book.save(tmp_path / "plan.xlsx")
    return read_plan(tmp_path / "plan.xlsx", case)


def test_empty_times_are_worked_out_over_closed_time_and_mould_changes(tmp_path):
    assert check(CASE, completed(tmp_path, CASE)).plan == PLAN


def test_a_job_moved_behind_its_mould_needs_no_setup(tmp_path):
    verdict = check(CASE, completed(tmp_path, CASE, A5="L1", F5=450, F4=1600))
    assert verdict.valid
    times = [(job.order, job.setup_start, job.start, job.end) for job in verdict.plan.activities[2:]]
    assert times == [("W2", 450, 450, 1510), ("B1", 1510, 1600, 3060)]


@pytest.mark.parametrize(("shifts", "begins"), [((), 1830), ((Shift(time(6), time(10)),), 1590)])
def test_under_crew_rules_a_setup_goes_into_the_last_span_that_holds_it(tmp_path, shifts, begins):
    case = with_settings(replace(CASE, shifts=shifts), setup_crews=2)
    plan = completed(tmp_path, case, F4=2900, F5=1460)
    assert check(case, plan).valid
    assert plan.activities[2].setup_start == begins


def test_a_job_that_outlasts_the_calendar_is_named(tmp_path):
    case = replace(CASE, calendar=tuple(replace(EARLY, day=date(2024, 1, day)) for day in (1, 2)))
    with pytest.raises(
        InputError, match=r"row 4, column end: .* the calendar of L1 ends before the job does"
    ):
        completed(tmp_path, case)


def test_the_gantt_sheet_paints_only_open_time_and_moulds_have_sheets():
    book = openpyxl.load_workbook(io.BytesIO(CONTENT))
    row = next(row for row in book["Gantt"].rows if row[0].value == "L1")

    def painted(paint):
        return [30 * index for index, cell in enumerate(row[1:]) if cell.fill.fgColor.rgb == paint]

    assert painted("FF5B2A86") == [450, 1440, 1470]
    assert painted("FF222222") == [*range(1500, 1920, 30), 2880, 2910, 2940]
    assert painted("FFDADDE3") == [*range(480, 1440, 30), *range(1920, 2880, 30)]
    assert [row[:2] for row in book["Moulds"].values][1:] == [("MW", "L1"), ("MW", "L2"), ("MB", "L1")]
    by_mould = next(row for row in book["Gantt by mould"].values if row[0] == "MW")
    assert {index: text for index, text in enumerate(by_mould[1:]) if text} == {0: "L1", 15: "L2"}


def test_json_gains_members_only_for_rules_that_are_on(tmp_path):
    (tmp_path / "plan.json").write_bytes(content := plan_json_bytes(PLAN, CASE))
    data = json.loads(content)
    activity = data["products"][0]["activities"][2]
    assert (data["format"], data["unit"], activity["mould"], activity["setup_end"]) == (
        1,
        "pieces",
        "MB",
        1500,
    )
    assert read_plan(tmp_path / "plan.json") == PLAN
    assert not any(key in plan_json_bytes(*small()[::-1]) for key in (b"unit", b"mould", b"setup_end"))
