import csv
import io
from dataclasses import replace
from datetime import date, datetime, time
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from cpsched.checker import check
from cpsched.files.plans.reader import read_plan
from cpsched.files.plans.writer import PLAN_FILES, plan_files, write_plan
from cpsched.model.case import PlannedJob, Shift, Stop
from cpsched.model.errors import InputError
from tests.plans import AWKWARD, awkward, small
from tests.plant import checked, job, line, order, plant, stop, with_settings


def at(hour, minute=0):
    return datetime(2024, 1, 1, hour, minute)


def book_of(files):
    return openpyxl.load_workbook(io.BytesIO(files["plan.xlsx"]))


def rows_of(files):
    return list(csv.DictReader(io.StringIO(files["plan.csv"].decode("utf-8-sig"), newline="")))


@pytest.fixture(scope="module")
def files():
    return plan_files(*small())


def test_the_four_files_are_written_and_read_back(tmp_path):
    case, plan = small()
    assert write_plan(case, plan, tmp_path) == [tmp_path / name for name in PLAN_FILES]
    assert read_plan(tmp_path / "plan.json") == plan
    assert check(case, read_plan(tmp_path / "plan.xlsx")).plan == plan


def test_a_file_of_the_case_is_not_replaced(tmp_path):
    case, plan = small()
    (tmp_path / "plan.xlsx").write_bytes(b"the case")
    with pytest.raises(InputError, match="would replace the input"):
        write_plan(replace(case, sources=(str(tmp_path / "plan.xlsx"),)), plan, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["plan.xlsx"]


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_format_1_files_still_open(name, caps):
    """These hold the thesis's plan as release 0.1 wrote it. Never write them anew."""
    plan = read_plan(Path(__file__).parent / "format-1" / name)
    verdict = check(with_settings(caps, maintenance_tolerance=120), plan)
    assert (verdict.valid, verdict.plan.objective) == (True, 342_621)


def test_the_csv_has_minutes_and_times_and_the_orders_own_columns(files):
    assert rows_of(files)[1] == {
        **{"product": "", "line": "L1", "kind": "order", "order": "W1", "reference": "W", "colour": "White"},
        **{"quantity": "100", "setup_start": "50", "start": "50", "end": "150", "setup": "0"},
        **{"setup_start_time": "2024-01-01 06:50", "start_time": "2024-01-01 06:50"},
        **{"end_time": "2024-01-01 08:30", "due": "2024-01-01 08:20", "slack": "-10", "late": "True"},
        **{"remarks": "LATE", "customer": "Acme", "order_start": "theirs"},
    }


def test_the_workbook_has_its_sheets_and_only_one_can_be_edited(files):
    shown = [sheet for sheet in book_of(files) if sheet.sheet_state == "visible"]
    names = [
        "Summary",
        "Plan (edit here)",
        "Orders",
        "Setups and stops",
        "Gantt",
        "Run L1",
        "Run L2",
        "Run L3",
    ]
    assert [sheet.title for sheet in shown] == names
    assert [sheet.title for sheet in shown if not sheet.protection.sheet] == ["Plan (edit here)"]
    assert all(sheet.freeze_panes for sheet in shown[1:])


def test_orders_come_tightest_first_with_real_dates(files):
    _, *rows = book_of(files)["Orders"].values
    assert rows[0] == (
        "W1",
        "W",
        "White",
        100,
        "L1",
        at(6, 50),
        at(8, 30),
        at(8, 20),
        -0.17,
        "LATE",
        "Acme",
        "theirs",
    )
    assert [(row[0], row[8]) for row in rows[1:]] == [("B1", 11.17), ("Y1", None)]


def test_a_run_sheet_gives_each_setup_a_row(files):
    assert [row[:3] for row in book_of(files)["Run L1"].values][4:] == [
        (at(6), at(6, 50), "Running order"),
        (at(6, 50), at(8, 30), "W1"),
        (at(8, 30), at(9, 30), "Setup, 60 min"),
        (at(9, 30), at(12, 50), "B1"),
        (at(12, 50), at(16, 50), "Purge, 240 min"),
        (at(16, 50), at(17, 50), "Maintenance"),
    ]


def test_the_gantt_sheet_paints_a_job_over_its_own_time(files):
    row = next(row for row in book_of(files)["Gantt"].rows if row[0].value == "L1")
    black = [5 * index for index, cell in enumerate(row[1:]) if cell.fill.fgColor.rgb == "FF222222"]
    assert black == list(range(210, 410, 5))


def test_awkward_names_stay_text(tmp_path):
    case, plan = awkward()
    files = plan_files(case, plan)
    book = book_of(files)
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type in "fe" or c.hyperlink]
    assert {cell.value for cell in book["Orders"]["A"]} >= set(AWKWARD) - {"_x0041_"}
    assert not [
        text for row in rows_of(files) for text in (*row, row["order"]) if text.startswith(tuple("=+-@"))
    ]
    (tmp_path / "plan.xlsx").write_bytes(files["plan.xlsx"])
    assert check(case, read_plan(tmp_path / "plan.xlsx")).plan.products == plan.products


