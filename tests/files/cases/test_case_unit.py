"""Stated units are converted into the setting `unit`, or refused with the setting that would take them."""

from fractions import Fraction

import pytest

from cpsched.files.cases.overrides import with_settings
from cpsched.files.cases.reader import read_case
from cpsched.files.cases.writer import write_case
from tests.files.cases.support import faults, folder, workbook


def plant(path, quantity="quantity", rate="rate", cell="6"):
    return folder(path, orders=f"order,reference,{quantity}\nO1,R1,{cell}\n", lines=f"line,{rate}\nL1,120\n")


@pytest.mark.parametrize(
    ("unit", "quantity", "rate", "expected"),
    [
        ("pieces", "quantity", "rate", (6, 120)),
        ("pieces", "Qty (thousands)", "Rate (parts/h)", (6000, 2)),
        ("Stück", "Qty (pcs)", "Rate (ppm)", (6, 120)),
        ("thousands", "Qty (pcs)", "Rate (pcs/min)", (Fraction("0.006"), Fraction("0.12"))),
        ("kg", "Qty (t)", "Rate (kg/h)", (6000, 2)),
        ("kg", "quantity_g", "Rate (per hour)", (Fraction("0.006"), 2)),
        ("t", "Menge in kg", "Rate (t/h)", (Fraction("0.006"), 2)),
        ("kg", "Qty (lb)", "Rate (g/s)", (Fraction("2.72155422"), Fraction("7.2"))),
        ("l", "Qty (hl)", "Rate (litres per hour)", (600, 2)),
        ("m", "Qty (km)", "Rate (m/min)", (6000, 120)),
        ("box", "Qty (boxes)", "Rate (boxes/h)", (6, 2)),
        ("bottles", "Qty bottles", "Rate (bottles/h)", (6, 2)),
    ],
)
def test_headings_are_converted(tmp_path, unit, quantity, rate, expected):
    case = read_case(plant(tmp_path, quantity, rate), settings={"unit": unit})
    assert (case.orders[0].quantity, case.lines[0].rate) == expected


@pytest.mark.parametrize(
    ("unit", "stated", "cure"),
    [
        (None, {"quantity": "Qty (kg)"}, "kg"),
        (None, {"rate": "Rate (kg/h)"}, "kg"),
        (None, {"quantity": "Qty (l)"}, "l"),
        (None, {"cell": "6 kg"}, "kg"),
        ("kg", {"quantity": "Qty (pcs)"}, "pieces"),
        ("kg", {"rate": "Rate (ppm)"}, "pieces"),
        ("kg", {"quantity": "Qty (tons)"}, "tons"),
        ("kg", {"quantity": "Qty,Unit", "cell": "6,l"}, "l"),
        ("pieces", {"quantity": "Qty (boxes)"}, "boxes"),
    ],
)
def test_a_refusal_names_the_unit_that_would_do(tmp_path, unit, stated, cure):
    (fault,) = faults(plant(tmp_path, **stated), settings={"unit": unit})
    assert fault.message.endswith(f"--set unit={cure}")
    assert read_case(tmp_path, settings={"unit": cure}).orders[0].quantity == 6


def test_formats_columns_and_settings_are_converted(tmp_path):
    def edit(book):
        book["orders"]["C2"].number_format = '0.0 "t"'

    orders = [["order", "reference", "Qty", "UoM"], ["O1", "R1", 1.5], ["O2", "R1", 500, "g"]]
    settings = [["setting", "value"], ["pallet", "0.5 t"], ["unit", "kg"]]
    case = read_case(workbook(tmp_path, edit, orders=orders, settings=settings))
    assert [order.quantity for order in case.orders] == [1500, Fraction(1, 2)]
    changed = with_settings(case, {"min_order": "0.1 t", "max_days_early": "36 h"})
    assert (changed.products[0].pallet, changed.products[0].min_order) == (500, 100)
    assert changed.settings.max_days_early == Fraction(3, 2)


def test_another_unit_converts_only_what_is_stated(tmp_path):
    case = read_case(plant(tmp_path), settings={"unit": "kg"})
    for target, quantity in (("out.xlsx", 6000), ("out", 6)):
        write_case(case, tmp_path / target)
        other = read_case(tmp_path / target, settings={"unit": "g"})
        assert other.orders[0].quantity == quantity
        assert any("not converted from kg" in notice for notice in other.notices)
