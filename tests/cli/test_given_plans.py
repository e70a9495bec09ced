"""What the commands say of a plan.xlsx that is not the plan that the planner takes it for."""

from dataclasses import replace

import openpyxl
import pytest
from typer.testing import CliRunner

from cpsched import InputError, read_plan, write_case, write_plan
from cpsched.cli.app import app
from cpsched.files.plans.record import EDITED_SHEET
from tests.cli.support import hurry
from tests.plant import checked, job, line, order, plant, running, with_settings

CASE = plant([order("W1", 100), order("W2", 50)], [line("L1", "W", 10)])


@pytest.fixture
def issued(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hurry(monkeypatch)
    jobs = job("L1", "W1", 10, 10, 110), job("L1", "W2", 110, 110, 160)
    write_case(CASE, "case")
    write_plan(CASE, checked(CASE, running("L1", 0, 10), *jobs), "plan")
    return tmp_path / "plan" / "plan.xlsx"


@pytest.mark.parametrize(
    "command",
    [
        "replan case --now 5 --out again --from",
        "risk case --runs 10",
        "explain case --from",
        "promise case --reference W --quantity 5 --from",
    ],
)
def test_moved_rows_are_not_passed_over_in_silence(issued, command):
    book = openpyxl.load_workbook(issued)
    for first, second in zip(*book[EDITED_SHEET][3:4], strict=True):
        first.value, second.value = second.value, first.value
    book.save(issued)
    result = CliRunner().invoke(app, [*command.split(), str(issued)])
    assert result.exit_code == 0
    assert result.output.count("rows were moved, but only their times count") == 1


def test_a_workbook_of_another_start_is_named_as_such(issued):
    book = openpyxl.load_workbook(issued)
    book[EDITED_SHEET]["C2"] = "W0"
    book.save(issued)
    other = with_settings(replace(CASE, lines=[line("L1", "Y", 10)]), start="2023-12-31 06:00")
    with pytest.raises(InputError, match="the plan starts at 2024-01-01 06:00, the case at 2023-12-31 06:00"):
        read_plan(issued, other)