def test_lines_with_long_or_like_names_each_get_a_run_sheet():
    names = ["a/b", "a:b", "A-B", "x" * 40 + "1", "x" * 40 + "2", "'q'"]
    case = plant([], map(line, names))
    assert (
        sum(sheet.title.startswith("Run") for sheet in book_of(plan_files(case, checked(case, lines=names))))
        == 6
    )


@pytest.mark.parametrize(
    ("tables", "activities"),
    [
        ({"orders": []}, []),
        ({"orders": [order("W1", 1, due=date(9999, 12, 31))]}, [job("L1", "W1", 0, 0, 1)]),
        ({"orders": [order("W1", 1, due=date(1900, 1, 1))]}, [job("L1", "W1", 0, 0, 1)]),
        ({"orders": [order("W1", 10**7)]}, [job("L1", "W1", 0, 0, 10**7)]),
        ({"orders": [], "maintenance": [Stop("L1", -50, 50)]}, [stop("L1", -50, -50, 50)]),
    ],
    ids=["empty", "never due", "always late", "nineteen years", "stop under way"],
)
def test_extreme_plans_are_written_and_read_back(tmp_path, tables, activities):
    case = plant(lines=[line("L1", "W")], **tables)
    plan = checked(case, *activities)
    write_plan(case, plan, tmp_path)
    assert check(case, read_plan(tmp_path / "plan.xlsx")).plan == plan


def test_optional_rules_show_in_the_page_and_the_workbook():
    case = plant(
        [order("W1", 60), order("W2", 60)],
        [line("L1", "W"), line("L2", "W")],
        jobs=[PlannedJob("W1", Fraction(60), "L1", 0, frozen=True), PlannedJob("W2", Fraction(60), "L1", 60)],
        shifts=[Shift(time(6), time(14), 0)],
        **{"setup_crews": 1, "crew_minutes_per_day": 300, "energy_cost_per_hour": Fraction(7)},
    )
    plan = checked(case, job("L1", "W1", 0, 0, 60), job("L2", "W2", 0, 0, 60))
    product = replace(plan.products[0], bound=90, opened_lines=("L2",))
    files = plan_files(case, replace(plan, products=(product,), notices=("Mind the step",)))
    summary = list(book_of(files)["Summary"].values)
    for text in (str(summary), files["report.html"].decode()):
        for fact in (
            "at most 1 setup",
            "300 minutes a day",
            "14:00 Mon",
            "lateness: L2",
            "Mind the step",
            "25.00%",
        ):
            assert fact in text
    assert {("Energy", 14), ("Frozen jobs", 1), ("Moved jobs", 1)} <= {row[:2] for row in summary}
    assert [row["remarks"] for row in rows_of(files)] == ["frozen", "moved"]
