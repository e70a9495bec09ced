import json
import re
import shlex
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from cpsched import read_plan, write_case
from cpsched.files.cases.reader import read_case
from tests.files.cases.support import folder
from tests.plant import line, order, plant


def test_the_example_is_the_real_case_with_help(cli, caps, tmp_path):
    path = tmp_path / "plant.xlsx"
    assert cli("example", path).exit_code == 0
    assert (read_case(path), read_case(path).notices) == (caps, ())
    orders = openpyxl.load_workbook(path)["orders"]
    assert "thousand" in orders["E1"].comment.text
    assert any(rule.formula1.startswith("colours!") for rule in orders.data_validations.dataValidation)
    assert cli("example", path).exit_code == 2


def test_the_shop_example_has_the_same_help_in_its_own_unit(cli, tmp_path):
    path = tmp_path / "shop.xlsx"
    assert cli("example", "--shop", path).exit_code == 0
    case = read_case(path)
    assert (len(case.orders), len(case.lines), case.settings.unit, case.notices) == (12, 4, "pieces", ())
    assert all([case.moulds, case.calendar, case.holidays, case.maintenance])
    orders = openpyxl.load_workbook(path)["orders"]
    assert (orders["E1"].value, orders["E1"].comment.text) == ("quantity (pieces)", "In pieces.")
    assert any(rule.formula1.startswith("moulds!") for rule in orders.data_validations.dataValidation)
    assert "warning" not in cli("validate", path).output


def test_a_shops_own_workbook_is_planned_with_the_options_that_its_notes_give(cli, tmp_path):
    """One mould makes 600 an hour and fits both presses. Its 40 hours fill Monday, Wednesday and half of
    Thursday, as Tuesday is a holiday."""
    thursday = datetime(2021, 3, 25)
    sheets = {
        "Orders": [
            ["Order No", "Customer", "Part No", "Mould", "Colour", "Qty", "Due date"],
            ["A1", "Dale", "LID-NAT", "T1", "Natural", 12000, thursday],
            ["A2", "Dale", "LID-NAT", "T1", "Natural", 12000, thursday],
        ],
        "Presses": [["Press", "Tonnage"], ["P1", 80], ["P2", 120]],
        "Moulds": [["Mould", "Cavities", "Cycle (s)", "Fits"], ["T1", 4, 24, "P1 P2"]],
        "Shifts": [["Day", "Start", "End"], ["Mon-Fri", "06:00", "14:00"], ["Mon-Fri", "14:00", "22:00"]],
        "Holidays": [["Date"], [datetime(2021, 3, 23)]],
    }
    book, path, options = openpyxl.Workbook(), tmp_path / "shop.xlsx", []
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    for _ in range(2):
        notices = json.loads(cli("validate", path, "--json", *options).stdout)["notices"]
        options += shlex.split(" ".join(re.findall(r"give (--.*)", "\n".join(notices))))
    assert options[1::2] == ["Shifts=calendar", "unit=pieces", "due_time=22:00", "start=2021-03-22 06:00"]
    result = cli("solve", path, *options, "--out", tmp_path / "plan", "--time-limit", 20, "--no-search")
    assert result.exit_code == 0
    plan = read_plan(tmp_path / "plan" / "plan.json")
    setup = 10  # From a clean press to a light colour.
    assert max(job.end for job in plan.activities) == 3 * 1440 + 8 * 60 + setup


def test_convert_both_ways(cli, caps, instances, tmp_path):
    assert cli("convert", instances / "caps-2020", tmp_path / "a.xlsx").exit_code == 0
    assert cli("convert", tmp_path / "a.xlsx", tmp_path / "b").exit_code == 0
    assert read_case(tmp_path / "b") == caps


def test_bad_input_writes_nothing(cli, instances, tmp_path):
    for extra in (
        ["--set", "start"],
        ["--set", "horizon_days=0"],
        ["--map", "a=b"],
        ["--orders", "missing.csv"],
    ):
        assert cli("convert", instances / "caps-2020", tmp_path / "out", *extra).exit_code == 2
    assert cli("convert", instances / "caps-2020", tmp_path / "out.csv").exit_code == 2
    assert not list(tmp_path.iterdir())


