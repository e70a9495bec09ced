from datetime import date, datetime, time
from fractions import Fraction

import pytest

from cpsched.files.cases.reader import read_case
from cpsched.files.typed_values import parse_moment, parse_number
from cpsched.model.case import Shift
from cpsched.model.errors import InputError
from tests.files.cases.support import faults, folder, places, workbook

GROUPED = "order;reference;quantity\nO1;R1;1.155\n"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[
            (text, "1234.5")
            for text in ("1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1\xa0234.5", "1'234.5")
        ],
        ("1.155", "1.155"),
        ("0,155", "0.155"),
        ("1.155.000", "1155000"),
        ("1.5E+3", "1500"),
        ("7200/11", "7200/11"),
        ("\u22123", "-3"),
        ("\uff17\uff0e\uff15", "7.5"),
    ],
)
def test_a_typed_number(text, value):
    assert parse_number(text) == Fraction(value)


@pytest.mark.parametrize(
    "text", ["", "1,155", "1.2.3", "12,34,5", "1/0", "inf", "nan", "1e999", "5 kg", "1_0"]
)
def test_what_is_no_number(text):
    with pytest.raises(InputError):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "2020-11-20",
        "2020/11/20",
        "20/11/2020",
        "11/20/2020",
        "20.11.20",
        "20-Nov-20",
        "Nov 20th, 2020",
        "20201120",
        "viernes, 20 de noviembre de 2020",
    ],
)
def test_spellings_of_a_day_and_its_time(text):
    assert parse_moment(text) == date(2020, 11, 20)
    for clock in (" 21:15", " 21:15:40", " 9:15 PM", " 9:15 p. m.", " 21h15"):
        assert parse_moment(text + clock) == datetime(2020, 11, 20, 21, 15)


@pytest.mark.parametrize(
    "text", ["02/03/2026", "31/02/2026", "2026-01-01 25:00", "2026-01-01T10:00Z", "ASAP", "1.5"]
)
def test_what_is_no_moment(text):
    with pytest.raises(InputError):
        parse_moment(text)


def test_other_moments():
    assert parse_moment("02.03.2026") == parse_moment("Mar 2 2026") == date(2026, 3, 2)
    assert parse_moment("2026-03-01T24:00") == datetime(2026, 3, 2)
    assert parse_moment("-90") == parse_moment("-1.5 h") == -90


@pytest.mark.parametrize(("rate", "quantity"), [("719,05", 1155), ("719.05", Fraction("1.155"))])
def test_another_file_of_the_case_settles_the_decimal_mark(tmp_path, rate, quantity):
    case = read_case(folder(tmp_path, orders=GROUPED, lines=f"line;rate\nL1;{rate}\n"))
    assert case.orders[0].quantity == quantity
    assert any(rate in notice for notice in case.notices)


@pytest.mark.parametrize(
    "lines", ["line;rate\nL1;700\n", "line,rate\nL1,719.05\n", "line;rate\nL1;7,5\nL2;7.5\n"]
)
def test_without_sound_evidence_the_option_is_asked_for(tmp_path, lines):
    (fault,) = faults(folder(tmp_path, orders=GROUPED, lines=lines))
    assert places([fault]) == [(2, "quantity")]
    assert "--decimal" in fault.message
    assert read_case(tmp_path, decimal="comma").orders[0].quantity == 1155


def dues(path, *texts, **options):
    rows = "".join(f"O{number},R,1,{text}\n" for number, text in enumerate(texts))
    case = read_case(folder(path, orders=f"order,reference,quantity,due\n{rows}"), **options)
    return [order.due for order in case.orders]


def test_dates_are_decided_from_the_whole_file(tmp_path):
    assert dues(tmp_path, "01/12/2020", "25/11/2020")[0] == date(2020, 12, 1)
    assert dues(tmp_path, "01/12/2020", "11/25/2020")[0] == date(2020, 1, 12)
    assert dues(tmp_path, "01/12/2020", dates="mdy") == [date(2020, 1, 12)]
    with pytest.raises(InputError, match="--dates dmy"):
        dues(tmp_path, "01/12/2020")
    with pytest.raises(InputError, match="both orders"):
        dues(tmp_path, "25/11/2020", "11/26/2020")


