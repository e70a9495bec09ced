import json

import openpyxl

from cpsched.files.cases.reader import read_case
from tests.files.cases.support import folder


def test_the_example_is_the_real_case_with_help(cli, caps, tmp_path):
    path = tmp_path / "plant.xlsx"
    assert cli("example", path).exit_code == 0
    assert (read_case(path), read_case(path).notices) == (caps, ())
    orders = openpyxl.load_workbook(path)["orders"]
    assert "thousand" in orders["E1"].comment.text
    assert any(rule.formula1.startswith("colours!") for rule in orders.data_validations.dataValidation)
    assert cli("example", path).exit_code == 2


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
