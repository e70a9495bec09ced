"""Files that were once misread in silence, or refused for no good reason: one small example of each kind."""

import re
from datetime import date, datetime
from pathlib import Path

import pytest

from cpsched.files.cases.reader import read_case
from cpsched.model.case import DEFAULT_SETUPS, Setup, Stop
from cpsched.validation import validate
from tests.files.cases.support import faults, folder, offered, places

FILES = Path(__file__).parents[2] / "faults" / "files"
PLANT, CASES = FILES / "plant", FILES / "cases"


def export(name):
    (path,) = (FILES / "orders").glob(f"{name}.*")
    return path


def read(name, **options):
    return read_case(PLANT, orders=export(name), **options)


def refusal(name):
    return faults(PLANT, orders=export(name))


def column(case, name):
    return [getattr(order, name) for order in case.orders]


def note(case, pattern):
    (found,) = (notice for notice in case.notices if re.search(pattern, notice))
    return found


@pytest.mark.parametrize(("name", "rows"), [("two-blocks", [3, 4]), ("row-above", [1])])
def test_rows_above_the_header_are_named(name, rows):
    assert [fault.origin.row for fault in refusal(name)] == rows


@pytest.mark.parametrize("name", ["hidden-old-sheet", "two-sheets"])
def test_of_two_sheets_the_user_chooses(name):
    (fault,) = refusal(name)
    chosen = [column(read(name, mapping=mapping), "order") for mapping in offered(fault.message)]
    assert chosen == [["1001"], ["1002", "1003"]]


def test_a_column_of_units(tmp_path):
    (fault,) = refusal("unit-column")
    assert places([fault]) == [(4, "Qty")]
    assert "'KG' is a weight" in fault.message
    (tmp_path / "pieces.csv").write_text("".join(export("unit-column").read_text().splitlines(True)[:3]))
    assert column(read_case(PLANT, orders=tmp_path / "pieces.csv"), "quantity") == [500, 5]


def test_pieces_in_a_number_format():
    assert column(read("format-pcs"), "quantity") == [5]


@pytest.mark.parametrize("name", ["matrix-corner-hours", "format-hours"])
def test_hours(name):
    assert {Setup("light", "dark", 60), Setup("dark", "light", 240)} < set(read_case(CASES / name).setups)


def test_a_matrix_with_from_on_top():
    assert set(read_case(CASES / "matrix-from-on-top").setups) == set(DEFAULT_SETUPS)


def test_a_cross_in_a_matrix():
    assert places(faults(CASES / "matrix-x")) == [(2, "Plain")]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("unused-setup", "45 minutes from 'R1' to 'R1' are not used"),
        ("rates-that-fit", "line's rate, so 'CRATE'"),
    ],
)
def test_a_rule_that_does_not_do_what_it_seems_to(name, words):
    case = read_case(CASES / name)
    assert str(validate(case)[-1]) == note(case, words)


@pytest.mark.parametrize(("name", "days"), [("wk-yyyyww", [7, 14]), ("yymmdd", [3, 15]), ("wk-iso", [7, 5])])
def test_date_codes(name, days):
    case = read(name)
    assert column(case, "due") == [date(2021, 3, day) for day in days]
    assert note(case, f"column due: .* 2021-03-0{days[0]}")


def test_dates_that_a_spreadsheet_half_swapped():
    found = refusal("half-swapped")
    assert places(found) == [(2, "due"), (3, "due")]
    as_shown, swapped = (
        column(read("half-swapped", mapping=each), "due") for each in offered(found[0].message)
    )
    assert as_shown == [date(2021, 4, 3), date(2021, 5, 3), date(2021, 3, 15)]
    assert swapped == [date(2021, 3, 4), date(2021, 3, 5), date(2021, 3, 15)]


def test_like_notes_are_counted():
    case = read("subtotals")
    assert len(case.orders) == 31
    assert case.notices == (note(case, r"\(31 in all\): .* totals"), note(case, "due on its last day"))


def test_an_open_quantity_is_named_and_can_be_chosen():
    assert note(
        read("open-qty"), "quantity is read from 'Order Qty', and 'Delivered Qty' and 'Open Qty' only"
    )
    case = read("open-qty", mapping={"Open Qty": "quantity"})
    assert [(order.order, order.quantity) for order in case.orders] == [("1002", 150)]
    assert note(case, "row 2: skipped as an order with nothing open")


def test_columns_that_look_like_a_release_or_a_line():
    case = read("earliest")
    assert note(case, "as release, and 'Earliest start date' and 'Material available' only pass")
    assert note(case, "as line, and 'Machine No.' only passes")


@pytest.mark.parametrize("name", ["struck", "backslash-zip"])
def test_a_struck_row_is_read_and_named(name):
    case = read(name)
    assert column(case, "order") == ["1001", "1002", "1003"]
    assert note(case, "row 3: struck through")


def test_an_item_number_that_pins_orders():
    (undo,) = offered(note(read("line-item"), "3 of 3 orders are pinned"))
    assert column(read("line-item", mapping=undo), "line") == [None] * 3


def test_kilograms_are_no_priorities():
    case = read("weight-kg")
    assert column(case, "weight") == [1, 1]
    (undo,) = offered(note(case, "is in KG.* 0 of 2 orders are weighted"))
    assert note(read("weight-kg", mapping=undo), "2 of 2 orders are weighted")


def test_german():
    assert [(order.colour, order.quantity, order.due) for order in read("de").orders] == [
        ("White", 500, date(2021, 3, 3)),
        ("Green", 1600, date(2021, 5, 4)),
    ]


def test_no_option_turns_kilograms_into_pieces():
    (fault,) = refusal("kg-head")
    assert "'kg' is a weight" in fault.message
    assert "--map" not in fault.message


@pytest.mark.parametrize("mapping", [{}, {"Start date": "start", "End time": "end"}])
def test_dates_and_times_are_joined(mapping):
    (stop,) = read_case(CASES / "stop-date-time", mapping=mapping).maintenance
    assert stop == Stop("1", datetime(2021, 3, 2, 8), datetime(2021, 3, 3, 12))


@pytest.mark.parametrize(
    ("name", "orders"),
    [
        ("dup-items", {"SO1/10": 500, "SO1/20": 600}),
        ("summe", {"1001": 500, "1002": 600}),
        ("html-div", {"1": 5}),
    ],
)
def test_ordinary_exports(tmp_path, name, orders):
    case = read_case(folder(tmp_path), orders=export(name))
    assert {order.order: order.quantity for order in case.orders} == orders
