import openpyxl
import pytest

from cpsched.files.cases.reader import read_case
from cpsched.files.cases.writer import write_case
from cpsched.model.arithmetic import duration
from cpsched.model.setups import Setups, State
from tests.files.cases.support import faults

TARDINESS = """Problem Instance: 0
Problem Size: 2
Begin Problem Specification
Process Times:
81
7
Weights:
0
9
Duedates:
0
44155
Setup Times:
-1\t0\t43
-1\t1\t7
0\t1\t5
1\t0\t0
End Problem Specification
"""
MAKESPAN = """2  2  1
2
\t0\t81\t1\t17
\t1\t3\t0\t99
SSD
M0
0\t33
1\t0
M1
0\t40
124\t0
"""


def converted(source):
    write_case(read_case(source), source.parent / "converted")
    return read_case(source.parent / "converted")


def test_the_tardiness_format(tmp_path):
    (tmp_path / "tiny.instance").write_text(TARDINESS, encoding="ascii")
    case = converted(tmp_path / "tiny.instance")
    jobs = [
        (duration(case, o.quantity, case.lines[0].rate), o.weight, case.due_minute(o)) for o in case.orders
    ]
    assert jobs == [(81, 0, 0), (7, 9, 44155)]
    pairs = [(None, "J0"), (None, "J1"), ("J0", "J1"), ("J1", "J0")]
    assert [Setups(case).minutes("", *map(State, pair)) for pair in pairs] == [43, 7, 5, 0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("End", "", "expected 3"), ("\n9\n", "\n", "1 weights"), ("0\t1\t5\n", "", "'J0' to 'J1'")],
)
def test_a_damaged_tardiness_file(tmp_path, old, new, cause):
    (tmp_path / "tiny.instance").write_text(TARDINESS.replace(old, new), encoding="ascii")
    assert cause in faults(tmp_path / "tiny.instance")[0].message


@pytest.mark.parametrize(("encoding", "newline"), [("ascii", "\r\n"), ("utf-16", "\n"), ("utf-8-sig", "\r")])
def test_the_makespan_format(tmp_path, encoding, newline):
    (tmp_path / "tiny.txt").write_text(MAKESPAN, encoding=encoding, newline=newline)
    case = converted(tmp_path / "tiny.txt")
    assert (case.settings.goal, case.settings.setup_weight) == ("makespan", 0)
    assert [
        [duration(case, o.quantity, case.rate(line, o.reference)) for o in case.orders] for line in case.lines
    ] == [[81, 99], [17, 3]]
    pairs = [(None, "J0"), (None, "J1"), ("J0", "J1"), ("J1", "J0")]
    setups = [[Setups(case).minutes(line, *map(State, pair)) for pair in pairs] for line in ("M0", "M1")]
    assert setups == [[0, 0, 33, 1], [0, 0, 40, 124]]


@pytest.mark.parametrize(
    ("old", "new", "row", "cause"),
    [
        ("124\t0\n", "", 10, "cut short after this row: the row of setups from J1 on M1"),
        ("124\t0\n", "124", 11, "expected 2 whole"),
        ("124\t0\n", "124\t0\n5\n", 12, "the end of the file"),
        ("2  2  1", "2  x  1", 1, "expected 3 whole"),
        ("2  2  1", "2000  2  1", 1, "passes the limit"),
        ("1\n2\n", "1\n3\n", 2, "the number of machines"),
        ("\t1\t3\t0", "\t1\t3\t1", 4, "each machine from 0 to 1 once"),
        ("\t17", "\t0", 3, "1 or more"),
        ("M1", "M2", 9, "expected 'M1'"),
        ("40", "-40", 10, "0 or more"),
    ],
)
def test_a_damaged_makespan_file(tmp_path, old, new, row, cause):
    (tmp_path / "tiny.txt").write_text(MAKESPAN.replace(old, new), encoding="ascii")
    (fault,) = faults(tmp_path / "tiny.txt")
    assert (fault.origin.row, cause in fault.message) == (row, True), fault


def test_the_weighted_completion_format(tmp_path):
    lengths = [[1, 3, 7, 30], [999, 1001, 99_991, 9]]
    book = openpyxl.Workbook()
    book.active.title = "Weights"
    for row in [("Job", "Weights"), (1, 86), (2, 4), (3, 1), (4, 2)]:
        book.active.append(row)
    times = book.create_sheet("Processing times")
    for row in [("Machine\\Job", 1, 2, 3, 4), (1, *lengths[0]), (2, *lengths[1])]:
        times.append(row)
    book.save(tmp_path / "tiny.xlsx")
    case = converted(tmp_path / "tiny.xlsx")
    assert [
        [duration(case, o.quantity, case.rate(line, o.reference)) for o in case.orders] for line in case.lines
    ] == lengths
    assert [order.weight for order in case.orders] == [86, 4, 1, 2]
    assert [Setups(case).minutes("", State(before), State("J2")) for before in (None, "J1")] == [0, 0]
