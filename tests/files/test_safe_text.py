import random
from datetime import date, datetime
from fractions import Fraction

import pytest
from openpyxl import load_workbook

from cpsched import Case, Line, Order, Settings, read_case, solve, write_case, write_plan
from cpsched.files.safe_text import csv_bytes, guarded, unguarded


def test_formulas_are_guarded_and_numbers_are_not():
    row = ["=1+1", " @x", "-5", -5, "a=b", None, Fraction(5, 4), datetime(2024, 1, 2, 3, 4)]
    assert csv_bytes(["+h"], [row]) == b"'+h\r\n'=1+1,' @x,-5,-5,a=b,,1.25,2024-01-02 03:04\r\n"


def test_only_text_beyond_ascii_gets_the_mark_that_excel_needs():
    assert csv_bytes(["año"], []) == b"\xef\xbb\xbfa\xc3\xb1o\r\n"


def test_guarding_can_always_be_undone():
    chance = random.Random(1)
    for _ in range(2000):
        text = "".join(chance.choices("'=+-@\t 1.a", k=chance.randrange(5)))
        assert unguarded(guarded(text)) == text
        assert not guarded(text).startswith(("=", "@", "\t"))


def one_order(**fields):
    orders = [Order("O1", "R1", 10, "White", **fields)]
    return Case(orders=orders, lines=[Line("L1", 600)], settings=Settings(start="2026-03-02 06:00"))


@pytest.mark.parametrize(
    ("text", "kept", "note"),
    [
        ("x" * 32_767, "x" * 32_767, None),
        ("x" * 32_768, "x" * 32_766 + "…", "only the first 32,766 of its 32,768 characters"),
        ("😀" * 20_000, "😀" * 16_383 + "…", "only the first 16,383 of its 20,000 characters"),
        ("a\udc80", "a?", "not valid Unicode"),
    ],
    ids=["fits", "long", "emoji", "broken"],
)
def test_text_that_a_cell_cannot_hold_gets_a_note(tmp_path, caplog, text, kept, note):
    case = one_order(extra={"remark": text})
    write_case(case, tmp_path / "case.xlsx")
    write_plan(case, solve(case), tmp_path)
    for book, sheet in (("case.xlsx", "orders"), ("plan.xlsx", "Orders")):
        assert load_workbook(tmp_path / book)[sheet][2][-1].value == kept
        said = [message for message in caplog.messages if f"sheet {sheet}, row 2," in message]
        assert [note in message for message in said] == ([True] if note else [])


def test_a_date_before_the_calendar_of_excel_reads_back(tmp_path):
    write_case(one_order(due=date(1850, 1, 2)), tmp_path / "case.xlsx")
    assert read_case(tmp_path / "case.xlsx", validate=False).orders[0].due == date(1850, 1, 2)