def test_validate_warns_and_passes(cli, tmp_path):
    result = cli("validate", folder(tmp_path, orders="order,reference,quantity,due\nO1,R1,1,2019-11-20\n"))
    assert result.exit_code == 0
    assert "row 2, column due: order 'O1' was due long ago" in result.stdout


def test_validate_gives_errors_as_json(cli, tmp_path):
    result = cli("validate", folder(tmp_path, orders="order,reference,quantity\nO1,R1,x\n"), "--json")
    (error,) = json.loads(result.stdout)["errors"]
    assert (result.exit_code, error["row"], error["column"]) == (2, 2, "quantity")


EXPORT = "Week 47\nOrder No,SKU,Qty (pcs),Line,Customer\nO1,R1,9000,L1,Acme\nO2,R1,8000,,Acme\n,,17000,,\n"


def test_validate_shows_how_the_case_was_read(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(folder(tmp_path, orders=EXPORT, notes="Call first", setups="h,*\n*,1\n"))
    lines = cli("validate", ".").stdout.splitlines()
    assert lines[:6] == [
        "orders: orders.csv, rows 3-4",
        "  Order No -> order",
        "  SKU -> reference",
        "  Qty (pcs) -> quantity, in pcs",
        "  Line -> line",
        "  passed through to the plan: Customer",
    ]
    assert "  the cells -> minutes, in h" in lines
    report = json.loads(cli("validate", ".", "--json").stdout)
    orders = report["tables"][0]
    assert (orders["file"], orders["rows"], orders["passed_through"]) == ("orders.csv", [3, 4], ["Customer"])
    assert orders["columns"][2] == {"heading": "Qty (pcs)", "column": "quantity", "unit": "pcs"}
    left_out = [(each["file"], each["row"]) for each in report["left_out"]]
    assert left_out == [("notes.csv", None), ("orders.csv", 1), ("orders.csv", 5)]


def test_a_cure_can_be_pasted_beside_a_mapping_file(cli, tmp_path):
    (tmp_path / ".names.csv").write_text("name,means\nWanted,quantity\n")
    folder(tmp_path, orders="order,reference,Wanted,Line\nO1,R1,1,10\n")
    arguments = ["validate", tmp_path, "--map", tmp_path / ".names.csv"]
    assert '--map "Line=orders.ignore"' in cli(*arguments).stderr
    assert cli(*arguments, "--map", "Line=orders.ignore").exit_code == 0


def test_solve_warns_of_what_changes_the_plan(cli, tmp_path):
    orders = "order,reference,quantity,line,due\n" + "".join(
        f"O{n},R1,9000,L1,2020-11-20\n" for n in range(5)
    )
    result = cli(
        "solve", folder(tmp_path, orders=orders), "--out", tmp_path / "plan", "--time-limit", 1, "--no-search"
    )
    assert "5 of 5 orders are pinned" in result.stderr
    warnings = [line for line in result.stderr.splitlines() if line.startswith("warning: ")]
    assert "are they in thousand pieces?" in warnings[0]
    assert warnings[4:] == ["warning: and 2 more like that, which validate lists"]


def test_orders_without_colours_are_converted_with_a_warning(cli, tmp_path):
    files = Path(__file__).parents[1] / "faults" / "files"
    result = cli("convert", files / "plant", tmp_path, "--orders", files / "orders" / "html-div.xls")
    assert (result.exit_code, "has no colour" in result.stderr) == (0, True)
    assert [(row.order, row.quantity) for row in read_case(tmp_path, validate=False).orders] == [("1", 5)]
    assert cli("validate", tmp_path).exit_code == 2


@pytest.mark.parametrize("name", ["Soma", "SOMA 1", "Presse Somma"])
def test_a_line_may_be_named_like_a_foreign_total(tmp_path, name):
    case = plant([order("W1", 5)], [line(name), line("L2")])
    write_case(case, tmp_path)
    assert read_case(tmp_path).lines == case.lines


def test_a_foreign_total_under_the_lines_is_no_line(tmp_path):
    write_case(plant([order("W1", 5)], [line("L1"), line("L2")]), tmp_path)
    with (tmp_path / "lines.csv").open("a", encoding="utf-8") as file:
        file.write("Summe,,2000\n")
    case = read_case(tmp_path)
    assert (list(case.line_named), "row of totals" in "".join(case.notices)) == (["L1", "L2"], True)