def test_bare_numbers_as_due_dates(tmp_path):
    assert dues(tmp_path, "44155", "44155.75", "2958465") == [
        date(2020, 11, 20),
        datetime(2020, 11, 20, 18),
        date.max,
    ]
    assert dues(tmp_path, "600", "60000") == [600, 60000]
    assert dues(tmp_path, "600", "44155", times="minutes") == [600, 44155]
    with pytest.raises(InputError, match="--times"):
        dues(tmp_path, "600", "44155")
    with pytest.raises(InputError, match="0 is not a date"):
        dues(tmp_path, "0", "44155")


@pytest.mark.parametrize(
    ("heading", "row", "start"),
    [
        ("start,end", "44160,44400", 44160),
        ("start,end", "44160.25,44160.5", datetime(2020, 11, 25, 6)),
        ("start,end", "44160,44161", date(2020, 11, 25)),
        ("start (min),end (min)", "44160,44161", 44160),
        ("start (h),end (h)", "2,3", 120),
    ],
)
def test_stops_as_serials_or_minutes(tmp_path, heading, row, start):
    assert (
        read_case(folder(tmp_path, maintenance=f"line,{heading}\nL1,{row}\n")).maintenance[0].start == start
    )


def test_a_stop_of_forty_days_or_forty_minutes(tmp_path):
    assert "--times" in faults(folder(tmp_path, maintenance="line,start,end\nL1,44160,44200\n"))[0].message


def test_a_date_cell_at_midnight_is_a_day(tmp_path):
    rows = [["order", "reference", "quantity", "due"], ["O1", "R1", 1, datetime(2020, 11, 19)]]
    case = read_case(workbook(tmp_path, orders=rows), settings={"due_time": "14:00"})
    assert case.due_minute(case.orders[0]) == 165 + 14 * 60


@pytest.mark.parametrize(
    ("heading", "quantity"),
    [
        ("Quantity (pcs)", 2),
        ("qty_pieces", 2),
        ("Cantidad (uds/1000)", 2000),
        ("Quantity [thousand pieces]", 2000),
    ],
)
def test_units_of_quantity(tmp_path, heading, quantity):
    case = read_case(folder(tmp_path, orders=f"order,reference,{heading}\nO1,R1,2000\n"))
    assert case.orders[0].quantity == quantity


def test_a_unit_under_its_heading_or_unknown(tmp_path):
    assert read_case(folder(tmp_path, lines="line,rate\n,pcs/h\nL1,600\n")).lines[0].rate == 10
    (fault,) = faults(folder(tmp_path, orders="order,reference,Quantity (boxes)\nO1,R1,2\n"))
    assert "unknown unit 'boxes'" in fault.message
    assert (
        read_case(tmp_path, mapping={"Quantity (boxes)": "quantity (thousand pieces)"}).orders[0].quantity
        == 2
    )


def test_a_rate_from_the_mould_is_exact(tmp_path):
    lines = "line,rate,cavities,cycle_seconds,performance,quality\n"
    lines += "L1,,32,2.7,95%,0.98\nL2,5,32,2.7,,\nL3,,1,7,,\n"
    rates = [line.rate for line in read_case(folder(tmp_path, lines=lines)).lines]
    assert rates == [Fraction(29792, 45), 5, Fraction(60, 7)]


def test_shifts(tmp_path):
    shifts = "día,inicio,fin\nsáb-lun,6,2 pm\n,22:00,24:00\n2020-12-24,0.25,10:30\n"
    assert read_case(folder(tmp_path, shifts=shifts)).shifts == (
        *(Shift(time(6), time(14), day) for day in (5, 6, 0)),
        Shift(time(22), time(0)),
        Shift(time(6), time(10, 30), date(2020, 12, 24)),
    )
