import random
from datetime import datetime
from fractions import Fraction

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
