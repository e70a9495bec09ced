import pytest

from cpsched.files.references import read_references
from cpsched.model.errors import InputError


def read(tmp_path, text, **choices):
    (tmp_path / "known.csv").write_text(text, encoding="utf-8")
    return read_references(tmp_path / "known.csv", **choices)


def test_the_real_case_has_its_published_optimum(instances):
    assert read_references(instances / "references.csv")["caps-2020"] == 322_435


def test_a_spreadsheets_spelling(tmp_path):
    text = "Case;Objective\n007;322.435\nopen;\nzero;0\n"
    assert read(tmp_path, text, decimal="comma") == {"007": 322_435, "zero": 0}


def test_every_bad_row_is_named(tmp_path):
    with pytest.raises(InputError) as raised:
        read(tmp_path, "case,objective\na,1\na,2\nb,-3\nc,many\n,4\n")
    assert sorted(fault.origin.row for fault in raised.value.faults) == [3, 4, 5, 6]
